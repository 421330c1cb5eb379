"""Arrays in an HDF5 group, each axis with a dimension scale as netCDF readers need."""

import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from lpcsweep.limits import MIB
from lpcsweep.results.sheets import UNIT_AXES, Columns

_CHUNK_BYTES = MIB // 4  # well inside HDF5's cache, so that reading by slices stays fast


def add_group(parent: h5py.Group, name: str) -> h5py.Group:
    return parent.create_group(name, track_order=True)


def write_scale(group: h5py.Group, name: str, values: NDArray[Any]) -> None:
    _create(group, name, values).make_scale(name)


def write_columns(group: h5py.Group, columns: Columns, axes: Sequence[str]) -> None:
    """Write arrays whose first axes are `axes`, and any further ones the units.

    An axis that has no scale yet gets 0, 1, 2, ...
    """
    scales: dict[str, h5py.Dataset] = {}
    for name, values in columns.items():
        dataset = _create(group, name, values)
        for position, length in enumerate(np.shape(values)):
            if (axis := (*axes, *UNIT_AXES)[position]) not in scales:
                if axis not in group:
                    write_scale(group, axis, np.arange(length))
                scales[axis] = group[axis]
            h5py.h5ds.attach_scale(dataset.id, scales[axis].id, position)


def read_columns(group: h5py.Group, skip: Iterable[str] = ()) -> Columns:
    """Every dataset of the group but its scales, in the order written."""
    items = {name: group[name] for name in group if name not in skip}
    return {
        name: read_array(item)
        for name, item in items.items()
        if isinstance(item, h5py.Dataset) and not item.is_scale
    }


def read_array(dataset: h5py.Dataset) -> NDArray[Any]:
    if h5py.check_string_dtype(dataset.dtype) is None:
        return dataset[()]
    strings = np.asarray(dataset.asstr()[()], dtype=object)
    checksum = text_checksum(strings.flat)
    if dataset.attrs.get("crc32", checksum) != checksum:
        raise ValueError(f"the text of {dataset.name} fails its checksum")
    return strings.astype(str)


def text_checksum(strings: Iterable[str]) -> int:
    """HDF5 checks numbers and metadata itself, but not the heap that holds its strings."""
    return zlib.crc32("\0".join(strings).encode())


def storable(text: str) -> str:
    """HDF5 strings hold neither NUL nor the undecodable bytes of a file name."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")


def _create(group: h5py.Group, name: str, values: NDArray[Any]) -> h5py.Dataset:
    values = np.asarray(values)
    if values.dtype.kind in "OUT":
        strings = list(map(cache(storable), values.ravel().tolist()))
        data = np.array(strings, dtype=h5py.string_dtype()).reshape(values.shape)
        dataset = group.create_dataset(name, data=data)
        dataset.attrs["crc32"] = text_checksum(strings)
        return dataset
    if values.dtype.kind == "b":
        values = values.astype(np.int8)  # netCDF has no booleans
    if values.size == 0:
        return group.create_dataset(name, data=values)
    return group.create_dataset(name, data=values, chunks=_chunks(values), fletcher32=True)


def _chunks(values: NDArray[Any]) -> tuple[int, ...]:
    """Equal runs of whole rows, or of parts of one row if it is large; a checksum needs chunks."""
    if values.ndim > 1 and values[0].nbytes > _CHUNK_BYTES:
        return (1, *_chunks(values[0]))
    count = -(-values.nbytes // _CHUNK_BYTES)
    return (-(-len(values) // count), *values.shape[1:])
