"""Results files: the round trip, the layout that other programs see, and bad files."""

import dataclasses
import errno
import fcntl
import os
import subprocess
import sys
import tracemalloc

import h5py
import numpy as np
import pytest
import xarray

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.errors import InputError, RunError
from lpcsweep.model.family import Blend, Listed, Uniform
from lpcsweep.model.wiring import Wiring
from lpcsweep.results import Boundary, Patch, Results, Sheet, SpecialPoint, Transition
from lpcsweep.results.hdf.store import read_attributes, read_results, write_results
from lpcsweep.settings import Config, Grid, Schedule, Settings

pytestmark = pytest.mark.filterwarnings("error")


def bare_sheet(grid):
    rng = np.random.default_rng(grid.n)
    points = {key: rng.normal(size=grid.shape) for key in "ESFT" if key != grid.axis}
    return Sheet(grid, points | {"W": rng.normal(size=(*grid.shape, grid.n, grid.n))})


def full_sheet(grid):
    rng, n, base = np.random.default_rng(0), grid.n, bare_sheet(grid).points
    phase = rng.integers(0, 2, grid.shape, dtype=np.int32)
    phase[0, 0] = -1
    words = np.array(["", "2 pairs on the floor", "é"])[phase + 1]
    jump = (0.5, 0.2, -3.0, "T", 0.1, 0.3, "discontinuous", "floor", "alpha", "2e-1i, é")
    return Sheet(
        grid,
        base
        | {"phase": phase, "chi": np.full(grid.shape, np.nan), "new": phase.astype(np.uint8)}
        | {"description": words, "settled": phase.clip(0), "dimension": phase},
        phases={"alpha": "all equal", "2e-1i, é": ""},
        minima={"line": np.arange(4), "T": rng.random(4), "W": rng.random((4, n, n))},
        branches={"low": rng.random(2), "low_end": np.array(["grid", "unstable"])},
        transitions=(Transition(*jump, 0.1, 0.2, np.nan, 2.0, *rng.random((2, n, n)), False),),
        boundaries=tuple(
            Boundary("smooth", "unknown", "a", "b", rng.random((k, 2)), settled, np.arange(k) > 0)
            for k, settled in ((3, True), (1, None), (4, False))
        ),
        patches=(Patch("alpha", rng.random((5, 2))),),
        special_points=(SpecialPoint(0.6, 1.1, "triple", "a | b | c", 1e-3, 1e-4),),
        cooling=base,
        warming={key: -values for key, values in base.items()},
    )


def example(axis="T"):
    matrices = np.stack([np.eye(3), 2 * np.eye(3)])
    levels = np.array([0.1, 0.2, 0.4])
    grids = (
        Grid(Uniform(Squared, 2), np.array([0.5]), axis, levels[:1]),
        Grid(
            Listed(Squared, matrices),
            np.arange(2.0),
            axis,
            levels,
            ("a.csv", "b.csv"),
            ("x", "[b]", "ü"),
        ),
        Grid(Blend(Squared, np.eye(10) + 0.5), np.array([0.1, 0.2]), axis, levels, ("é.csv",)),
    )
    settings = Settings(
        2**63 - 1, 1e-3, Wiring(True), 7, "paper", Schedule(epoch_trials=9, step_min=1e-7)
    )
    config = Config(grids, settings, False, True, 5, "# ü\n" + "x" * 100_000)
    sheets = (bare_sheet(grids[0]), full_sheet(grids[1]), full_sheet(grids[2]))
    return Results(config, sheets, {"version": "9.9", "created": "2025-01-01"}, complete=False)


