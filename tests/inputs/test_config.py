"""Configs as users write them, good and bad."""

import re
from pathlib import Path

import numpy as np
import pytest

from lpcsweep import limits
from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import config_from_mapping, load_config, parse_config
from lpcsweep.model.wiring import Wiring
from lpcsweep.settings import Schedule, Settings

BASE = "N: 3\nc: 0.5\nT: 1\n"
pytestmark = pytest.mark.filterwarnings("error")


def temperatures(text):
    return parse_config(f"N: 3\nc: 0.5\nT: {text}").grids[0].levels.tolist()


def test_every_setting_reaches_the_config():
    text = (
        "N: [5, 3, 5]\nc: [0.2, -0.1]\nt: 1e-2\nseed: 010\nfloor: 1e-5\nnonnegative: TRUE\n"
        "restarts: 4\nrecipe: paper\nschedule: {epoch_trials: 1e3, kappa_end: 10000}\n"
        "refine: false\nhysteresis: true\nbranches: 3\n"
    )
    config = parse_config(text)
    schedule = Schedule(epoch_trials=1000, kappa_end=1e4)
    assert config.settings == Settings(10, 1e-5, Wiring(True), 4, "paper", schedule)
    assert (config.refine, config.hysteresis, config.branches) == (False, True, 3)
    assert config.text == text
    assert [(g.n, g.c.tolist(), g.axis, g.levels.tolist()) for g in config.grids] == [
        (n, [-0.1, 0.2], "T", [0.01]) for n in (3, 5)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "{start: 0.01, stop: 0.03, step: 0.002}",
        "{start: 0.03, stop: 0.01, step: -0.002}",
        "{start: 0.03, stop: 0.01, step: 2e-3}",
        "{start: 0.03, stop: 0.01, num: 11}",
        "[0.02, {start: 0.01, stop: 0.03, step: 0.002}, 0.01, 0.020000000000000004]",
    ],
)
def test_a_range_has_eleven_exact_values_however_it_is_written(text):
    assert temperatures(text) == [float(f"0.0{k}") for k in range(10, 31, 2)]


def test_a_range_includes_both_ends_when_the_step_does_not_fit():
    assert temperatures("{start: 1, stop: 2, step: 0.3}") == [1, 1.3, 1.6, 1.9, 2]
    assert temperatures("{start: 1, stop: 2, step: 0.33333}") == [1, 1.33333, 1.66666, 2]
    assert temperatures("{start: 1, stop: 1, step: 0.1}") == [1]


def test_a_log_range_hits_decades_and_keeps_its_values_when_halved():
    assert temperatures("{start: 20, stop: 0.02, num: 4, spacing: log}") == [0.02, 0.2, 2, 20]
    coarse, fine = (
        temperatures(f"{{start: 0.02, stop: 2, num: {k}, spacing: log}}") for k in (40, 79)
    )
    assert fine[::2] == coarse
    np.testing.assert_allclose(coarse, np.geomspace(0.02, 2, 40), rtol=1e-12)


def test_entropies_stand_in_for_temperatures():
    (grid,) = parse_config("N: 5\nc: 0.6\nS: {start: -1, stop: -4, num: 3, spacing: log}").grids
    assert (grid.axis, grid.levels.tolist()) == ("S", [-4, -2, -1])


