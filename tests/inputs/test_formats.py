"""Each format as its own programs write it: whole, ambiguous, truncated and oversized."""

import datetime
import io
import re
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from reading_support import read_correlation, read_samples

from lpcsweep import limits
from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import config_from_mapping

pytestmark = pytest.mark.filterwarnings("error")

X = np.random.default_rng(3).normal(size=(30, 3))
C = np.corrcoef(X.T)
LABELS = ("V1", "V2", "LGN")
# As many matrices as units, so that only a format's convention tells the axis of the stack.
STACK = np.stack([np.eye(3), C, np.diag([1.0, 2, 3])])


def npz(path, **arrays):
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file[name] = array.astype(h5py.string_dtype()) if array.dtype.kind == "U" else array


def mat(path, **arrays):
    cells = {name: a.astype(object) for name, a in arrays.items() if a.dtype.kind == "U"}
    scipy.io.savemat(path, arrays | cells, appendmat=False, do_compression=True)


def mat73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            if array.dtype.kind != "U":
                file[name] = array.T
                continue
            cells = file.create_dataset(name, (1, len(array)), h5py.ref_dtype)
            for place, text in enumerate(array):
                codes = np.frombuffer(text.encode("utf-16-le"), "<u2")[:, None]
                cell = file.create_dataset(f"#refs#/{name}{place}", data=codes)
                cell.attrs["MATLAB_class"] = np.bytes_("char")
                cells[0, place] = cell.ref
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def xlsx(path, **sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)


def npy(path, X):
    with path.open("wb") as file:
        np.save(file, X)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"  # the contents tell the format


@pytest.mark.parametrize("write", [npz, hdf5, mat, mat73])
def test_the_one_table_is_found_with_the_labels_beside_it(path, write):
    write(path, X=X, rate=np.array([[30.0]]), times=np.arange(30.0), names=np.array(LABELS))
    found, labels = read_samples(path)
    assert_allclose(found, C, atol=1e-15)
    assert labels == LABELS
    write(path, X=X.T, names=np.array(LABELS))
    found, labels = read_samples(path, transpose=True, units="LGN,1")
    assert_allclose(found, np.corrcoef(X[:, [2, 0]].T), atol=1e-15)
    assert labels == ("LGN", "V1")


@pytest.mark.parametrize("write", [npz, hdf5, mat, mat73, xlsx])
def test_several_tables_are_listed_until_one_is_selected(path, write):
    write(path, early=X[:9], late=X)
    with pytest.raises(InputError, match="'early'.*'late'.*--select"):
        read_samples(path)
    with pytest.raises(InputError, match="no 'lat' to --select.*'late'"):
        read_samples(path, select="lat")
    assert_allclose(read_samples(path, select="late")[0], C, atol=1e-15)


@pytest.mark.parametrize(("write", "axis"), [(npy, 0), (npz, 0), (hdf5, 0), (mat, 2), (mat73, 2)])
def test_a_stack_is_a_list_of_matrices(path, write, axis):
    write(path, X=np.moveaxis(STACK, 0, axis))
    (grid,) = config_from_mapping({"correlation": path, "T": 1}).grids
    assert_allclose(grid.matrices, STACK, atol=1e-15)
    assert len(set(grid.names)) == 3
    assert_allclose(read_correlation(path, select=2)[0], C, atol=1e-15)
    with pytest.raises(InputError, match="a stack of 3.*--select"):
        read_correlation(path)
    with pytest.raises(InputError, match="from 1 to 3"):
        read_correlation(path, select=4)
    write(path, X=np.moveaxis(STACK[:2], 0, 2 - axis))
    assert_allclose(read_correlation(path, select=2)[0], C, atol=1e-15)


def test_matlabs_structs_cells_and_sparse_matrices_are_reached(path):
    trials = np.empty(2, dtype=object)
    trials[:] = [X[:5], X]
    data = {"trial": trials, "label": np.array(LABELS, dtype=object)}
    scipy.io.savemat(path, {"data": data, "S": scipy.sparse.csc_array(C)}, appendmat=False)
    found, labels = read_samples(path, select="data.trial{2}")
    assert_allclose(found, C, atol=1e-15)
    assert labels == LABELS
    assert_allclose(read_correlation(path)[0], C, atol=1e-15)
    mat73(path)
    sparse = scipy.sparse.csc_array(STACK[2])
    with h5py.File(path, "r+") as file:
        file["S/data"], file["S/ir"], file["S/jc"] = sparse.data, sparse.indices, sparse.indptr
        file["S"].attrs["MATLAB_sparse"] = 3
    assert_array_equal(read_correlation(path)[0], STACK[2])


