"""Each format's own conventions for order, links and missing values, and what cannot be read."""

import bz2
import gzip
import io
import json
import lzma
import os
import pickle
import struct
import zipfile
from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
import xarray as xr
from numpy.testing import assert_allclose
from reading_support import read_correlation, read_samples

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.point import read_point
from lpcsweep.inputs.formats.isolation import isolated

DATA = Path(__file__).parents[1] / "data" / "inputs"
X = np.loadtxt(DATA / "rec.csv", delimiter=",", skiprows=1)
UNITS = ("V1", "V2", "LGN", "MT")
MASK = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [1, 1, 0, 0]])


def is_clean(source, samples=X, **keys):
    C, labels = read_samples(source, **keys)
    assert_allclose(C, np.corrcoef(samples.T), atol=1e-12)
    return labels


def is_the_mask(source, mask=MASK):
    wiring = read_point({"samples": DATA / "rec.csv", "mask": source, "T": 3}).settings.wiring
    return wiring.keys()["mask"] == mask.tolist()


def warned(caplog):
    return "".join(r.getMessage() for r in caplog.records if r.levelname == "WARNING")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("pandas_counts.h5", UNITS),
        ("pandas_table.h5", UNITS),
        ("virtual.h5::traces", ()),
        ("linked.h5", ()),
        ("linked.h5::processed/traces", ()),
        ("user_block.h5", ()),
    ],
)
def test_each_file_is_the_clean_recording(name, labels):
    assert is_clean(DATA / name) == labels


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("unwritten.nc", "row 58, column 1: the value is missing.*--drop-missing"),
        ("formulas.xlsx", "cell B11: this formula was never calculated"),
        ("virtual.h5", "'position'.*'traces'"),
        ("damaged.mat", "damaged"),
    ],
)
def test_each_file_is_refused_with_its_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        read_samples(DATA / name)


def test_a_crash_of_the_reader_is_an_exception():
    assert isolated(lambda: X).tolist() == X.tolist()
    with pytest.raises(RuntimeError, match="crashed"):
        isolated(os.abort)


def test_a_compression_is_read_or_names_its_package():
    if find_spec("hdf5plugin"):
        is_clean(DATA / "blosc.h5")
    else:
        with pytest.raises(InputError, match="Blosc.*pip install hdf5plugin"):
            read_samples(DATA / "blosc.h5")


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_file_is_unpacked(path, module):
    packed = module.compress((DATA / "edges.csv").read_bytes())
    path.write_bytes(packed)
    assert is_the_mask(path)
    path.write_bytes(packed[:-9])
    with pytest.raises(InputError, match="truncated compressed file"):
        is_the_mask(path)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_each_sparse_layout_keeps_its_direction(path, layout):
    matrix = scipy.sparse.coo_array(MASK).asformat(layout)
    for write in scipy.sparse.save_npz, scipy.io.mmwrite:
        write(stream := io.BytesIO(), matrix)
        path.write_bytes(stream.getvalue())
        assert is_the_mask(path)


def test_indices_outside_a_sparse_matrix_are_damage(path):
    parts = dict(np.load(DATA / "mask_sparse.npz"))
    parts["indices"][0] = 2**30
    np.savez(path, **parts)
    with pytest.raises(InputError, match="damaged"):
        is_the_mask(f"{path}.npz")


def test_programs_that_store_columns_first_are_not_transposed(path):
    assert is_the_mask(DATA / "mask_octave.h5")
    assert is_the_mask(DATA / "mask_octave.h5::mask/value")
    with h5py.File(path, "w", userblock_size=512) as file:
        file["A"] = MASK.T
    with path.open("r+b") as file:
        file.write(b"HDF5-based Julia Data Format")
    assert is_the_mask(path)
    columns = scipy.sparse.csc_array(MASK)
    with h5py.File(path, "w") as file:
        file["A/type"] = np.bytes_("sparse matrix")
        file["A"].attrs["OCTAVE_NEW_FORMAT"] = 1
        parts = {"cidx": columns.indptr, "ridx": columns.indices, "data": columns.data}
        file.update({f"A/value/{key}": part[:, None] for key, part in parts.items()})
        file["A/value/nr"] = file["A/value/nc"] = 4
    assert is_the_mask(path)


