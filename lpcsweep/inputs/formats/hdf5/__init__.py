"""HDF5 files, our own results files among them, and the formats that are built on HDF5."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import h5py

from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.formats.hdf5 import datasets, frames, links, matlab, octave
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import plain_label
from lpcsweep.results.hdf.stream import CheckedStream

_JULIA = re.compile(rb"(HDF5-based )?Julia [Dd]ata")  # how the user block of JLD and JLD2 starts


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    start = stream.read(32)
    with h5py.File(CheckedStream(stream), "r") as file:
        members = links.members(file)
        if start.startswith(b"MATLAB 7.3") or _marked(members, "MATLAB_class"):
            return choose(list(matlab.entries(file)), wanted, stacked_last=True)
        if _marked(members, "OCTAVE_NEW_FORMAT"):
            return choose(list(octave.entries(members)), wanted, stacked_last=True)
        columns_first = _JULIA.match(start) is not None
        entries = list(_entries(members, wanted, columns_first))
        select = wanted.select and links.real_name(file, members, wanted.select)
        return choose(entries, replace(wanted, select=select), stacked_last=columns_first)


def _marked(members: dict[str, Any], attribute: str) -> bool:
    tops = (item for name, item in members.items() if "/" not in name)
    return any(attribute in getattr(item, "attrs", ()) for item in tops)


def _entries(members: dict[str, Any], wanted: Wanted, columns_first: bool) -> Iterator[Entry]:
    wholes: tuple[str, ...] = ()  # groups that hold one table in parts
    for name, item in members.items():
        if isinstance(item, h5py.ExternalLink):
            kind = f"a link to {plain_label(f'{item.filename}::{item.path}')}"
            yield Entry.opaque(name, kind, "and only the file named is read")
        elif isinstance(item, h5py.Group):
            if whole := frames.entry(name, item) or datasets.sparse_entry(name, item):
                yield replace(whole, inner=name.startswith(wholes))
                wholes += (f"{name}/",)
        elif isinstance(item, h5py.Dataset) and item.shape:
            entry = datasets.entry(name, item, wanted, columns_first)
            yield replace(entry, inner=name.startswith(wholes), form=datasets.form(item))