def test_a_sheet_may_have_titles_gaps_dates_and_numbers_as_text(path):
    day = datetime.datetime(2024, 5, 1)
    rows = [[None, day, str(x), y, f" {z} ", "ok" if x > 0 else None] for x, y, z in X.tolist()]
    head = [["Mouse 4"], [], [None, "when", *LABELS, "note"]]
    xlsx(path, notes=[["Recorded by", "us"]], data=[*head, *rows[:9], [], *rows[9:], ["The end"]])
    found, labels = read_samples(path)
    assert_allclose(found, C, atol=1e-14)
    assert labels == LABELS


def test_a_bad_cell_of_a_sheet_is_named(path):
    xlsx(path, data=[[], LABELS, *X[:5], [1, "#DIV/0!", 2], *X[5:]])
    with pytest.raises(InputError, match=r"\(data\), row 8, column 2: '#DIV/0!'.*--drop-missing"):
        read_samples(path)
    assert_allclose(read_samples(path, drop_missing=True)[0], C, atol=1e-14)


def test_data_frames_records_and_masked_arrays_are_tables():
    frame = pd.DataFrame(X, columns=LABELS).assign(time=np.arange(30) / 10, stimulus="tone")
    for data in frame, frame.to_records(index=False), frame.astype({"V1": str, "V2": "Float64"}):
        found, labels = read_samples(data)
        assert_allclose(found, C, atol=1e-15)
        assert labels == LABELS
    assert read_samples(frame[list(LABELS)].T, transpose=True)[1] == LABELS
    assert read_correlation(frame[list(LABELS)].corr())[1] == LABELS
    masked = np.ma.masked_greater(np.vstack([X, [0, 99, 0]]), 50)
    assert_allclose(read_samples(masked, drop_missing=True)[0], C, atol=1e-15)
    assert_allclose(read_samples(X.tolist())[0], C, atol=1e-15)


def test_nothing_is_unpickled_and_no_other_file_is_opened(path, tmp_path):
    class Payload:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    npz(path, X=np.array([[Payload()] * 2] * 2))
    with pytest.raises(InputError, match="pickled"):
        read_samples(path)
    assert not (tmp_path / "ran").exists()
    hdf5(tmp_path / "other", X=X)
    (tmp_path / "raw").write_bytes(X.tobytes())
    with h5py.File(path, "w") as file:
        file["link"] = h5py.ExternalLink(tmp_path / "other", "X")
        file.create_dataset("raw", X.shape, float, external=[(tmp_path / "raw", 0, X.nbytes)])
    with pytest.raises(InputError, match="no table"):
        read_samples(path)


@pytest.mark.parametrize("write", [npy, npz, hdf5, mat, mat73, xlsx])
def test_a_truncated_file_gets_one_line(path, write):
    write(path, X=X)
    whole = path.read_bytes()
    for length in 20, len(whole) // 2, len(whole) - 9:
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=rf"\A{re.escape(str(path))} is .*truncated.*\Z"):
            read_samples(path)


def oversized(path, kind):
    """A small file, or one with a hole, that declares too much."""
    header = io.BytesIO()
    shape = (10**6, 1000)
    fields = {"shape": shape, "descr": "<f8", "fortran_order": False}
    np.lib.format.write_array_header_1_0(header, fields)
    if kind == "text":
        with path.open("wb") as file:
            file.truncate(limits.MAX_TEXT_BYTES + 1)
    elif kind == "npy":
        path.write_bytes(header.getvalue())
    elif kind == "npz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("X.npy", header.getvalue())
    elif kind == "xlsx":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("xl/workbook.xml", "")
            archive.filelist[0].file_size = limits.MAX_WORKBOOK_BYTES + 1
    elif kind == "mat":
        mat(path)
        element = zlib.compress(struct.pack("=II", 14, 2**32 - 8))
        path.write_bytes(path.read_bytes() + struct.pack("=II", 15, len(element)) + element)
    else:
        (mat73 if kind == "mat73" else hdf5)(path)
        with h5py.File(path, "r+") as file:
            file.create_dataset("X", shape, float, chunks=True)


@pytest.mark.parametrize("kind", ["text", "npy", "npz", "xlsx", "mat", "mat73", "hdf5"])
def test_an_oversized_file_is_refused_before_it_is_read(path, kind):
    oversized(path, kind)
    with pytest.raises(InputError, match=r"\A.*is too large.*limit.*\Z"):
        read_samples(path)