def test_json_lists_connections_as_objects(path):
    links = [{"source": UNITS[j], "target": UNITS[i]} for i, j in np.argwhere(MASK)]
    for content in links, {"directed": True, "nodes": [{"id": "V1"}], "links": links}:
        path.write_text(json.dumps(content))
        assert is_the_mask(path)
    path.write_text("\n".join(map(json.dumps, links)))
    assert is_the_mask(path)


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
@pytest.mark.parametrize(
    ("notes", "bad"),
    [({}, 9.969209968386869e36), ({"missing_value": -99.0}, -99), ({"valid_range": [-9, 9]}, 10)],
)
def test_netcdf_marks_missing_values_in_several_ways(path, engine, notes, bad):
    rate = xr.DataArray(np.vstack([X, [1, bad, 1, 1]]), dims=("t", "unit"), attrs=notes)
    data = xr.Dataset({"rate": rate}, {"unit": list(UNITS)})
    data.to_netcdf(path, engine=engine, encoding={"rate": {"_FillValue": None}})
    with pytest.raises(InputError, match="row 61, column 2: the value is missing"):
        read_samples(path)
    assert is_clean(path, drop_missing=True) == UNITS


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_each_axis_of_netcdf_has_its_own_labels(path, engine):
    labels = {"post": list(UNITS[::-1]), "pre": list(UNITS)}
    xr.DataArray(MASK[::-1] * 1.0, labels, name="A").to_netcdf(path, engine=engine)
    assert is_the_mask(path)


def test_what_hdf5_never_held_is_missing(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("padded", (70, 4), float, fillvalue=-1)[:60] = X
        file["part"] = X
        layout = h5py.VirtualLayout((70, 4), float)
        layout[:60] = h5py.VirtualSource(file["part"])
        file.create_virtual_dataset("virtual", layout)
    for name in "padded", "virtual":
        is_clean(f"{path}::{name}", drop_missing=True)


def test_a_table_in_another_file_is_passed_over_with_a_warning(path, caplog):
    with h5py.File(path, "w") as file:
        file["position"] = X
        file["traces"] = h5py.ExternalLink("other.h5", "/X")
        file["circle"] = h5py.SoftLink("/circle")
    is_clean(path, select="position")
    assert not warned(caplog)
    is_clean(path)
    assert warned(caplog).endswith("passed over 'traces' (a link to other.h5::/X)")
    for select, cause in ("traces", "other.h5::/X"), ("circle", "no 'circle'"):
        with pytest.raises(InputError, match=cause):
            read_samples(path, select=select)
    with pytest.raises(InputError, match="not square.*passed over 'traces'"):
        is_the_mask(path)


def test_a_link_that_is_named_as_the_rule_is_not_passed_over(path):
    with h5py.File(path, "w") as file:
        file["other"], file["mask"] = MASK.T, h5py.ExternalLink("other.h5", "/X")
    with pytest.raises(InputError, match="'mask' is a link"):
        is_the_mask(path)


@pytest.mark.parametrize("scale", [2.0, "none"])
def test_plain_hdf5_is_not_scaled(path, scale):
    with h5py.File(path, "w") as file:
        file.create_dataset("C", data=np.eye(2)).attrs["scale_factor"] = scale
    assert read_correlation(path)[0].tolist() == np.eye(2).tolist()


def test_a_users_arrays_may_look_like_those_of_a_convention(path):
    np.savez(path, data=X, format="dense", shape=X.shape, indices=np.arange(4))
    is_clean(f"{path}.npz")
    np.savez(path, X=X, notes=np.array((1, None), dtype=[("day", int), ("rig", object)]))
    is_clean(f"{path}.npz")
    path.write_text(json.dumps({"X": X.tolist(), "epochs": [{"from": 0, "to": 9}]}))
    is_clean(path)


def test_the_index_of_a_pandas_table_is_no_unit_and_pickled_labels_are_done_without():
    assert is_clean(DATA / "pandas_odd.h5::levels") == UNITS
    assert is_clean(DATA / "pandas_odd.h5::pickled/block0_values") == ()
    with pytest.raises(InputError, match=r"'pickled/block0_values' \(60×4\)"):
        read_samples(DATA / "pandas_odd.h5")


def test_a_link_may_call_a_node_by_its_place_or_its_id(path):
    for first, name in (0, "name"), (70, "label"):
        nodes = [
            {name: u} | ({"id": first + k} if first else {}) for k, u in enumerate(UNITS[::-1])
        ]
        places = (first + 3 - np.argwhere(MASK)).tolist()
        links = [{"source": j, "target": i} for i, j in places]
        path.write_text(json.dumps({"nodes": nodes, "links": links}))
        assert is_the_mask(path)


def test_a_list_that_calls_itself_undirected_goes_both_ways(path):
    pairs = [(UNITS[j], UNITS[i]) for i, j in np.argwhere(MASK)]
    links = [{"source": a, "target": b} for a, b in pairs]
    path.write_text(json.dumps({"directed": False, "edges": links}))
    assert is_the_mask(path, MASK | MASK.T)
    path.write_text("Source,Target,Type\nV1,V2,Undirected\nLGN,MT,Directed\n")
    assert is_the_mask(path, np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0]]))


