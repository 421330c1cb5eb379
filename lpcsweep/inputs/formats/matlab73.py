"""MATLAB's .mat files of version 7.3: HDF5, with every array's axes in reverse order."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import h5py
import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.formats.contents import REAL, Entry, Wanted, choose
from lpcsweep.inputs.formats.hdf5 import is_stored, members
from lpcsweep.inputs.tables.table import Table
from lpcsweep.results.hdf.stream import CheckedStream

_MOST_ITEMS = 10_000  # cells in an array, or characters in a text, that are looked into


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    with h5py.File(CheckedStream(stream), "r") as file:
        # What cells hold is under "#refs#", and is reached through them.
        own = ((name, item) for name, item in members(file).items() if not name.startswith("#"))
        entries = [entry for name, item in own for entry in _entries(name.replace("/", "."), item)]
        return choose(entries, wanted, stacked_last=True)


def _entries(name: str, item: Any) -> Iterator[Entry]:
    if is_stored(item) and h5py.check_ref_dtype(item.dtype) and item.size <= _MOST_ITEMS:
        cells = [item.file[reference] for reference in item[()].flat]
        if all(map(_is_text, cells)):
            yield Entry.of(name, np.array([_text(cell[()]) for cell in cells], dtype=str))
            return
        for place, cell in enumerate(cells, start=1):
            yield from _array(f"{name}{{{place}}}", cell)
    else:
        yield from _array(name, item)


def _array(name: str, item: Any) -> Iterator[Entry]:
    if "MATLAB_sparse" in item.attrs:
        shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
        yield Entry(name, shape, np.dtype(float), lambda: _dense(item, shape))
    elif _is_text(item):
        yield Entry.of(name, np.array([_text(row) for row in item[()].T], dtype=str))
    elif is_stored(item) and item.dtype.kind in REAL and _class(item) != "char":
        yield Entry(name, item.shape[::-1], item.dtype, lambda: item[()].T)


def _class(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _is_text(item: Any) -> bool:
    return is_stored(item) and _class(item) == "char" and item.size <= _MOST_ITEMS


def _text(codes: NDArray[Any]) -> str:
    return codes.astype("<u2").tobytes().decode("utf-16-le", errors="replace")


def _dense(group: h5py.Group, shape: tuple[int, int]) -> NDArray[Any]:
    """From compressed columns; a matrix of zeros has no data."""
    dense = np.zeros(shape)
    if "data" in group:
        starts = group["jc"][()].astype(int)
        count = min(starts[-1], dense.size)
        columns = np.searchsorted(starts, np.arange(count), side="right") - 1
        dense[group["ir"][:count], columns] = group["data"][:count]
    return dense
