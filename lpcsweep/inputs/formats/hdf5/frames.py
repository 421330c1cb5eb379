"""The data frames that pandas stores in HDF5, with their columns in blocks of one type each."""

import pickletools
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError
from lpcsweep.inputs.formats.columns import of_columns, texts
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.formats.hdf5 import links
from lpcsweep.inputs.formats.hdf5.datasets import stored, text
from lpcsweep.inputs.tables.listing import ends
from lpcsweep.inputs.tables.table import Table

Block = tuple[list[str], NDArray[Any]]  # labels, and a column for each

_NO_NUMBERS = re.compile("date|time|period|category")  # though they are stored as integers


class _Pickled(Exception):
    """Only unpickling would tell what this holds."""


def entry(name: str, group: h5py.Group) -> Entry | None:
    kind = text(group, "pandas_type")
    if kind not in ("frame", "frame_table"):
        return None
    try:
        if kind == "frame":
            several = text(group, "axis1_variety") == "multi"
            rows = links.find(group, "axis1_label0" if several else "axis1")
            header = _axis(group, "axis0", name)
        else:
            rows = links.find(group, "table")
            header = _labels(_literal(group.attrs["non_index_axes"])[0][1])
    except _Pickled:
        if group.attrs.get("nblocks") == 1:
            return None  # its one block is the whole of it, and is read as any dataset is
        obstacle = "is a pandas frame whose labels are pickled objects; save it with to_csv"
        return Entry.unreadable(name, obstacle)
    return Entry.framed(name, (len(rows), len(header)), partial(_table, group, header, len(rows)))


def _table(group: h5py.Group, header: list[str], count: int, name: str, wanted: Wanted) -> Table:
    if text(group, "pandas_type") == "frame":
        blocks = list(_fixed_blocks(group, count, name))
        try:
            index = _axis(group, "axis1", name)
        except _Pickled:
            index = []
    else:
        records = stored(links.find(group, "table"), name)
        blocks = list(_table_blocks(group, records, name))
        levels = [] if wanted.is_rule and ends(header, wanted.units) else _index_levels(group)
        parts = (texts(records[level]) for level in levels or ["index"])
        header, index = header[len(levels) :], _labels(list(zip(*parts, strict=True)))
    found: dict[str, list[NDArray[Any]]] = {}
    for labels, values in blocks:
        for label, column in zip(labels, values.reshape(count, -1).T, strict=True):
            found.setdefault(label, []).append(column)
    columns = [(label, found[label].pop(0)) for label in header]
    for pair in ends(header, wanted.units) if wanted.is_rule else ():
        if any(columns[end][1].dtype.hasobject for end in pair):
            raise InputError(
                f"{name} holds its names as pickled objects, which could run code; save it with "
                'format="table" or to_csv'
            )
    return of_columns(name, columns, wanted, index)


def _index_levels(group: h5py.Group) -> list[str]:
    """A table stores an index of several levels as its first columns, and lists their names."""
    levels = group.attrs.get("levels")
    return _labels(_literal(levels)) if isinstance(levels, bytes) else []


def _fixed_blocks(group: h5py.Group, count: int, name: str) -> Iterator[Block]:
    for number in range(int(group.attrs["nblocks"])):
        labels = _axis(group, f"block{number}_items", name)
        block = links.find(group, f"block{number}_values")
        if block.dtype.hasobject or _NO_NUMBERS.match(text(block, "value_type")):
            yield labels, np.full((count, len(labels)), "", dtype=object)
        else:
            values = stored(block, name)
            yield labels, values if block.attrs.get("transposed") else values.T


def _table_blocks(group: h5py.Group, records: NDArray[Any], name: str) -> Iterator[Block]:
    table = links.find(group, "table")
    for field in _literal(group.attrs["values_cols"]):
        values = records[field]
        if text(table, f"{field}_meta") == "category":
            categories = stored(links.find(group, f"meta/{field}/meta/table"), name)["values"]
            values = np.array([*texts(categories), ""])[values]  # -1 is a missing value
        elif _NO_NUMBERS.match(text(table, f"{field}_dtype")):
            values = np.full(values.shape, "")
        yield _labels(_literal(table.attrs[f"{field}_kind"])), values


def _axis(group: h5py.Group, key: str, name: str) -> list[str]:
    """The labels along an axis, with those of several levels joined."""

    def values(part: str) -> NDArray[Any]:
        if (dataset := links.find(group, part)).dtype.hasobject:
            raise _Pickled
        return stored(dataset, name)

    if text(group, f"{key}_variety") != "multi":
        return texts(values(key))
    levels = (
        np.array([*texts(values(f"{key}_level{k}")), ""])[values(f"{key}_label{k}")].tolist()
        for k in range(int(group.attrs[f"{key}_nlevels"]))
    )
    return _labels(list(zip(*levels, strict=True)))


def _labels(items: list[Any]) -> list[str]:
    return [" ".join(map(str, item)) if isinstance(item, tuple) else str(item) for item in items]


def _literal(pickled: bytes) -> Any:
    """Lists and tuples of texts and numbers, read off the text of a pickle without running it."""
    stack: list[Any] = []
    marks: list[int] = []
    memo: dict[Any, Any] = {}
    for code, argument, _ in pickletools.genops(bytes(pickled)):
        match code.name:
            case "MARK":
                marks.append(len(stack))
            case "LIST" | "TUPLE":
                items = stack[(start := marks.pop()) :]
                stack[start:] = [items if code.name == "LIST" else tuple(items)]
            case "APPEND":
                stack[-2].append(stack.pop())
            case "PUT":
                memo[argument] = stack[-1]
            case "GET":
                stack.append(memo[argument])
            case "UNICODE" | "STRING" | "INT" | "LONG" | "FLOAT" | "NONE":
                stack.append(argument)
            case "STOP":
                return stack.pop()
            case _:
                break
    raise _Pickled