def test_levels_may_be_left_out_only_where_they_are_not_needed(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text("N: {start: 2, stop: 4, step: 1}\nc: [0.1, 0.2]\n")
    assert [grid.shape for grid in load_config(path, need_levels=False).grids] == [(2, 0)] * 3
    with pytest.raises(InputError, match="needs T"):
        load_config(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends_read_as_the_clean_file(tmp_path, encoding, newline):
    text = "# Zürich\n" + BASE
    (tmp_path / "a.yaml").write_text(text, encoding, newline=newline)
    config = load_config(tmp_path / "a.yaml")
    assert (config.text, config.grids[0].c.tolist()) == (text, [0.5])


def test_aliases_document_marks_and_pasted_characters_work():
    (grid,) = parse_config("---\nN:\xa03\nc: [\u22120.1, &x 0.5]\nT: *x\n---\n").grids
    assert (grid.c.tolist(), grid.levels.tolist()) == ([-0.1, 0.5], [0.5])


def test_matrices_go_to_the_grid_of_their_size_and_files_are_relative_to_the_config(tmp_path):
    samples = np.random.default_rng(1).normal(size=(9, 2))
    np.save(tmp_path / "s.npy", samples)
    (tmp_path / "c.csv").write_text("x,y,z\n1,0,0\n0,2,0\n0,0,3\n")
    (tmp_path / "a.yaml").write_text(
        "correlation: [c.csv, [[1, 0.5], [0.5, 2]]]\nsamples: s.npy\nT: 1"
    )
    two, three = load_config(tmp_path / "a.yaml").grids
    assert (two.n, two.c.tolist(), two.names) == (2, [0, 1], ("matrix 2", "s.npy"))
    np.testing.assert_allclose(two.matrices, [[[1, 0.5], [0.5, 2]], np.corrcoef(samples.T)])
    assert three.units == ("x", "y", "z")
    np.testing.assert_array_equal(three.correlation(0), np.diag([1, 2, 3]))


def test_a_mapping_of_arrays_and_paths_gets_equivalent_yaml(tmp_path):
    np.save(tmp_path / "c.npy", np.eye(2))
    C = np.array([[1, 1e-7], [1e-7, 1 / 3]])
    config = config_from_mapping(
        {
            "correlation": (C, tmp_path / "c.npy"),
            "T": np.geomspace(1e-5, 1, 7),
            "seed": np.int64(4),
            "nonnegative": np.True_,
            "restarts": None,
        }
    )
    for each in (config, parse_config(config.text)):
        assert each.settings == Settings(seed=4, wiring=Wiring(True))
        np.testing.assert_array_equal(each.grids[0].matrices, [C, np.eye(2)])
        np.testing.assert_array_equal(each.grids[0].levels, np.geomspace(1e-5, 1, 7))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"T": np.nan}, "finite"),
        ({"T": 10**400}, "finite"),
        ({"T": 1j}, "cannot hold a complex"),
        ({"T": range(10**12)}, "too many values"),
        ({"T": np.broadcast_to(1.0, 10**12)}, "too many values"),
        ({"T": Path("x")}, "must be a number"),
        ({"sead": 1}, "'seed'"),
    ],
)
def test_a_bad_mapping_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        config_from_mapping({"N": 3, "c": 0.5, "T": 1} | change)


BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(9)
)
BAD = [
    ("N: [2, 5]\nc: -0.3\nT: 1", 2, "above -0.25 and below 1 for N=5"),
    ("N: 3\nc:\n- 0.5\n- 1\nT: 1", 4, "below 1"),
    ("N: 3\nc: 0,5\nT: 1", 2, "decimal point"),
    ("N: 3\nc: '0.5'\nT: 1", 2, "quotes"),
    ("N: 3\nc: .nan\nT: 1", 2, "finite number, not nan"),
    ("N: 3\nc: NaN\nT: 1", 2, "not 'NaN'"),
    ("N: 3\nc: []\nT: 1", 2, "empty list"),
    ("N: 3\nc:\nT: 1", 2, "not empty"),
    ("N: 3\nc: true\nT: 1", 2, "not true"),
    ("N: 1\nc: 0\nT: 1", 1, "N must be from 2 to 1000, not 1"),
    ("N: 1000000\nc: 0\nT: 1", 1, "N must be from 2 to 1000"),
    ("N: 2.5\nc: 0\nT: 1", 1, "whole number"),
    ("N: 3\nT: 1", 1, "c is missing"),
    ("N: 3\nc: 0\nT: 0", 3, "above 0"),
    ("N: 3\nc: 0\nT: " + "9" * 5000, 3, "finite"),
    ("N: 3\nc: 0\nS: 100", 3, "cannot be reached"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2}", 3, "'step' or 'num'"),
    ("N: 3\nc: 0\nT: {start: 1, num: 2}", 3, "needs 'stop'"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2, num: 1}", 3, "at least 2"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2, step: 0}", 3, "not be 0"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2, step: -1}", 3, "negative"),
    ("N: 3\nc: 0\nT: {start: 0, stop: 2, num: 3, spacing: log}", 3, "cross 0"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2, step: 1, spacing: log}", 3, "takes 'num'"),
    ("N: 3\nc: 0\nT:\n  start: 1\n  end: 2", 5, "nearest valid name is 'stop'"),
    (BASE + "non_negative: true", 4, "nearest valid name is 'nonnegative'"),
    ("n: 3", 1, "nearest valid name is 'N'"),
    (BASE + "c: 0.2", 4, "'c' is repeated"),
    (BASE + "t: 0.2", 4, "T and t mean the same"),
    (BASE + "S: -1", 4, "not both"),
    (BASE + "nonnegative: yes", 4, "true or false"),
    (BASE + "seed: -1", 4, "seed must be from 0"),
    (BASE + "floor: 1", 4, "floor must be"),
    (BASE + "restarts: 1e9", 4, "restarts must be from 1"),
    (BASE + "branches: 0", 4, "branches must be from 1"),
    (BASE + "recipe: fast", 4, "default or paper"),
    (BASE + "schedule: {kappa_end: 1e4}", 4, "only with 'recipe: paper'"),
    (BASE + "recipe: paper\nschedule: {kappa_factor: 0.5}", 5, "kappa_factor"),
    (BASE + "correlation: [[1, 0], [0, 1]]", 1, "leave out N"),
    ("T: 1\ncorrelation: absent.csv", 2, "absent.csv: no such file"),
    ("T: 1\ncorrelation: 0.5", 2, "a matrix (a list of rows) or the name of a file"),
    ("T: 1\ncorrelation:\n- [1, 0]\n- [0]", 4, "not square"),
    ("T: 1\ncorrelation:\n- [1, 0]\n- [x, 1]", 4, "row 2, column 1 of C"),
    ("T: 1\ncorrelation: [[1, 2], [2, 1]]", 2, "not positive definite"),
    ("- 1", 1, "must be a mapping"),
    ("N: 3\nc: [0.5\nT: 1", 3, "from line 2"),
    ("N: 3\nc:\n\t- 0.5", 3, "not a tab"),
    ("N: 3\nc: \x1b[0m", 2, "control characters"),
    ("N: !!python/name:int ''", 1, "no YAML tags"),
    (BASE + "---\n" + BASE, 5, "second"),
    ("N: &a [*a]", 1, "no complete anchor"),
    ("N: " + "[" * 100_000, 1, "nesting is too deep"),
    ("N: " + "{a: " * 20, 1, "the limit is 8 levels"),
    ("N: [&a 3" + ", *a" * 101 + "]", 1, "too many aliases"),
    (BOMB, 4, "too many values"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2, step: 1e-300}", 3, "too many values"),
    ("N: 3\nc: 0\nT: {start: 1, stop: 2, num: 1e12}", 3, "too many values"),
    ("N: 2\nc: &r {start: 0.1, stop: 0.9, num: 1001}\nT: *r", 3, "1,002,001 points"),
    ("N: 64\nc: &r {start: 0.1, stop: 0.9, num: 200}\nT: *r", 3, "the limit is 4 GiB"),
]


@pytest.mark.parametrize(("text", "line", "cause"), BAD, ids=[cause for *_, cause in BAD])
def test_a_bad_config_gets_one_line_with_its_place_and_cause(text, line, cause):
    pattern = rf"\Aa\.yaml, line {line}: .*{re.escape(cause)}.*\Z"
    with pytest.raises(InputError, match=pattern):
        parse_config(text, name="a.yaml")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"# nothing\n", "is empty"),
        (b"\x89HDF\r\n", "is an HDF5 file"),
        (b"\xff\xfeN", "not valid UTF-16"),
        (b"#" * (limits.MAX_CONFIG_BYTES + 1), "the limit for such a file is 128 KiB"),
    ],
    ids=["empty", "results", "cut", "large"],
)
def test_a_file_that_is_no_config_is_refused(tmp_path, data, message):
    (tmp_path / "a.yaml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        load_config(tmp_path / "a.yaml")
