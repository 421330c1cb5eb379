"""A formula that was never calculated is refused where it is needed, and named where it is not."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from reading_support import read_correlation, read_samples

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.point import read_point
from lpcsweep.inputs.matrices import read_weights

X = np.random.default_rng(5).normal(size=(20, 3))
C = np.corrcoef(X.T)
UNITS = ["V1", "V2", "LGN"]
SUM = "=SUM(A1:A2)"


@pytest.fixture(params=[b"", b"0"], ids=["blank", "zero"])
def sheet(request, tmp_path):
    """Some programs store no result, and others 0."""

    def write(*rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(stream := io.BytesIO())
        with zipfile.ZipFile(stream) as source, zipfile.ZipFile(tmp_path / "book", "w") as copy:
            for member in source.namelist():
                result = b"<v>%s</v>" % request.param
                copy.writestr(member, re.sub(rb"<v ?/>|<v></v>", result, source.read(member)))
        return tmp_path / "book"

    return write


def refused(cell):
    return pytest.raises(InputError, match=f"cell {cell}: this formula was never calculated[^(]*$")


def mask_of(path):
    point = read_point({"correlation": C, "mask": path, "T": 1})
    return point.settings.wiring.keys()["mask"]


def test_a_column_of_samples_matters_only_if_it_is_a_unit(sheet, caplog):
    path = sheet([*UNITS, "sum"], *([*row, SUM] for row in X.tolist()))
    assert_allclose(read_samples(path, units="1-3")[0], C, atol=1e-14)
    (record,) = caplog.records
    assert record.levelname == "WARNING" and "never calculated (D2, D3, ..., D21)" in record.message
    for keys in {}, {"drop_silent": True}, {"drop_missing": True}:
        with refused("D2"):
            read_samples(path, **keys)


def test_so_does_a_row_if_the_units_are_rows(sheet):
    rows = X.T.tolist()
    path = sheet(*rows, [0.5, SUM, *rows[0][2:]])
    assert_allclose(read_samples(path, transpose=True, units="1-3")[0], C, atol=1e-14)
    with refused("B4"):
        read_samples(path, transpose=True)


def test_a_title_and_the_other_triangle_are_not_needed(sheet):
    assert_allclose(read_samples(sheet(["Made", SUM], UNITS, *X.tolist()))[0], C, atol=1e-14)
    rows = [[C[i, j] if j <= i else SUM for j in range(3)] for i in range(3)]
    assert_allclose(read_correlation(sheet(*rows))[0], C, atol=1e-14)
    with refused("B1"):
        read_correlation(sheet([1, SUM, 0.1], [SUM, 1, 0.2], [0.1, 0.2, 1]))


def test_a_formula_is_never_taken_for_no_connection(sheet):
    rows = [[None, *UNITS, "sum"], ["V1", SUM, 1, 0, SUM], ["V2", 1, 0, 1, SUM], ["LGN", 1, 0, 0]]
    assert mask_of(sheet(*rows)) == [[0, 1, 0], [1, 0, 1], [1, 0, 0]]
    rows[2][3] = SUM
    with refused("D3"):
        mask_of(sheet(*rows))
    with refused("C2"):
        mask_of(sheet(["pre", "post", "weight"], [1, 2, SUM], [2, 3, SUM]))
    with refused("B1"):
        read_weights(sheet([0, SUM, 0.1], [0.3, 0, 0.2], [0.1, 0.2, 0]))
