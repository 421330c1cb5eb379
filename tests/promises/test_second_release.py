"""What release c87f922 added to the promises. Never make tests/data/release/blend.h5 again."""

import inspect
from pathlib import Path

import h5py
import numpy as np
import pytest
from typer.main import get_command

import lpcsweep
from lpcsweep.cli.app import build

READING = {
    0: "--transpose --drop-missing --header --no-header",
    1: "--samples --select --units --excitatory --mask --signs",
}
FLAGS = {
    "anneal": READING | {1: f"{READING[1]} --effort --workers"},
    "stability": READING,
    "sweep": {1: "--submit --job-script"},
}
SOLVE = dict.fromkeys(("select", "units", "header", "excitatory", "mask", "signs", "workers"))
SOLVE |= {"transpose": False, "drop_missing": False, "effort": 1.0, "progress": False}
COUNTS = "proved_points unsettled_points unsettled_transitions"
TABLES = ("points", "minima", "branches", "phases", "transitions", "boundaries")
TABLES += ("special_points", "common_tangents")


@pytest.mark.parametrize("command", FLAGS)
def test_its_flags(command):
    takes = {
        flag: 0 if getattr(option, "is_flag", False) else option.nargs
        for option in get_command(build()).commands[command].params
        for flag in (*option.opts, *option.secondary_opts)
    }
    promised = {flag: count for count, flags in FLAGS[command].items() for flag in flags.split()}
    assert {flag: takes.get(flag) for flag in promised} == promised


def test_its_arguments():
    defaults = {name: p.default for name, p in inspect.signature(lpcsweep.solve).parameters.items()}
    assert {name: defaults[name] for name in SOLVE} == SOLVE
    assert inspect.signature(lpcsweep.run_sweep).parameters["progress"].default is False


def test_its_config_keys(program):
    table = np.loadtxt("recording.csv", delimiter=",", skiprows=1, usecols=(-3, -2, -1))
    np.savez("both.npz", other=np.eye(2), traces=np.vstack([table, [np.nan] * 3]).T)
    keys = {"samples": "both.npz", "select": "traces", "transpose": True, "drop_missing": True}
    rules = {"excitatory": [1], "mask": [[0, 1], [1, 0]], "signs": [[0, 1], [0, 0]]}
    config = keys | rules | {"units": [1, 3], "c": [0.5, 1], "T": 3, "effort": 0.5}
    grid = lpcsweep.run_sweep(config, workers=1)[2].grid
    np.testing.assert_allclose(grid.blend, np.corrcoef(table[:, ::2].T))
    assert lpcsweep.solve(samples="recording.csv", header=True, T=3).units[0] == "-0.17"


@pytest.mark.parametrize(
    ("line", "rows", "keys"),
    [
        ("anneal -N 3 -c 0.6 -T 1", None, "bound settled searches votes"),
        ("stability --samples recording.csv", None, "N c T_rb T_rb_formula soft_modes matrix"),
        ("sweep blend.yaml -o blend.h5 --status", None, COUNTS),
        ("diagram blend.h5", None, "common_tangents unsettled_points"),
        ("diagram blend.h5", "transitions", "settled"),
        ("diagram blend.h5", "phases", "N number name description"),
        ("diagram blend.h5", "boundaries", "N kind cause phases c_low T_low c_high T_high settled"),
    ],
)
def test_its_json_keys(program, line, rows, keys):
    found = program.json(line)
    assert set(keys.split()) <= set(found[rows][0] if rows else found)


def test_its_csv_columns(program):
    program("diagram blend.h5 --csv transitions.csv --grid-csv grid.csv")
    header = Path("transitions.csv").read_text().splitlines()[0].split(",")
    assert header.index("settled") == 16
    header = Path("grid.csv").read_text().splitlines()[0].split(",")
    assert header[27:32] == ["w_3_2", "bound", "settled", "dimension", "description"]


def test_its_python_names(program):
    best = lpcsweep.solve(3, 0.6, 1)
    assert best.settled and best.units == () and best.votes <= best.searches
    assert best.bound == pytest.approx(best.F)
    assert lpcsweep.plot(best).axes
    results = lpcsweep.load("blend.h5")
    (sheet,) = results
    assert len(results) == 1 and 3 in results
    assert sheet.transitions[0].settled is sheet.boundaries[0].settled is True
    assert results.to_xarray(3).E.shape == sheet.to_xarray().E.shape == (2, 3)
    assert len(sheet.to_pandas()) == 6
    assert all("N" in results.to_pandas(table) for table in TABLES)


def datasets(path):
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = item.dtype.kind, item[...]

    with h5py.File(path) as file:
        file.visititems(collect)
        return found, dict(file.attrs)


def test_its_file_opens_whole_and_is_still_finished(program):
    from lpcsweep.results.hdf.store import write_results

    write_results("again.h5", lpcsweep.load("blend.h5"))
    (old, attributes), (again, _) = datasets("blend.h5"), datasets("again.h5")
    assert attributes["format_version"] == 2 and len(old) > 90
    for name, (_, values) in old.items():
        np.testing.assert_array_equal(again[name][1], values, name)
    assert "already finished" in program("sweep blend.yaml -o blend.h5").err


def test_a_new_file_has_its_datasets_and_attributes(program):
    lpcsweep.run_sweep("blend.yaml", "new.h5", workers=1)
    (old, then), (new, now) = datasets("blend.h5"), datasets("new.h5")
    assert {name: new[name][0] for name in old} == {name: kind for name, (kind, _) in old.items()}
    assert set(then) <= set(now)
    np.testing.assert_allclose(new["N3/F"][1], old["N3/F"][1], atol=1e-9)
