"""Tables as they are published, and the options that say what they mean."""

import logging
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reading_support import read_correlation, read_samples

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import config_from_mapping

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parents[1] / "data" / "inputs"
X = np.loadtxt(DATA / "clean.csv", delimiter=",", skiprows=1)
CLEAN = np.corrcoef(X.T)
LABELS = ("V1", "V2", "LGN")
R = np.array([[1, 0.5, 0.25], [0.5, 1, 0.1], [0.25, 0.1, 1]])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.csv"


@pytest.mark.parametrize(
    ("name", "keys", "labels", "advice"),
    [
        ("three_headers.csv", {}, ("1 1 left", "1 1 right", "2 1 left"), None),
        ("two_headers.csv", {}, ("2a", "7b", "9c"), None),
        ("bundle.npz", {}, LABELS, None),
        (
            "metadata_nan.csv",
            {"units": "V1,V2,LGN", "drop_missing": True},
            LABELS,
            "--units.*--drop-missing",
        ),
        ("metadata_nan.csv", {"units": "4-6", "drop_missing": True}, LABELS, "row 9, column 2"),
        ("units_in_rows.mat", {"transpose": True}, (), "--transpose"),
        ("two_sheets.xlsx", {"select": "day 2"}, LABELS, "'day 1', 'day 2'.*--select"),
    ],
)
def test_each_file_is_the_clean_one_once_its_option_is_given(name, keys, labels, advice):
    found, units = read_samples(DATA / name, **keys)
    assert_allclose(found, CLEAN, atol=1e-15)
    assert units == labels
    if advice:
        with pytest.raises(InputError, match=advice):
            read_samples(DATA / name)


def test_numbers_that_name_units_are_a_header_or_are_queried():
    counts = np.loadtxt(DATA / "counts_ids.csv", delimiter=",")
    with pytest.raises(InputError, match="row 1.*--header or --no-header"):
        read_samples(DATA / "counts_ids.csv")
    found, units = read_samples(DATA / "counts_ids.csv", header=True)
    assert_allclose(found, np.corrcoef(counts[1:].T), atol=1e-15)
    assert units == ("117", "204", "351")
    assert_allclose(read_samples(DATA / "counts_ids.csv", header=False)[0], np.corrcoef(counts.T))
    assert read_samples(DATA / "pandas_ids.csv")[1] == ("17", "42", "58")
    assert read_samples(DATA / "pandas_ids.csv", units=[58, 2])[1] == ("58", "17")


def test_a_column_that_numbers_blocks_is_no_unit(path):
    assert read_samples(DATA / "epoch.csv")[1] == ("a", "b")
    path.write_text((DATA / "epoch.csv").read_text().replace("epoch", "Durchgang"))
    with pytest.raises(InputError, match="'Durchgang' runs like a time or a counter.*--units"):
        read_samples(path)
    assert read_samples(path, units="1-3")[1] == ("Durchgang", "a", "b")


FRAME = pd.DataFrame(X, columns=LABELS)
TONES = pd.Index([f"tone {k}" for k in range(10)], name="stimulus")
LEVELS = [[1, 1, 2], ["a", "b", "a"]]
SAVED = {
    "numbered units over words": FRAME.set_axis([17, 42, 58], axis=1).set_axis(TONES.rename(None)),
    "numbered units over times": FRAME.set_axis([17, 42, 58], axis=1).set_axis(
        pd.Index(np.arange(10) / 4, name="time")
    ),
    "unnamed levels": FRAME.set_axis(pd.MultiIndex.from_arrays(LEVELS), axis=1),
    "levels over a named index": FRAME.set_axis(
        pd.MultiIndex.from_arrays(LEVELS, names=["area", "cell"]), axis=1
    ).rename_axis("frame"),
    "levels over words": FRAME.set_axis(
        pd.MultiIndex.from_arrays(LEVELS, names=["area", "cell"]), axis=1
    ).set_axis(TONES),
    "more words than numbers": FRAME.set_axis(TONES).assign(a="x", b="y", c="z", d=["w", ""] * 5),
    "a rare note": FRAME.assign(note=["moved", *[""] * 8, "woke"]).set_axis(TONES),
}


@pytest.mark.parametrize("kind", SAVED)
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}], ids=str)
def test_what_pandas_saves_is_the_clean_file(path, kind, style):
    SAVED[kind].to_csv(path, **style)
    assert_allclose(read_samples(path)[0], CLEAN, atol=1e-15)


@pytest.mark.parametrize("times", [range(10), np.arange(10) / 8, [f"t{k}" for k in range(10)]])
def test_transposed_text_keeps_its_labels(path, times):
    FRAME.set_axis(times).T.to_csv(path)
    found, units = read_samples(path, transpose=True)
    assert_allclose(found, CLEAN, atol=1e-15)
    assert units == LABELS


