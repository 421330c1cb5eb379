"""MATLAB's .mat files of version 7.3: HDF5, with every array's axes in reverse order."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.formats.columns import REAL
from lpcsweep.inputs.formats.entry import NESTED, Entry, matlab_object
from lpcsweep.inputs.formats.hdf5 import datasets, links

_MOST_ITEMS = 10_000  # cells in an array, or characters in a text, that are looked into


def entries(file: h5py.File) -> Iterator[Entry]:
    # What cells hold is under "#refs#", and is reached through them.
    seen: set[Any] = set()
    for name, item in links.children(file):
        if not name.startswith("#"):
            yield from _entries(name, item, seen)


def _entries(name: str, item: Any, seen: set[Any]) -> Iterator[Entry]:
    if "MATLAB_object_decode" in item.attrs:
        yield from matlab_object(name, _class(item))
    elif "MATLAB_sparse" in item.attrs:
        starts, *rest = (links.find(item, part) for part in ("jc", "ir", "data"))
        shape = int(item.attrs["MATLAB_sparse"]), len(starts) - 1
        yield datasets.compressed(name, shape, [starts, *rest], columns=True)
    elif isinstance(item, h5py.Group) or h5py.check_ref_dtype(item.dtype):
        if item not in seen:  # only a damaged file holds itself
            seen.add(item)
            yield from _contents(name, item, seen)
    elif _is_text(item):
        yield Entry.of(name, np.array([_text(r) for r in datasets.stored(item, name).T], dtype=str))
    elif item.shape and item.dtype.kind in REAL and _class(item) != "char":
        yield Entry(name, item.shape[::-1], item.dtype, lambda: datasets.stored(item, name).T)


def _contents(name: str, item: Any, seen: set[Any]) -> Iterator[Entry]:
    """Those of a struct, or of a cell array."""
    if isinstance(item, h5py.Group):
        for field, value in links.children(item):
            yield from _entries(f"{name}.{field}", value, seen)
    elif item.shape and item.size <= _MOST_ITEMS:
        cells = [item.file[reference] for reference in datasets.stored(item, name).flat]
        if all(map(_is_text, cells)):
            labels = [_text(datasets.stored(cell, name)) for cell in cells]
            yield Entry.of(name, np.array(labels, dtype=str))
            return
        for place, cell in enumerate(cells, start=1):
            own = f"{name}{{{place}}}"
            for entry in _entries(own, cell, seen):
                yield entry if entry.name == own else replace(entry, form=NESTED)


def _class(item: Any) -> str:
    return datasets.text(item, "MATLAB_class")


def _is_text(item: Any) -> bool:
    is_array = isinstance(item, h5py.Dataset) and bool(item.shape)
    return is_array and _class(item) == "char" and item.size <= _MOST_ITEMS


def _text(codes: NDArray[Any]) -> str:
    return codes.astype("<u2").tobytes().decode("utf-16-le", errors="replace")
