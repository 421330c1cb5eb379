"""Octave's HDF5 files. A variable is a group of `type` and `value`, with its axes reversed."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import h5py
import numpy as np

from lpcsweep.inputs.formats.entry import SPARSE, Entry
from lpcsweep.inputs.formats.hdf5 import datasets, links

_LONGEST_TEXT = 10_000


def entries(members: dict[str, Any]) -> Iterator[Entry]:
    """Named as in Octave, such as data.trial{2}, and also by their paths."""
    for path, group in members.items():
        if isinstance(group, h5py.Group) and "OCTAVE_NEW_FORMAT" in group.attrs:
            name = re.sub(r"/value/_(\d+)", lambda cell: f"{{{int(cell[1]) + 1}}}", path)
            if entry := _variable(name.replace("/value/", "."), group):
                yield entry
                if entry.is_table:
                    yield replace(entry, name=f"{path}/value", inner=True)


def _variable(name: str, group: h5py.Group) -> Entry | None:
    kind, value = _type(group), links.find(group, "value")
    if kind in ("sparse matrix", "sparse bool matrix") and isinstance(value, h5py.Group):
        rows, columns = (int(datasets.stored(links.find(value, n), name)) for n in ("nr", "nc"))
        parts = [links.find(value, part) for part in ("cidx", "ridx", "data")]
        return replace(datasets.compressed(name, (rows, columns), parts, columns=True), form=SPARSE)
    if kind == "cell":
        inside = links.children(value) if isinstance(value, h5py.Group) else ()  # or it is empty
        cells = {int(key[1:]): cell for key, cell in inside if key != "dims"}
        lines = [_lines(cells[place], name) for place in sorted(cells)]
        if all(len(each) == 1 for each in lines):
            return Entry.of(name, np.array([each[0] for each in lines], dtype=str))
    elif "string" in kind:
        return Entry.of(name, np.array(_lines(group, name), dtype=str))
    elif isinstance(value, h5py.Dataset) and value.shape and not value.dtype.names:
        return Entry(name, value.shape[::-1], value.dtype, lambda: datasets.stored(value, name).T)
    return None


def _type(group: h5py.Group) -> str:
    return bytes(datasets.stored(links.find(group, "type"), "type").item()).decode()


def _lines(group: h5py.Group, name: str) -> list[str]:
    value = links.find(group, "value")
    if "string" not in _type(group) or value.ndim != 2 or value.size > _LONGEST_TEXT:
        return []
    return [row.tobytes().decode(errors="replace") for row in datasets.stored(value, name).T]
