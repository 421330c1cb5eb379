"""Results as a notebook sees them: their repr, loops, xarray and pandas."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray
from toy_results import large, layered, named_matrices, results_of, unsure

from lpcsweep.errors import InputError
from lpcsweep.results.convert import TABLES
from lpcsweep.results.hdf.store import read_results

FILE = Path(__file__).parents[1] / "data" / "format1.h5"


@pytest.fixture(scope="module")
def stored():
    return read_results(FILE)


def test_results_are_a_short_sequence_of_sheets():
    results = results_of(layered(), large(70), complete=False)
    assert [sheet.grid.n for sheet in results] == [3, 70] and len(results) == 2
    assert 70 in results and 0 not in results and results[3] in results
    assert repr(results).splitlines() == [
        "<Results, unfinished",
        "  N=3: 9 c from 0.1 to 0.9, 30 T from 0.02 to 2, 18 transitions",
        "  N=70: c = 0.9 (a blend), 3 T from 0.1 to 1, 0 transitions>",
    ]
    assert repr(named_matrices(("a", "b"))).startswith("<Sheet N=3: 2 matrices, 10 T")
    assert len(repr(results_of(*[layered()] * 60))) < 600


def test_the_dataset_is_the_one_that_xarray_reads_from_the_file(stored):
    data = stored.to_xarray()
    with xarray.open_dataset(FILE, group="N2", engine="h5netcdf") as file:
        xarray.testing.assert_equal(data[list(file)], file)
    assert np.shares_memory(data.W.values, stored[2].points["W"])
    assert np.array_equal(data.cooling_E, stored[2].cooling["E"])


def test_several_sizes_need_a_choice_for_xarray_and_share_one_frame():
    results = results_of(named_matrices(("a", "b"), ("x", "y", "z")), unsure(layered(n=4)))
    with pytest.raises(InputError, match="N = 3, 4; choose one"):
        results.to_xarray()
    data = results.to_xarray(3)
    assert (list(data.matrix_name), list(data.unit_label)) == (["a", "b"], ["x", "y", "z"])
    points = results.to_pandas()
    assert points.groupby("N").size().to_dict() == {3: 20, 4: 270}
    assert np.array_equal(points[points.N == 4].settled, results[4].points["settled"].ravel())


def test_each_table_has_a_row_for_each_thing_stored(stored):
    sheet, frames = stored[2], {table: stored.to_pandas(table) for table in TABLES}
    for table in ("transitions", "boundaries", "special_points"):
        assert len(frames[table]) == len(getattr(sheet, table)) > 0
    assert np.array_equal(frames["minima"].F, sheet.minima["F"])
    assert np.array_equal(frames["branches"].c, sheet.grid.c[sheet.branches["line"]])
    assert set(frames["points"].phase) <= set(frames["phases"].name) <= set(frames["minima"].phase)
    assert replace(sheet, transitions=()).to_pandas("transitions").kind.empty
    with pytest.raises(InputError, match="no table 'jumps'; choose from points"):
        stored.to_pandas("jumps")


@pytest.mark.parametrize("library", ["xarray", "pandas"])
def test_a_missing_library_is_named_with_its_remedy(stored, monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=f"pip install {library}"):
        getattr(stored, f"to_{library}")()
