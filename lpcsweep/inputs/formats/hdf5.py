"""The datasets of an HDF5 file, our own results files among them."""

from functools import partial
from typing import Any, BinaryIO

import h5py
import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.formats.contents import Entry, Wanted, choose, texts
from lpcsweep.inputs.tables.table import Table
from lpcsweep.results.hdf.stream import CheckedStream


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    with h5py.File(CheckedStream(stream), "r") as file:
        return choose(
            [_entry(*item) for item in members(file).items() if is_stored(item[1])], wanted
        )


def members(file: h5py.File) -> dict[str, Any]:
    """The groups and datasets by their path. No link to another file is followed."""
    found: dict[str, Any] = {}
    file.visititems(found.__setitem__)
    return found


def is_stored(item: Any) -> bool:
    """Whether this is a dataset whose values lie in the file itself."""
    return (
        isinstance(item, h5py.Dataset)
        and bool(item.shape)
        and not (item.external or item.is_virtual)
    )


def _entry(name: str, dataset: h5py.Dataset) -> Entry:
    if dataset.dtype.hasobject and h5py.check_string_dtype(dataset.dtype):
        return Entry(
            name, dataset.shape, np.dtype(str), lambda: np.array(texts(dataset[()].ravel()))
        )
    return Entry(name, dataset.shape, dataset.dtype, partial(_values, dataset))


def _values(dataset: h5py.Dataset) -> NDArray[Any]:
    values = dataset[()]
    if values.dtype.kind in "iuf" and "_FillValue" in dataset.attrs:  # netCDF's missing value
        values = np.where(values == dataset.attrs["_FillValue"], np.nan, values)
        values = values * dataset.attrs.get("scale_factor", 1) + dataset.attrs.get("add_offset", 0)
    return values
