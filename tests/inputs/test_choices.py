"""Files that can be read in more than one way: which is taken, and what is said of the other."""

import json

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from reading_support import read_correlation, read_samples

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.point import read_point

pytestmark = pytest.mark.filterwarnings("error")

UNITS = np.array(["V1", "V2", "LGN", "MT"])
X = np.random.default_rng(0).normal(size=(60, 4))
C = np.corrcoef(X.T)
MASK = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [1, 1, 0, 0]])
POST, PRE = np.nonzero(MASK)
RING = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]


def wired(rule, n=4, key="mask"):
    samples = pd.DataFrame(X[:, :n], columns=UNITS[:n])
    return read_point({"samples": samples, key: rule, "T": 3}).settings.wiring.keys()[key]


def warned(caplog):
    return "".join(r.getMessage() for r in caplog.records if r.levelname == "WARNING")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.npz"  # NumPy insists on this ending, and the readers ignore it


def virtual(file, values):
    layout = h5py.VirtualLayout(values.shape, float)
    for k, column in enumerate(values.T):
        layout[:, k] = h5py.VirtualSource(file.create_dataset(f"channel{k}", data=column * 1.0))
    file.create_virtual_dataset("B", layout)


def external(file, values):
    file.create_dataset("B", values.shape, float, external=[("raw.bin", 0, 8 * values.size)])


def sparse(file, values):
    rows = scipy.sparse.csr_array(values)
    file.update({f"B/{part}": getattr(rows, part) for part in ("data", "indices", "indptr")})
    file["B"].attrs.update({"encoding-type": "csr_matrix", "shape": values.shape})


@pytest.mark.parametrize(
    ("add", "form"),
    [(virtual, "a virtual"), (external, "a dataset stored in another"), (sparse, "a sparse")],
)
@pytest.mark.parametrize(
    ("read", "values", "expected"),
    [
        (lambda path: read_samples(path)[0], X, C),
        (lambda path: read_correlation(path)[0], C, C),
        (wired, MASK, MASK),
    ],
)
def test_a_plain_table_comes_first(path, caplog, add, form, read, values, expected):
    with h5py.File(path, "w") as file:
        file["A"] = values
        add(file, values[:, ::-1])
    assert_allclose(read(f"{path}::A"), expected, atol=1e-12)
    assert not warned(caplog)
    assert_allclose(read(path), expected, atol=1e-12)
    assert f"passed over 'B' ({form}" in warned(caplog)


def test_a_name_or_a_shape_still_chooses_another_form(path):
    with h5py.File(path, "w") as file:
        file["A"] = MASK.T
        sparse(file, MASK)
        file.move("B", "mask")
    assert wired(path) == MASK.tolist()
    with h5py.File(path, "w") as file:
        file["A"] = X
        sparse(file, MASK)
    assert wired(path) == MASK.tolist()


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_wider_virtual_table_of_the_same_samples_is_not_passed_over(path, turn):
    with h5py.File(path, "w") as file:
        file["A"] = X[:, :2]
        virtual(file, turn(X))
    with pytest.raises(InputError, match="'A'.*'B'.*--select"):
        read_samples(path)


def test_a_plain_table_comes_before_one_nested_in_a_cell(path, caplog):
    with h5py.File(path, "w") as file:
        file["A"], file["#refs#/a/rate"] = X.T, X[:9].T
        file["days"] = np.array([[file["#refs#/a"].ref]], h5py.ref_dtype)
        file["days"].attrs["MATLAB_class"] = "cell"
    assert_allclose(read_samples(path)[0], C, atol=1e-12)
    assert "passed over 'days{1}.rate'" in warned(caplog)


def in_json(path, table):
    links = [{"from": a, "to": b} for a, b in zip(UNITS[PRE], UNITS[POST], strict=True)]
    path.write_text(json.dumps({"A": table.tolist(), "links": links}))
    return "links"


def in_npz(path, table):
    np.savez(path, A=table, pre=UNITS[PRE], post=UNITS[POST])
    return "pre/post"


def in_sheets(path, table):
    book = openpyxl.Workbook()
    links = [("pre", "post"), *zip(UNITS[PRE], UNITS[POST], strict=True)]
    for title, rows in ("A", table.tolist()), ("links", links):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return "links"


@pytest.mark.parametrize("write", [in_json, in_npz, in_sheets])
def test_a_matrix_comes_before_a_list(path, caplog, write):
    name = write(path, MASK.T)
    assert wired(f"{path}::{name}") == MASK.tolist()
    assert wired(path) == MASK.T.tolist()
    assert f"'{name}'" in warned(caplog).partition("passed over")[2]


