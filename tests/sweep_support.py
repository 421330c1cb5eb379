"""Running `lpcsweep sweep` as a user does, and watching its processes and files."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import h5py
import pytest

# Small, yet with a jump and a kink to locate. Their boundaries only cut a corner, so trace quickly.
GRID = """\
N: [2, 4]
c: [0.7, 0.71]
T: [1.01, 1.1, 1.3, 1.435]
seed: 7
restarts: 8
"""
POINTS = 16
# One line that is still being searched long after any test has stopped it.
LONG_LINE = "N: 10\nc: 0.8\nT: {start: 0.05, stop: 0.2, num: 3000}\n"
# Each point is minutes in one compiled call.
ENDLESS = "N: 12\nc: 0.8\nT: [0.1, 0.2, 0.3]\nrecipe: paper\n"

MPIEXEC = Path(sys.executable).with_name("mpiexec")
PATIENCE = 120  # seconds, for a busy machine

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes in /proc")

# Loading the libraries takes longer than most sweeps here, so a server does it once and forks.
_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(["sweep_support", "warm_up"])


def _program(arguments, folder):
    from lpcsweep.cli.app import main

    os.setsid()
    for descriptor in (1, 2):
        os.dup2(os.open(f"{folder}/{descriptor}", os.O_WRONLY), descriptor)
    sys.argv = ["lpcsweep", *arguments]
    main()


class Forked:
    """The program in a process and session of its own, with as much of `Popen` as we use."""

    def __init__(self, arguments):
        self.args = [str(argument) for argument in arguments]
        self._folder = tempfile.TemporaryDirectory()
        self._streams = [Path(self._folder.name, descriptor) for descriptor in "12"]
        for stream in self._streams:
            stream.touch()
        self._process = _SERVER.Process(target=_program, args=(self.args, self._folder.name))
        with mock.patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parent)):  # for the server
            self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._process.join()
        self._folder.cleanup()

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def communicate(self, timeout):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return [stream.read_text() for stream in self._streams]


class Sweep:
    """A config and its output, in a folder of their own."""

    def __init__(self, folder, text=GRID):
        self.folder = folder
        self.config = folder / "grid.yaml"
        self.output = folder / "grid.h5"
        self.config.write_text(text)

    def command(self, *options, ranks=0):
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
        program = [sys.executable, "-m", "lpcsweep", "sweep", self.config, "-o", self.output]
        return [*launcher, *program, *options, *(["--mpi"] if ranks else [])]

    def run(self, *options, status=0, ranks=0, fresh=False):
        with self.started(*options, ranks=ranks, fresh=fresh) as process:
            out, err = process.communicate(timeout=PATIENCE)
        assert process.returncode == status, err
        assert "Traceback" not in err
        return subprocess.CompletedProcess(process.args, status, out, err)

    @contextmanager
    def started(self, *options, ranks=0, fresh=False):
        """`fresh` asks for a new interpreter, which ranks always get."""
        if fresh or ranks:
            process = subprocess.Popen(
                self.command(*options, ranks=ranks),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
            )
        else:
            process = Forked(["sweep", self.config, "-o", self.output, *options])
        with process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def pieces(self, kind="*"):
        return sorted(self.folder.glob(f"grid.h5.pieces/{kind}-*.piece"))


def datasets(path):
    """The type, shape and bytes of every dataset in a file."""
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            values = item[...]
            content = values.tolist() if values.dtype.hasobject else values.tobytes()
            found[name] = (values.dtype.str, values.shape, content)

    with h5py.File(path) as file:
        file.visititems(collect)
    return found


def wait_until(condition, patience=PATIENCE, pause=0.005):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def descendants(pid):
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            children += map(int, listing.read_text().split())
    return children + [below for child in children for below in descendants(child)]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def require_mpi():
    pytest.importorskip("mpi4py", reason="mpi4py is not installed")
    if not MPIEXEC.exists():
        pytest.skip("there is no mpiexec beside this Python; `pip install mpich` provides one")
