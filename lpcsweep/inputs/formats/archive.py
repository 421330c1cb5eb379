"""Zip files, which are workbooks, NumPy's .npz, or SciPy's sparse .npz."""

from functools import partial
from typing import Any, BinaryIO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, ZipFile

from numpy.typing import NDArray

from lpcsweep.errors import InputError
from lpcsweep.inputs.formats import npy, parallel, sparse
from lpcsweep.inputs.formats.columns import texts
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import SPARSE, Entry
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import check_bytes
from lpcsweep.limits import MAX_WORKBOOK_BYTES, check_array

_OTHERS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb): save it as .xlsx",
    "content.xml": "an OpenDocument file (.ods): save it as .xlsx or CSV",
}
_METHODS = (ZIP_STORED, ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA)
_SPARSE_PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets")
_SPARSE_LAYOUTS = ("csr", "csc", "coo", "dia", "bsr")


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    with ZipFile(stream) as archive:
        members = archive.namelist()
        if any(m.flag_bits & 1 or m.compress_type not in _METHODS for m in archive.infolist()):
            raise InputError(
                f"{wanted.name} is a zip archive with a password or an uncommon compression: "
                "unpack it"
            )
        if "xl/workbook.xml" in members:
            from lpcsweep.inputs.formats import workbook

            unpacked = sum(member.file_size for member in archive.infolist())
            check_bytes(unpacked, MAX_WORKBOOK_BYTES, f"{wanted.name}, unpacked,")
            return workbook.read(stream, archive, wanted)
        entries = {
            name: npy.entry(name, partial(archive.open, member))
            for member in members
            if (name := member.removesuffix(".npy")) != member
        }
        if not entries:
            other = (
                "a zip archive, but neither .xlsx nor .npz: unpack it, or save it as one of those"
            )
            kind = next((_OTHERS[member] for member in members if member in _OTHERS), other)
            raise InputError(f"{wanted.name} is {kind}")
        if _is_sparse(entries):
            parts = {name: entries.pop(name) for name in _SPARSE_PARTS if name in entries}
            entries[""] = _sparse(stream, parts, wanted.name)
        found = list(entries.values())
        if wanted.is_rule and (listed := parallel.entry(found, wanted)):
            found.append(listed)
        return choose(found, wanted)


def _is_sparse(entries: dict[str, Entry]) -> bool:
    """A user's own arrays may have the same names as SciPy's."""
    if not (entries.keys() >= set(_SPARSE_PARTS[:3]) and entries.keys() & _SPARSE_PARTS[3:]):
        return False
    layout = entries["format"]
    short = not layout.shape and layout.dtype.kind in "SU" and layout.dtype.itemsize <= 12
    return short and texts(layout.load().ravel())[0] in _SPARSE_LAYOUTS


def _sparse(stream: BinaryIO, parts: dict[str, Entry], name: str) -> Entry:
    for part in parts.values():
        check_array(part.shape, name, part.dtype.itemsize)

    def load() -> NDArray[Any]:
        from scipy.sparse import load_npz

        stream.seek(0)
        return sparse.of_scipy(load_npz(stream))

    return Entry("", tuple(parts["shape"].load().tolist()), parts["data"].dtype, load, form=SPARSE)