def test_matlab_73_has_structs_in_cells_and_tables_of_its_own(path, caplog):
    with h5py.File(path, "w") as file:
        file["#refs#/a/rate"] = X.T
        file["days"] = np.array([[file["#refs#/a"].ref]], h5py.ref_dtype)
        file["days"].attrs["MATLAB_class"] = "cell"
        file["T"] = np.zeros((1, 6), np.uint32)
        file["T"].attrs.update(MATLAB_class="table", MATLAB_object_decode=3)
    is_clean(f"{path}::days{{1}}.rate")
    is_clean(path)
    assert warned(caplog).endswith("passed over 'T' (a MATLAB table)")
    with pytest.raises(InputError, match="MATLAB table.*writetable"):
        read_samples(f"{path}::T")


def test_a_table_in_an_older_mat_file_is_named(path):
    def element(kind, data):
        return struct.pack("=II", kind, len(data)) + data + bytes(-len(data) % 8)

    scipy.io.savemat(stream := io.BytesIO(), {"x": [1]})
    head, reference = stream.getvalue()[:128], stream.getvalue()[128:]
    names = b"".join(element(1, text) for text in (b"T", b"MCOS", b"table"))
    path.write_bytes(head + element(14, element(6, struct.pack("=II", 17, 0)) + names + reference))
    with pytest.raises(InputError, match="'T' is a MATLAB table"):
        read_samples(path)


def test_records_may_have_many_fields_in_any_script(path):
    wide = np.random.default_rng(1).normal(size=(3, 600))
    names = tuple(f"細胞 number {k}" for k in range(600))
    with pytest.warns(UserWarning, match="format 3.0"):
        np.save(path, np.rec.fromarrays(wide.T, names=names))
    assert is_clean(f"{path}.npy", wide[:, :2], units="1-2") == names[:2]


def test_a_strict_workbook_is_read_and_calculated_formulas_are_trusted(path):
    book = openpyxl.Workbook()
    for row in [UNITS, *X.tolist()]:
        book.active.append(row)
    book.active["A2"] = "=1-0.7236"
    book.save(usual := io.BytesIO())
    path.write_bytes(usual.getvalue())
    with pytest.raises(InputError, match="cell A2: this formula was never calculated"):
        read_samples(path)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(path, "w") as strict:
        for member in source.namelist():
            text = source.read(member).decode().replace("</f><v />", "</f><v></v>")
            for space in "spreadsheetml", "officeDocument":
                old = f"schemas.openxmlformats.org/{space}/2006/"
                text = text.replace(old, f"purl.oclc.org/ooxml/{space}/")
            strict.writestr(member, text.replace("</f><v></v>", "</f><v>0.2764</v>"))
    assert is_clean(path) == UNITS


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (pickle.dumps(X), "a pickle"),
        (gzip.compress(b"RDX3\nX\n\0\0"), "R's own format"),
        (b"PAR1\x15\x04\0", "Parquet"),
        (b'<?xml version="1.0"?><graphml/>', "XML"),
        (b"graph [\n  directed 1\n]", "GML"),
        (b"*Vertices 2\n1 V1 0.1 0.2\n2 V2 0.3 0.4", "Pajek"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(path, content, kind):
    path.write_bytes(content)
    with pytest.raises(InputError, match=kind):
        read_samples(path)


def test_a_feature_says_what_was_read(path, caplog):
    with h5py.File(path, "w") as file:
        file["phi"], file["more"] = X[0], h5py.ExternalLink("other.h5", "/X")
    read_point({"energy": "absolute", "feature": path, "c": 0.9, "T": 1})
    assert "(phi): a feature of 4 units; passed over 'more'" in warned(caplog)
