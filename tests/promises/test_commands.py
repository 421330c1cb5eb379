"""The release's commands, flags and JSON keys."""

from pathlib import Path

import pytest
from typer.main import get_command

from lpcsweep.cli.app import build

# A flag, and how many values follow it.
FLAGS = {
    "anneal": {
        0: "--nonnegative --all --json",
        1: "-N -c --correlation --samples -T --entropy --floor --seed --restarts --recipe "
        "--schedule -o --output",
    },
    "stability": {
        0: "--nonnegative --json",
        1: "-N -c -T --weights --correlation --floor -o --output",
    },
    "sweep": {0: "--dry-run --status --mpi --force --json", 1: "-o --output --workers --shard"},
    "diagram": {
        0: "--json",
        1: "-o --output --csv --grid-csv -N -c --matrix -T --entropy --view --quantity --scale",
        2: "--c-range --T-range --S-range",
    },
}
NETWORK = "N c T F E S O_CD O_CD_exact O_EI sign_balance eigenvalues response_time"
SOLUTION = (
    f"{NETWORK} W phase description gap proved restarts hits converged chi on_floor zero_weights "
    "dimension T_range"
)
INSTABILITY = "N c T_rb T_rb_formula soft_modes"
VERDICT = f"{NETWORK} stable feasible stationary residual local_minimum curvature"
TRANSITION = "N c matrix T S along low high kind cause above below dE dS chi_above chi_below"
FINISHED = "points searched transitions failed_points unresolved_points unresolved_transitions"
SHORT = "--schedule epoch_trials=20 --schedule greedy_trials=100 --schedule kappa_factor=2"


def lacks(found, names):
    return set(names.split()) - set(found)


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_takes_as_many_values_as_it_did(command):
    options = get_command(build()).commands[command].params
    takes = {
        flag: 0 if getattr(option, "is_flag", False) else option.nargs
        for option in options
        for flag in option.opts
    }
    promised = {flag: count for count, flags in FLAGS[command].items() for flag in flags.split()}
    assert {flag: takes.get(flag) for flag in promised} == promised


def test_the_programs_own_options(program):
    assert "kernel" in program("--version").out
    assert not lacks(program("--help").out.split(), "--install-completion --show-completion")
    for command in ("init", *FLAGS):
        assert "Example" in program(f"{command} --help").out


def test_init_prints_or_writes_a_config_and_replaces_nothing(program):
    program("init grid.yaml")
    assert Path("grid.yaml").read_text() == program("init").out
    assert program.json("sweep grid.yaml -o grid.h5 --status")["state"] == "not started"
    assert "grid.yaml" in program.refusal("init grid.yaml")


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("anneal -N 3 -c 0.6 -T 1 --floor 0.01 --seed 2 --restarts 4", SOLUTION),
        ("anneal -N 3 -c 0.6 --entropy -0.5", SOLUTION),
        (f"anneal -N 2 -c 0.6 -T 1 --recipe paper {SHORT}", SOLUTION),
        ("anneal --samples recording.csv -T 1 --nonnegative --all", f"{SOLUTION} units minima"),
        ("stability -N 5 -c 0.8 -T 1.2", f"{INSTABILITY} T w F E S spectrum"),
        ("stability plane.yaml", "results"),
        ("stability --weights W.csv -c 0.8 -T 0.2", VERDICT),
        ("stability --weights W.csv --correlation covariance.csv -T 1 --nonnegative", VERDICT),
        ("sweep plane.yaml -o plane.h5", f"state {FINISHED}"),
        ("sweep plane.yaml -o new.h5 --status", "state points searched analysis_tasks"),
        ("diagram plane.h5", "transitions special_points doubtful_points complete"),
    ],
)
def test_json_keys(program, line, keys):
    Path("W.csv").write_text("0,0.1,0.2\n0.2,0,0.1\n0.1,0.2,0\n")
    assert not lacks(program.json(line), keys)


@pytest.mark.parametrize(
    ("line", "rows", "keys"),
    [
        ("anneal --correlation covariance.csv -T 0.7 --all", "minima", SOLUTION),
        ("stability -N 5 -c 0.8", "spectrum", "kind eigenvalue multiplicity"),
        ("stability plane.yaml", "results", INSTABILITY),
        ("diagram plane.h5", "transitions", TRANSITION),
        ("diagram plane.h5", "special_points", "N c matrix T kind phases c_error T_error"),
        (
            "diagram entropy.h5",
            "common_tangents",
            "N c matrix T S_low S_high E_low E_high resolved",
        ),
    ],
)
def test_json_keys_within_lists(program, line, rows, keys):
    found = program.json(line)[rows]
    assert found and not any(lacks(row, keys) for row in found)


def test_the_states_of_a_sweep(program):
    Path("grid.yaml").write_text("N: 2\nc: 0.5\nT: [2, 3]\nrestarts: 4\n")
    dry = program.json("sweep grid.yaml --dry-run")
    assert dry["state"] == "dry run"
    assert not lacks(dry, "points workers seconds lower_bound bytes grids")
    cost = "N lines levels search_tasks search_seconds analysis_seconds lower_bound bytes"
    assert not lacks(dry["grids"][0], cost)
    steps = {"--shard 0/2": "shard done", "--status": "unfinished", "--force": "finished"}
    for option, state in steps.items():
        assert program.json(f"sweep grid.yaml -o grid.h5 --workers 1 {option}")["state"] == state


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("anneal -N 2 -c 0.5 -T 2 --all -o", "point.h5", b"\x89HDF"),
        ("stability plane.yaml -o", "t_rb.png", b"\x89PNG"),
        ("stability plane.yaml -o", "t_rb.csv", b"N,c,T_rb"),
        ("stability -N 3 -c 0.5 -o", "report.json", b"{"),
        ("diagram plane.h5 -N 2 --c-range 0.6 0.68 --T-range 1 1.5 -o", "corner.pdf", b"%PDF"),
        ("diagram plane.h5 -N 2 --quantity O_EI --scale log -o", "map.svg", b"<?xml"),
        ("diagram matrices.h5 --matrix covariance.csv -T 0.7 -o", "network.png", b"\x89PNG"),
        ("diagram entropy.h5 --view tangents --S-range -1.2 0.6 -o", "close.svg", b"<?xml"),
    ],
)
def test_files_are_written_by_their_suffix(program, line, name, start):
    program(f"{line} {name}")
    assert Path(name).read_bytes().startswith(start)


def test_the_columns_of_the_csv_files(program):
    program("diagram plane.h5 -N 2 --csv transitions.csv --grid-csv grid.csv")
    columns = {"transitions.csv": TRANSITION, "grid.csv": "N c T E S F phase status w_1_2 w_2_1"}
    for name, promised in columns.items():
        assert not lacks(Path(name).read_text().splitlines()[0].split(","), promised)
