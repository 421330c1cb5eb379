"""The values of one HDF5 dataset, wherever in the file they lie and however they are packed."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError
from lpcsweep.inputs.formats import netcdf, sparse
from lpcsweep.inputs.formats.columns import texts
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.formats.entry import EXTERNAL, SPARSE, VIRTUAL, Entry
from lpcsweep.inputs.formats.hdf5 import links
from lpcsweep.limits import check_array

_FILTERS = {307: "BZip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle", 32013: "ZFP"}
_FILTERS |= {32015: "Zstandard", 32026: "Blosc2"}  # by their registered numbers


def entry(name: str, dataset: h5py.Dataset, wanted: Wanted, columns_first: bool = False) -> Entry:
    if obstacle := _obstacle(dataset):
        return Entry.unreadable(name, obstacle, dataset.shape)
    read = partial(stored, dataset, wanted.part(name))
    if dataset.dtype.hasobject and h5py.check_string_dtype(dataset.dtype):
        return Entry(name, dataset.shape, np.dtype(str), lambda: np.array(texts(read().ravel())))
    if dataset.dtype == "S1" and dataset.ndim == 2 and _is_netcdf(dataset):
        dtype = np.dtype(f"S{dataset.shape[1] or 1}")
        return Entry(name, dataset.shape[:1], dtype, lambda: netcdf.joined(read()))
    if columns_first:
        return Entry(name, dataset.shape[::-1], dataset.dtype, lambda: read().T)

    def load() -> NDArray[Any]:
        values = read()
        if values.dtype.kind not in "iuf":
            return values
        notes = dict(_notes(dataset))
        # Where samples were never written, HDF5 gives the value that the file has for that.
        if wanted.role == "samples" and dataset.fillvalue and not _is_netcdf(dataset):
            notes.setdefault("_FillValue", dataset.fillvalue)
        values = netcdf.decoded(values, notes, default_fill=_is_netcdf(dataset))
        return np.where(_mapped(dataset), values, np.nan) if dataset.is_virtual else values

    return Entry(name, dataset.shape, dataset.dtype, load, partial(_scales, dataset, wanted))


def form(dataset: h5py.Dataset) -> str:
    return VIRTUAL if dataset.is_virtual else EXTERNAL if dataset.external else ""


def sparse_entry(name: str, group: h5py.Group) -> Entry | None:
    """A matrix of compressed rows or columns, as AnnData and h5sparse store one."""
    kind = text(group, "encoding-type") or text(group, "h5sparse_format")
    shape = group.attrs.get("shape", group.attrs.get("h5sparse_shape")) if kind else None
    if kind[:3] not in ("csr", "csc") or shape is None:
        return None
    parts = (links.find(group, part) for part in ("indptr", "indices", "data"))
    matrix = compressed(name, (int(shape[0]), int(shape[1])), list(parts), kind[:3] == "csc")
    return replace(matrix, form=SPARSE)


def compressed(name: str, shape: tuple[int, int], parts: list[Any], columns: bool) -> Entry:
    """From the datasets of starts, places and values. A matrix of zeros may lack the last two."""

    def load() -> NDArray[Any]:
        arrays = [np.empty(0) if part is None else stored(part, name) for part in parts]
        return sparse.of_rows(shape[::-1], *arrays).T if columns else sparse.of_rows(shape, *arrays)

    dtype = np.dtype(float if parts[2] is None or parts[2].dtype.kind in "biuf" else complex)
    return Entry(name, shape, dtype, load)


def stored(dataset: h5py.Dataset, name: str) -> NDArray[Any]:
    """The values as they are in the file."""
    if obstacle := _obstacle(dataset):
        raise InputError(f"{name} {obstacle}")
    check_array(dataset.shape, name, dataset.dtype.itemsize)
    if _lacking(dataset):
        with suppress(ImportError):
            import_module("hdf5plugin")  # which registers its filters
    try:
        return np.asarray(dataset[()])
    except OSError:
        if not (lacking := _lacking(dataset)):
            raise
    if lacking[0] in _FILTERS:
        way = "which the package hdf5plugin reads: pip install hdf5plugin"
        raise InputError(f"{name} is compressed with {_FILTERS[lacking[0]]}, {way}")
    raise InputError(
        f"{name} is compressed with HDF5's filter {lacking[0]}, which is not installed; try the "
        "package hdf5plugin, or save it with gzip"
    )


def text(item: Any, attribute: str) -> str:
    value = item.attrs.get(attribute, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _lacking(dataset: h5py.Dataset) -> list[int]:
    """The filters that its values, or those of its sources, need in vain."""
    if dataset.is_virtual:
        return [number for source in _sources(dataset) for number in _lacking(source)]
    plan = dataset.id.get_create_plist()
    numbers = (plan.get_filter(i)[0] for i in range(plan.get_nfilters()))
    return [number for number in numbers if not h5py.h5z.filter_avail(number)]


def _sources(dataset: h5py.Dataset) -> list[Any]:
    """Those of a virtual dataset; None for each that is not in this file."""
    places = dict.fromkeys((s.file_name, s.dset_name) for s in dataset.virtual_sources())
    return [links.find(dataset.file, path) if file == "." else None for file, path in places]


def _obstacle(dataset: h5py.Dataset) -> str:
    def is_plain(item: Any) -> bool:
        return isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)

    if all(map(is_plain, _sources(dataset) if dataset.is_virtual else [dataset])):
        return ""
    return "takes its values from elsewhere, and only the file named is read; save them in it"


def _mapped(dataset: h5py.Dataset) -> NDArray[np.bool_]:
    """Where a virtual dataset has a source. Elsewhere it reads as its fill value."""
    with h5py.File(io.BytesIO(), "w") as scratch:
        marks = scratch.create_dataset("marks", dataset.shape, np.uint8)
        for source in dataset.virtual_sources():
            ones = np.ones(source.vspace.get_select_npoints(), np.uint8)
            marks.id.write(h5py.h5s.create_simple(ones.shape), source.vspace, ones)
        return marks[()] > 0


def _is_netcdf(dataset: h5py.Dataset) -> bool:
    if "_NCProperties" in dataset.file.attrs or "_Netcdf4Coordinates" in dataset.attrs:
        return True
    return "DIMENSION_LIST" in dataset.attrs and bool(dataset.fillvalue)  # from older libraries


def _notes(dataset: h5py.Dataset) -> list[tuple[str, Any]]:
    """HDF5 itself gives a scale no meaning, so that counts only where netCDF's ways are kept."""
    packed = _is_netcdf(dataset) or "_FillValue" in dataset.attrs
    names = netcdf.ATTRIBUTES + netcdf.PACKING * packed
    return [(name, dataset.attrs[name]) for name in names if name in dataset.attrs]


def _scales(dataset: h5py.Dataset, wanted: Wanted) -> list[Sequence[str]]:
    """The labels that are attached to each axis. For a rule, whole numbers are labels too."""
    found: list[Sequence[str]] = [() for _ in dataset.shape]
    kinds = "SUiu" if wanted.is_rule else "SU"
    for number, axis in enumerate(dataset.dims):
        with suppress(KeyError, RuntimeError):  # a copy of a dataset keeps dead references
            scales = (entry("", scale, wanted) for scale in axis.values() if scale.shape)
            scale = next((s for s in scales if s.dtype.kind in kinds and len(s.shape) == 1), None)
            found[number] = texts(scale.load()) if scale else ()
    return found
