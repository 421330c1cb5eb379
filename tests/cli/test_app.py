import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from lpcsweep.cli import app
from lpcsweep.cli.common import json_text
from lpcsweep.errors import RunError
from lpcsweep.inputs.config.load import load_config, parse_config
from lpcsweep.search import metropolis
from lpcsweep.settings import Settings
from lpcsweep.version import __version__

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, "-m", "lpcsweep"]


def python(code, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)


def test_the_version_names_the_kernel_path(program):
    text = program("--version").out
    assert __version__ in text and metropolis.path() in text
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_the_installed_script_is_the_program():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["scripts"] == {"lpcsweep": f"{app.__name__}:{app.main.__name__}"}


@pytest.mark.parametrize("name", app.COMMANDS)
def test_each_help_has_an_example_on_a_line_of_its_own(program, name):
    assert any(
        line.strip().startswith(f"lpcsweep {name} ")
        for line in program(f"{name} --help").out.splitlines()
    )
    assert name in program("").out


def test_the_summaries_of_the_commands_are_whole(program):
    assert "..." not in program("--help").out.partition("Commands:")[2]


def test_help_loads_nothing_heavy():
    loaded = python(
        "import sys; from lpcsweep.cli.app import run; run(['--help']);"
        "print(*sys.modules, file=sys.stderr)"
    ).stderr.split()
    assert "typer" in loaded
    assert not {"numpy", "scipy", "rich", "h5py", "matplotlib", "ruamel"} & set(loaded)


def test_a_uniform_point_is_solved_without_scipy_or_the_file_readers():
    loaded = python(
        "import sys; from lpcsweep.cli.app import run;"
        "run('anneal -N 3 -c 0.8 -T 0.05 --json'.split()); print(*sys.modules, file=sys.stderr)"
    ).stderr.split()
    assert "lpcsweep._polish" in loaded
    assert not {"scipy", "h5py", "lpcsweep.inputs.formats"} & set(loaded)


def test_blas_gets_one_thread():
    result = python(
        "import atexit, sys; from threadpoolctl import threadpool_info as pools;"
        "from lpcsweep.cli.app import main;"
        "atexit.register(lambda: print({p['num_threads'] for p in pools()}));"
        "sys.argv[1:] = 'stability -N 3 -c 0.5'.split(); main()",
        OPENBLAS_NUM_THREADS="2",
    )
    assert result.stdout.splitlines()[-1] in ("{1}", "set()")  # some BLAS libraries do not tell


@pytest.mark.parametrize(
    ("line", "cause"),
    [("aneal", "anneal"), ("anneal --sed 1", "--seed"), ("anneal -N x", "-N"), ("sweep", "CONFIG")],
)
def test_a_usage_error_is_one_line(program, line, cause):
    assert cause in program.refusal(line)


@pytest.mark.parametrize(
    "error", [RunError("two\nlines"), OSError(5, "I/O error"), MemoryError(), ZeroDivisionError()]
)
def test_any_other_failure_is_one_line_and_status_one(program, monkeypatch, error):
    def fail():
        raise error

    monkeypatch.setitem(app.COMMANDS, "init", fail)
    assert program("init", status=1).err.count("\n") == 1
    monkeypatch.setenv(app.DEBUG_VARIABLE, "1")
    with pytest.raises(type(error)):
        program("init")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_stops_the_kernel_and_leaves_no_file(tmp_path, number):
    # The paper's recipe runs for minutes here. The timer starts once the imports are done.
    result = python(
        "import os, sys, threading; from lpcsweep.cli import app; "
        "from lpcsweep.cli.anneal import actions as anneal_actions;"
        f"threading.Timer(0.5, os.kill, (os.getpid(), {int(number)})).start();"
        f"sys.argv[1:] = 'anneal -N 10 -c .8 -T .1 --recipe paper -o {tmp_path}/a.h5'.split();"
        "app.main()"
    )
    assert (result.returncode, result.stdout) == (128 + number, "")
    assert result.stderr == f"lpcsweep: stopped by {number.name}\n"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("line", ["init", "--help", "anneal -N 2 -c 0.5 -T 3"])
def test_a_broken_pipe_is_quiet(line):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*PROGRAM, *line.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (128 + signal.SIGPIPE, b"")


@pytest.mark.parametrize(("typed", "word"), [("an", "anneal"), ("anneal --non", "--nonnegative")])
def test_the_shell_can_complete_commands_and_flags(typed, word):
    result = python(
        "from lpcsweep.cli.app import main; main()",
        _LPCSWEEP_COMPLETE="complete_bash",
        COMP_WORDS=f"lpcsweep {typed}",
        COMP_CWORD=str(len(typed.split())),
    )
    assert result.stdout.split() == [word]


def test_json_is_strict():
    value = {"a": np.array([1.5, np.nan]), "b": (np.True_, np.int64(2), -np.inf), "c": 1 + 2j}
    assert json_text(value) == '{"a": [1.5, null], "b": [true, 2, null], "c": [1.0, 2.0]}'


def test_the_starter_config_is_valid_and_states_the_true_defaults(program):
    program("init grid.yaml")
    config, bare = load_config("grid.yaml"), parse_config("{N: 3, c: 0.5, T: 1}")
    assert config.text == program("init").out
    assert config.settings == Settings()
    assert (config.refine, config.hysteresis) == (bare.refine, bare.hysteresis)


def test_init_never_replaces_a_file(program):
    Path("grid.yaml").write_text("mine")
    assert "already exists" in program.refusal("init grid.yaml")
    assert Path("grid.yaml").read_text() == "mine"
