"""A list of connections that is saved as one array for each column, such as pre and post."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.formats.columns import connections, texts
from lpcsweep.inputs.formats.entry import CONNECTIONS, Entry
from lpcsweep.inputs.formats.wanted import Wanted
from lpcsweep.inputs.labels import bearers
from lpcsweep.inputs.tables.listing import ends, words
from lpcsweep.inputs.tables.table import Table
from lpcsweep.limits import check_array

_UNIT_NAMES = {"names", "labels", "nodes", "units", "neurons"}
_PICKLED = "holds pickled objects, which could run code; save it with .astype(str)"


def entry(entries: Sequence[Entry], wanted: Wanted) -> Entry | None:
    """The list that these arrays make, if they make one. Its name is such as pre/post."""
    vectors = [e for e in entries if e.shape and len(e.axes) <= 1 and not e.dtype.names]
    if not (pairs := ends([vector.name for vector in vectors], wanted.units)):
        return None
    pair = [vectors[end] for end in pairs[0]]
    lengths = tuple(map(_length, pair))
    if any(other.is_table and other.axes in (lengths, lengths[::-1]) for other in entries):
        return None  # they label the sides of that table
    others = [vector for k, vector in enumerate(vectors) if not any(k in p for p in pairs)]

    def frame(name: str, wanted: Wanted) -> Table:
        _check(pair, name)
        columns = {v.name: _load(v, name) for v in vectors if _length(v) == lengths[0]}
        numbered = all(end.dtype.kind in "iuf" for end in pair)
        if numbered and wanted.units and (names := _unit_names(others, name, wanted.units)):
            columns.pop(names.name, None)
            labels = _looked_up(np.stack([columns[end.name] for end in pair]), names, name)
            columns.update(zip((end.name for end in pair), labels, strict=True))
        return connections(name, list(columns.items()))

    whole = Entry.framed("/".join(end.name for end in pair), (lengths[0], 2), frame)
    return replace(whole, form=CONNECTIONS)


def _length(vector: Entry) -> int:
    return math.prod(vector.shape)


def _load(vector: Entry, name: str) -> NDArray[Any]:
    check_array(vector.shape, name, vector.dtype.itemsize)
    return np.full(_length(vector), "") if vector.dtype.hasobject else vector.load().ravel()


def _check(pair: Sequence[Entry], name: str) -> None:
    for end in (end for end in pair if end.dtype.hasobject):
        raise InputError(f"{name}: {shown(end.name)} {_PICKLED}")
    senders, receivers = map(_length, pair)
    if senders != receivers:
        raise InputError(f"{name} has {senders:,} senders, but {receivers:,} receivers")
    if not senders:
        raise InputError(f"{name} lists no connections")


def _unit_names(vectors: Sequence[Entry], name: str, units: Sequence[str]) -> Entry | None:
    """The array of labels that the numbers point into. It may have another order than the units."""
    for vector in (vector for vector in vectors if vector.dtype.kind in "SU"):
        labels = texts(_load(vector, name))
        if len(set(labels)) == len(labels) and any(bearers(units, labels)):
            return vector
    # Names that match nothing count too, so that they are refused and not passed by.
    called = (v for v in vectors if v.dtype.kind in "SUO" and _UNIT_NAMES & set(words(v.name)))
    return next(called, None)


def _looked_up(numbers: NDArray[Any], names: Entry, name: str) -> NDArray[Any]:
    if names.dtype.hasobject:
        raise InputError(f"{name}: {shown(names.name)} {_PICKLED}")
    count, start = _length(names), int(numbers.min() != 0)
    within = np.isin(numbers, np.arange(start, count + start)).all()
    if not within or (start and numbers.max() != count):
        raise InputError(
            f"{name}: its numbers must count the {count} labels of {shown(names.name)}, with a 0 "
            f"or a {count} to show where they start; or save the labels in their place"
        )
    return np.array(texts(_load(names, name)), object)[numbers.astype(np.int64) - start]