def test_a_table_that_is_not_square_does_not_hide_a_list(path):
    for write in in_json, in_npz:
        write(path, X[:4, :3])
        assert wired(path) == MASK.tolist()
    in_sheets(path, X[:4, :3])
    with pytest.raises(InputError, match="the sheets 'A', 'links'"):
        wired(path)


@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
@pytest.mark.parametrize("top", ["pre,post", "pre,post,x,y", "a,b,from,to", "from,to\n0,1,2,3"])
def test_a_matrix_may_be_headed_like_a_list(path, caplog, top, separator):
    np.savetxt(path, MASK, "%d", separator, header=top.replace(",", separator), comments="")
    assert wired(path) == MASK.tolist()
    if separator != " ":  # between spaces, a shorter line is a title and never a header
        assert "taken as a matrix" in warned(caplog)


def test_so_may_signs_a_frame_and_a_labelled_table_of_more_units(path):
    frame = pd.DataFrame(-MASK, columns=["pre", "post", "x", "y"])
    assert wired(frame) == wired(frame.set_axis(frame.columns)) == MASK.tolist()
    assert wired(frame, key="signs") == (-MASK).tolist()
    path.write_text("pre,post\n" + pd.DataFrame(MASK, UNITS, UNITS).to_csv())
    assert wired(path, 3) == MASK[:3, :3].tolist()


def test_what_is_valid_both_ways_is_refused_with_two_ways_on(path):
    header, body = "pre,post,weight\n", "1,2,3\n2,3,1\n3,1,1\n"
    path.write_text(header + body)
    for rule in path, pd.read_csv(path):
        with pytest.raises(InputError, match="3 by 3 matrix or a list.*remove.*last row twice"):
            wired(rule, 3)
    path.write_text(body)
    assert wired(path, 3) == (1 - np.eye(3)).tolist()
    path.write_text(header + body + "3,1,1\n")
    assert wired(path, 3) == RING


@pytest.mark.parametrize(
    ("text", "key", "expected"),
    [
        ("pre,post\n0,1\n1,0", "mask", [[0, 1], [1, 0]]),  # the same both ways
        ("pre,post,sign\n0,1,1\n1,2,1\n2,0,1", "signs", RING),  # 2 is no sign
        ("pre,post,weight,delay\nV1,V2,3,1\nV2,V1,0,1", "mask", [[0, 0], [1, 0]]),
        ("pre,post\n0,1\n1,2", "mask", [[0, 0, 0], [1, 0, 0], [0, 1, 0]]),
    ],
)
def test_a_square_list_is_still_read(path, text, key, expected):
    path.write_text(text)
    assert wired(path, len(expected), key) == expected


@pytest.mark.parametrize(
    "arrays",
    [
        {"pre": UNITS[PRE], "post": UNITS[POST]},
        {"target": POST, "source": PRE, "delay": np.ones(7), "rate": X[0]},
        {"from": PRE[:, None] + 1.0, "to": POST[:, None] + 1.0},
        {"pre": [*PRE, 3], "post": [*POST, 0], "weight": [5] * 7 + [0]},
        {"pre": 3 - PRE, "post": 3 - POST, "cells": UNITS[::-1]},
        {"pre": 4 - PRE, "post": 4 - POST, "cells": UNITS[::-1].astype("S")},
    ],
)
def test_arrays_of_senders_and_receivers_are_a_list(path, arrays):
    np.savez(path, **arrays)
    assert wired(path) == MASK.tolist()


def test_three_arrays_of_three_are_no_matrix(path):
    np.savez(path, pre=[0, 1, 2], post=[1, 2, 0], weight=[1, 1, 1], sign=[1, 1, 1])
    assert wired(path, 3) == wired(path, 3, "signs") == RING


def test_arrays_that_label_a_matrix_are_no_list(path, caplog):
    np.savez(path, A=MASK[::-1, ::-1], pre=UNITS[::-1], post=UNITS[::-1])
    assert wired(path) == MASK.tolist()
    assert not warned(caplog)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"pre": PRE, "post": POST[1:]}, "7 senders, but 6 receivers"),
        ({"pre": [], "post": []}, "lists no connections"),
        ({"pre": UNITS[PRE].astype(object), "post": UNITS[POST]}, "'pre' holds pickled objects"),
        ({"pre": PRE, "post": POST, "names": UNITS.astype(object)}, "'names' holds pickled"),
        ({"pre": PRE, "post": POST, "names": list("abcd")}, "names none of the inputs' units"),
        ({"pre": [1, 2], "post": [2, 3], "names": UNITS}, "a 0 or a 4 to show where they start"),
        ({"pre": [0, 9], "post": [2, 3], "names": UNITS}, "must count the 4 labels"),
    ],
)
def test_doubtful_arrays_are_refused_with_their_cause(path, arrays, cause):
    np.savez(path, **arrays)
    with pytest.raises(InputError, match=cause):
        wired(path)