@pytest.mark.parametrize(
    ("units", "cause"),
    [
        ("V1,V3", "names 'V3', but positions run from 1 to 6, and the labels are 'Stimulus'"),
        ("4-7", "names '4-7'"),
        ("0,4", "names '0'"),
        ("V1,4", "names 'V1' twice"),
        ("1-3", "column 1 ('Stimulus'), which is no unit"),
        ("V1", "N must be from 2"),
        ("V1,V2", "row 6, column 5: 'NaN' is not a finite number; leave out such samples"),
    ],
)
def test_a_bad_choice_of_units_is_named(units, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_samples(DATA / "metadata_nan.csv", units=units)


def test_one_line_says_what_was_read_and_what_was_left_out(path, caplog):
    caplog.set_level(logging.INFO)
    path.write_text("Mouse 4\n" + (DATA / "metadata_nan.csv").read_text())
    read_samples(path, units="4-6", drop_missing=True)
    assert caplog.messages == [
        f"read {path}: 10 samples of 3 units (V1, V2, LGN); left out row 1 (titles or notes) and "
        "columns 1-3 ('Stimulus', 'Animal', 'Dose') and 1 sample with missing values (row 7)"
    ]
    read_correlation(DATA / "fisher_clipped.csv")
    assert "diagonal is not 1" in caplog.messages[1]


@pytest.mark.parametrize(
    "text",
    [
        (DATA / "lower.csv").read_text(),
        "1\n.5 1\n.25 .1 1",
        "1,.5,.25\n,1,.1\n,,1",
        "1 .5 .25\n1 .1\n1",
        "1,0,0\n.5,1,0\n.25,.1,1",
        "x\ty\tz\n1\t-\t-\n.5\t1\tNA\n.25\t.1\t1",
        ",x,y,z\nx,1,.5,.25\ny,,1,.1\nz,,,1",
    ],
)
def test_one_triangle_is_enough(path, text):
    path.write_text(text)
    assert_array_equal(read_correlation(path)[0], R)


def test_units_are_chosen_from_a_matrix():
    found, units = read_correlation(DATA / "lower.csv", units="3,V1")
    assert (found.tolist(), units) == ([[1, 0.25], [0.25, 1]], ("LGN", "V1"))


def test_the_diagonal_gets_its_remedy_and_its_rounding_is_forgiven():
    with pytest.raises(InputError, match="must hold the variances, 1 for correlations"):
        read_correlation(DATA / "zero_diag.csv")
    assert_array_equal(read_correlation(DATA / "diag_eps.csv")[0], (np.eye(3) + 1) / 2)


@pytest.mark.parametrize("form", ["%.2f", "%.4f", "%.3e", "%.18e"])
@pytest.mark.parametrize("n", [3, 16])
def test_an_average_reference_is_singular_to_the_precision_of_the_data(path, form, n):
    raw = np.random.default_rng(n).normal(size=(200, n))
    np.savetxt(path, raw, form)
    assert_allclose(read_samples(path)[0], np.corrcoef(raw.T), atol=0.01)
    np.savetxt(path, raw - raw.mean(axis=1, keepdims=True), form)
    with pytest.raises(InputError, match="singular to the precision.*-c 0.99.*fewer"):
        read_samples(path)
    assert np.linalg.eigvalsh(read_samples(path, c=0.99)[0])[0] == pytest.approx(0.01, abs=1e-4)
    assert len(read_samples(path, units=f"2-{n}")[0]) == n - 1


def test_a_rounded_singular_matrix_is_refused_but_typed_values_and_counts_are_exact():
    rounded = np.corrcoef(np.loadtxt(DATA / "avgref_4dec.csv", delimiter=",", skiprows=1).T)
    for digits in 3, 4, 6:
        with pytest.raises(InputError, match="singular to the precision"):
            read_correlation(rounded.round(digits))
    assert read_correlation([[1, 0.9999], [0.9999, 1]])[0][0, 1] == 0.9999
    spikes = np.random.default_rng(0).random((500, 4)) < 0.03
    assert_allclose(read_samples(spikes)[0], np.corrcoef(spikes.T), atol=1e-14)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e6])
def test_the_limit_on_the_condition_does_not_depend_on_the_unit(unit):
    def covariance(least):
        return unit * np.array([[1, 1e3 * (1 - least)], [1e3 * (1 - least), 1e6]])

    assert_array_equal(read_correlation(covariance(np.pi * 1e-8))[0], covariance(np.pi * 1e-8))
    with pytest.raises(InputError, match="-c 0.99"):
        read_correlation(covariance(np.pi * 5e-9))


def test_c_blends_the_matrix_and_a_range_makes_a_plane():
    covariance = R * np.outer([1, 2, 3], [1, 2, 3])
    expected = 0.75 * np.diag([1, 4, 9]) + 0.25 * covariance
    assert_allclose(read_correlation(covariance, c=0.25)[0], expected, rtol=1e-15)
    (grid,) = config_from_mapping({"correlation": covariance, "c": [0, 0.25, 1], "T": 1}).grids
    assert grid.matrices is None and grid.c.tolist() == [0, 0.25, 1]
    assert_allclose(grid.correlation(1), expected, rtol=1e-15)
    assert_array_equal(grid.correlation(2), covariance)


