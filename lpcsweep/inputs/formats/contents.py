"""Choose among the arrays that a file holds, and among the tables of a stack."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from lpcsweep.errors import InputError, listed
from lpcsweep.inputs.formats.columns import REAL, of_columns, texts
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.formats.selection import select
from lpcsweep.inputs.formats.wanted import Wanted as Wanted
from lpcsweep.inputs.labels import bearers
from lpcsweep.inputs.tables.table import Side, Table
from lpcsweep.inputs.tables.unread import Unread
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_MATRICES, check_array

_MOST_LABELS = 100_000
_LONGEST_LABEL = 4096  # bytes


def choose(entries: Sequence[Entry], wanted: Wanted, stacked_last: bool = False) -> list[Table]:
    """The tables of the one entry that is selected, or that alone can be meant.

    MATLAB's stacks run along their last axis, and NumPy's along the first.
    """
    named = wanted.select is not None and not wanted.select.isdecimal()
    passed = [entry for entry in entries if entry.kind and not named]
    if wanted.role == "feature" and (vector := _vector(entries, wanted)):
        check_array(vector.axes, name := wanted.part(vector.name))
        labels = _labels(entries, vector, vector.axes[0], wanted)
        tables = [Table.of(name, vector.load().reshape(1, -1), header=labels, bare=True)]
    else:
        entry, position, others = select(entries, wanted)
        tables = _tables(entries, entry, position, wanted, stacked_last)
        passed += others
    unread = Unread(tuple(entry.mention() for entry in passed))
    return [replace(table, unread=unread) for table in tables]


def _tables(
    entries: Sequence[Entry], entry: Entry, position: str | None, wanted: Wanted, stacked_last: bool
) -> list[Table]:
    _check_table(entry, wanted)
    if entry.frame:
        check_array(entry.shape, wanted.part(entry.name))
        return [entry.frame(wanted.part(entry.name), wanted)]
    check_array(entry.axes, wanted.part(entry.name), entry.dtype.itemsize * (not entry.dtype.names))
    if entry.dtype.names:
        check_array(entry.shape, wanted.part(entry.name), entry.dtype.itemsize)
        records = entry.load().ravel()
        columns = ((field, records[field]) for field in records.dtype.names or ())
        return [of_columns(wanted.part(entry.name), list(columns), wanted)]
    stack = _as_stack(entry.load().reshape(entry.axes), wanted.square, stacked_last)
    own = entry.labels() if entry.labels and len(entry.shape) == 2 else ((), ())
    down, across = (
        labels if len(labels) == length else _labels(entries, entry, length, wanted)
        for labels, length in zip(own, stack.shape[1:], strict=True)
    )
    sides = (Side(0, "", down),) if down else ()
    return [
        Table.of(
            wanted.part(entry.name, str(place) * (len(stack) > 1)),
            stack[place - 1],
            header=across,
            sides=sides,
            bare=True,
        )
        for place in _places(len(stack), position, entry.name if len(entries) > 1 else "", wanted)
    ]


def _vector(entries: Sequence[Entry], wanted: Wanted) -> Entry | None:
    """The one row or column of numbers that is selected, or that alone can be meant."""
    vectors = [
        entry
        for entry in entries
        if entry.dtype.kind in REAL and len(entry.axes) == 1 and not (entry.frame or entry.obstacle)
    ]
    if wanted.select is not None:
        vectors = [entry for entry in vectors if entry.name == wanted.select.lstrip("/")]
    if len(vectors) > 1:
        example = plain_label(vectors[0].name)
        raise wanted.undecided(listed([entry.describe() for entry in vectors], 20), example)
    return vectors[0] if vectors else None


def _check_table(entry: Entry, wanted: Wanted) -> None:
    name = wanted.part(entry.name)
    if entry.obstacle:
        raise InputError(f"{name} {entry.obstacle}")
    if entry.dtype.hasobject and not entry.is_table:
        raise InputError(f"{name} holds text or pickled objects; save an array of floats")
    if entry.dtype.kind not in REAL and not entry.is_table:
        raise InputError(f"{name} must hold real numbers, not values of type {entry.dtype.name}")
    if not entry.is_table:
        raise InputError(f"{name} must hold a table with two axes, not one of shape {entry.shape}")


def _as_stack(array: NDArray[Any], square: bool, stacked_last: bool) -> NDArray[Any]:
    front, back = array.shape[0] == array.shape[1], array.shape[-1] == array.shape[-2]
    if front if square and front != back else stacked_last:
        array = array.T.swapaxes(-1, -2)
    return array.reshape(-1, *array.shape[-2:])


def _places(count: int, position: str | None, name: str, wanted: Wanted) -> Sequence[int]:
    if position is not None:
        if not (position.isdecimal() and len(position) < 10 and 1 <= int(position) <= count):
            raise wanted.unknown(f"its positions run from 1 to {count}")
        return [int(position)]
    if count > (MAX_MATRICES if wanted.several else 1):
        raise wanted.undecided(f"a stack of {count} tables", f"{plain_label(name)}:2".lstrip(":"))
    return range(1, count + 1)


def _labels(entries: Sequence[Entry], table: Entry, length: int, wanted: Wanted) -> tuple[str, ...]:
    """The one list of so many texts that is stored beside the table, if there is one."""
    folder = re.sub(r"[^/.]*$", "", table.name)
    found = {
        tuple(texts(entry.load().ravel()))
        for entry in entries
        if entry.dtype.kind in "SU"
        and entry.dtype.itemsize <= _LONGEST_LABEL
        and math.prod(entry.shape) == length <= _MOST_LABELS
        and re.sub(r"[^/.]*$", "", entry.name) == folder
    }
    if wanted.is_rule and len(found) > 1:  # such as the units' names, and their types
        found = {labels for labels in found if any(bearers(wanted.units, labels))}
        if len(found) > 1:
            raise InputError(
                f"{wanted.name} holds several lists with the units' labels, and does not say "
                "which is for the rows; keep one, for both rows and columns"
            )
    return found.pop() if len(found) == 1 else ()