def assert_same(found, expected):
    assert type(found) is type(expected)
    if dataclasses.is_dataclass(expected) and not isinstance(expected, type):
        for field in dataclasses.fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, dict):
        assert_same(tuple(found.items()), tuple(expected.items()))
    elif isinstance(expected, tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(found, expected, strict=True)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "out.h5"
    write_results(path, example())
    return path.read_bytes()


@pytest.fixture
def path(image, tmp_path):
    (tmp_path / "out.h5").write_bytes(image)
    return tmp_path / "out.h5"


@pytest.mark.parametrize("axis", ["T", "S"])
def test_every_field_survives_the_round_trip(path, axis):
    write_results(path, example(axis))
    assert_same(read_results(path), example(axis))


@pytest.mark.parametrize("axis", ["T", "S"])
def test_every_group_opens_in_xarray_with_labelled_axes_and_no_warning(path, axis):
    write_results(path, example(axis))
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        groups = ["/", *(name for name in names if isinstance(file[name], h5py.Group))]
    assert {"N2/transitions", "N3/cooling", "N10/minima"} <= set(groups)
    for group in groups:
        with xarray.open_dataset(path, group=group, engine="h5netcdf") as data:
            assert set(data.load().dims) == set(data.coords), group
    with xarray.open_dataset(path, group="N3", engine="h5netcdf") as data:
        assert data.W.dims == ("c", axis, "to_unit", "from_unit")
        assert data["S" if axis == "T" else "T"].dims == ("c", axis)
        assert data.E.sel({"c": 1, axis: 0.2}) == example(axis)[3].points["E"][1, 1]


def test_plain_h5py_shows_phase_names_and_the_promised_attributes(path):
    sheet = example()[3]
    with h5py.File(path) as file:
        assert list(file) == ["N2", "N3", "N10"]
        assert (file.attrs["format_version"], file.attrs["seed"]) == (3, 2**63 - 1)
        assert file.attrs["config"] == example().config.text
        names = file["N3/phase_name"].asstr()[()]
    assert names[0, 0] == ""
    assert names[1, 2] == list(sheet.phases)[sheet.points["phase"][1, 2]]


def wired(wiring):
    sheet = example()[3]
    return Results(Config((sheet.grid,), Settings(wiring=wiring)), (sheet,))


@pytest.mark.parametrize(
    "wiring",
    [
        Wiring(),
        Wiring.of(excitatory=[]),
        Wiring.of(True, mask=np.tri(3)),
        Wiring.of(False, [1, 3], np.tri(3), -np.eye(3, k=-2)),
    ],
)
def test_wiring_is_kept_as_given_and_spelt_out_for_each_weight(path, wiring):
    write_results(path, wired(wiring))
    assert read_results(path).config.settings.wiring == wiring
    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        assert tree.attrs["nonnegative"] == wiring.nonnegative
        assert tree["N3"].rules.dims == ("to_unit", "from_unit")
        np.testing.assert_array_equal(tree["N3"].rules, wiring.rules(3))


def test_a_lost_mask_is_damage(path):
    write_results(path, wired(Wiring.of(mask=np.tri(3))))
    with h5py.File(path, "r+") as file:
        del file["wiring"]
    with pytest.raises(InputError, match="damaged.*wiring"):
        read_results(path)


def test_large_weights_are_written_and_read_without_a_copy(path):
    sheet = bare_sheet(Grid(Uniform(Squared, 400), np.array([0.5]), "T", np.arange(1.0, 21)))
    W = sheet.points["W"]
    tracemalloc.start()
    try:
        write_results(path, Results(Config((sheet.grid,)), (sheet,)))
        writing = tracemalloc.get_traced_memory()[1]
        found = read_results(path)[400].points["W"]
        reading = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert writing < 0.4 * W.nbytes and reading < 1.4 * W.nbytes
    assert np.array_equal(found, W)
    with h5py.File(path) as file:  # HDF5's own buffers, which Python cannot trace, hold a chunk
        assert 8 * np.prod(file["N400/W"].chunks) < 2**19


def test_a_write_that_fails_midway_is_named_and_leaves_nothing(path):
    code = (
        "import resource, sys; from lpcsweep.results.hdf.store import *\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))\n"
        "try: write_results(sys.argv[1] + '2', read_results(sys.argv[1]))\n"
        "except RuntimeError as error: print(error)"
    )
    run = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == (f"cannot write {path}2: file too large\n", "")
    assert list(path.parent.iterdir()) == [path]


def test_flags_are_stored_as_integers(path):
    results = example()
    results[2].points["proved"] = np.array([[True]])
    write_results(path, results)
    assert_same(read_results(path)[2].points["proved"], np.array([[1]], dtype=np.int8))


def test_equal_results_give_equal_bytes(path, tmp_path):
    write_results(tmp_path / "again.h5", example())
    assert (tmp_path / "again.h5").read_bytes() == path.read_bytes()


def test_new_results_get_provenance_even_with_an_undecodable_command_line(path, monkeypatch):
    monkeypatch.setattr(sys, "orig_argv", ["lpcsweep", "caf\udce9.yaml"])
    write_results(path, dataclasses.replace(example(), provenance={"build": "abc"}))
    attributes = read_attributes(path)
    assert attributes["command"] == "lpcsweep 'caf\\udce9.yaml'"
    assert (attributes["numpy_version"], attributes["build"]) == (np.__version__, "abc")
    assert attributes["kernel_path"] in ("avx512", "avx2", "generic")


def test_a_file_is_read_while_another_process_holds_a_lock_on_it(path):
    code = "import sys; from lpcsweep.results.hdf.store import *; read_results(sys.argv[1])"
    environment = os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE"}
    with path.open("rb+") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        with pytest.raises(OSError, match="lock"):
            h5py.File(path, locking=True)
        assert subprocess.run([sys.executable, "-c", code, path], env=environment).returncode == 0


def test_a_full_disk_is_named_and_keeps_the_old_file(path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(RunError, match=r"cannot write .*out\.h5: the disk is full"):
        write_results(path, example("S"))
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("keep", "message"), [(0, "it is empty"), (5, "not HDF5"), (30, "truncated"), (-1, "truncated")]
)
@pytest.mark.parametrize("read", [read_results, read_attributes])
def test_a_truncated_file_is_refused(path, keep, message, read):
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(InputError, match=message):
        read(path)


def test_missing_and_foreign_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_results(tmp_path / "other.h5")
    with pytest.raises(InputError, match="directory"):
        read_results(tmp_path)
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file.attrs["format_version"] = 1
    with pytest.raises(InputError, match="not an lpcsweep results file"):
        read_results(tmp_path / "other.h5")


def test_a_newer_format_asks_for_an_upgrade(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 4
    with pytest.raises(InputError, match="format version 4, newer .* upgrade"):
        read_results(path)


@pytest.mark.parametrize(
    "target", [example()[3].points["F"].tobytes(), b"all equal", b"xxxx", b"O_CD_exact"]
)
def test_one_changed_bit_in_numbers_text_or_names_is_noticed(path, target):
    results = example()
    results[2].points["O_CD_exact"] = np.ones((1, 1), dtype=int)
    write_results(path, results)
    data = bytearray(path.read_bytes())
    data[data.rindex(target)] ^= 1
    path.write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        read_results(path)


def test_a_block_of_zeros_among_the_strings_is_refused_rather_than_hanging_hdf5(path):
    data = bytearray(path.read_bytes())
    start = data.index(b"GCOL") + 16
    data[start : start + 512] = bytes(512)
    path.write_bytes(data)
    code = "import sys; from lpcsweep.results.hdf.store import *; read_results(sys.argv[1])"
    run = subprocess.run([sys.executable, "-c", code, path], capture_output=True, timeout=60)
    assert b"is damaged or truncated: the strings at byte" in run.stderr


@pytest.mark.parametrize("name", ["N3/E", "N3/c", "N3/transitions/kind", "N3/phases"])
def test_a_missing_dataset_is_damage(path, name):
    with h5py.File(path, "r+") as file:
        del file[name]
    with pytest.raises(InputError, match="damaged"):
        read_results(path)


def test_a_small_file_that_declares_a_vast_array_is_refused(path):
    with h5py.File(path, "r+") as file:
        file.create_dataset("N3/vast", shape=(10**6, 10**6), dtype=float, chunks=(10, 10))
    with pytest.raises(InputError, match="the limit is 16 GiB"):
        read_results(path)