def test_all_ones_blend_to_exactly_the_uniform_matrix():
    keys = {"c": [-0.2, 0.1, 0.7, 0.99], "T": 1}
    own, uniform = (
        config_from_mapping(keys | inputs).grids[0]
        for inputs in ({"correlation": np.ones((5, 5))}, {"N": 5})
    )
    for line in range(4):
        assert_array_equal(own.correlation(line), uniform.correlation(line))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"correlation": np.ones((5, 5)), "c": [0.5, 1]}, "singular"),
        ({"correlation": np.ones((5, 5)), "c": -0.25}, "above -0.25"),
        ({"correlation": R, "c": 1.1}, "at most 1"),
        ({"correlation": [R, R], "c": [0.1, 0.2]}, "one matrix of each size"),
        ({"correlation": X}, "give it as --samples"),
        ({"samples": R, "c": 0.5}, "give it as --correlation"),
        ({"correlation": R, "drop_missing": True}, "only with samples"),
        ({"N": 3, "c": 0.5, "units": 3}, "the number of units is N"),
    ],
)
def test_keys_that_do_not_fit_the_matrix_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        config_from_mapping(keys | {"T": 1})


def test_a_thousand_units_from_fewer_samples_serve_below_c_of_one():
    samples = np.random.default_rng(4).normal(size=(50, 1000))
    expected = 0.5 * np.corrcoef(samples.T) + 0.5 * np.eye(1000)
    assert_allclose(read_samples(samples, c=0.5)[0], expected, atol=1e-14)
    with pytest.raises(InputError, match="limit is 1000.*--transpose"):
        read_samples(np.hstack([samples, samples]))


def test_a_long_text_is_read_in_little_memory_and_its_middle_is_checked(path):
    samples = np.random.default_rng(5).integers(-999, 999, (20_000, 30)) / 100
    lines = [",".join(map(str, row)) for row in samples.tolist()]
    path.write_text("\n".join(lines))
    tracemalloc.start()
    found, _ = read_samples(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(found, np.corrcoef(samples.T), atol=1e-14)
    assert peak < 8 * path.stat().st_size  # cells as strings would take twelve times as much
    lines[9000:9000] = ["# a pause", "", "oops" + ",1" * 29]
    path.write_text("\n".join(lines))
    with pytest.raises(InputError, match="row 9003, column 1: 'oops'"):
        read_samples(path)


REC = np.corrcoef(np.loadtxt(DATA / "rec.csv", delimiter=",", skiprows=1).T)


def test_row_names_are_no_unit():
    assert_allclose(read_samples(DATA / "rownames.csv")[0], REC, atol=1e-15)
    assert_allclose(read_samples(pd.read_csv(DATA / "rownames.csv"))[0], REC, atol=1e-15)


def test_silent_units_are_all_named_and_can_be_dropped(caplog):
    names = "'dead1', 'dead2', 'dead3'"
    frame = pd.read_csv(DATA / "silent.csv")
    for read, data in (read_samples, DATA / "silent.csv"), (read_correlation, frame.corr()):
        with pytest.raises(InputError, match=f"{names} never vary.*--drop-silent"):
            read(data)
        assert_allclose(read(data, drop_silent=True)[0], REC, atol=1e-14)
        assert names in caplog.messages[-1]
    frame.loc[3, "dead1"] = np.nan
    assert_allclose(read_samples(frame, drop_silent=True, drop_missing=True)[0], REC, atol=1e-15)


def test_any_diagonal_can_be_taken_as_one():
    with pytest.raises(InputError, match="--unit-diagonal"):
        read_correlation(DATA / "zero_diagonal.csv")
    blank = np.where(np.eye(4), np.nan, REC)
    for data in DATA / "zero_diagonal.csv", blank, np.tril(REC, -1):
        assert_allclose(read_correlation(data, unit_diagonal=True)[0], REC, atol=1e-15)


def test_a_number_that_is_no_label_is_no_position_among_labels():
    with pytest.raises(InputError, match="9, which is no label, where 10 is one"):
        read_samples(DATA / "cell_ids.csv", units="9,10,11")
    assert read_samples(DATA / "cell_ids.csv", units="9-9,10,11")[1] == ("8", "10", "11")


def test_decimal_labels_far_outside_the_samples_are_queried(path):
    np.savetxt(path, np.vstack([[62.5, 31.25, 125], X]), "%.6f")
    with pytest.raises(InputError, match="row 1.*--header or --no-header"):
        read_samples(path)
    assert read_samples(path, header=True)[1] == ("62.5", "31.25", "125")


def test_a_header_of_three_levels_may_end_in_words(path):
    levels = [[1, 1, 2], [1, 1, 1], ["lh", "rh", "lh"]]
    columns = pd.MultiIndex.from_arrays(levels, names=["network", "node", "hemi"])
    pd.DataFrame(np.tile(X, (50, 1)), columns=columns).to_csv(path)
    found, units = read_samples(path)
    assert_allclose(found, CLEAN, atol=1e-14)
    assert units == ("1 1 lh", "1 1 rh", "2 1 lh")
