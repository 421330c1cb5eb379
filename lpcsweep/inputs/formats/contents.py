"""Choose among the arrays that a file holds, and among the tables of a stack."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.formats.columns import REAL, of_columns, texts
from lpcsweep.inputs.formats.wanted import Wanted as Wanted
from lpcsweep.inputs.labels import bearers
from lpcsweep.inputs.tables.table import Side, Table
from lpcsweep.inputs.tables.unread import Unread
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_MATRICES, check_array

_MOST_LABELS = 100_000
_LONGEST_LABEL = 4096  # bytes


@dataclass(frozen=True)
class Entry:
    """An array in a file, which is loaded only once its size has passed."""

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    load: Callable[[], NDArray[Any]]
    labels: Callable[[], Sequence[Sequence[str]]] | None = None  # the format's own, for each axis
    frame: Callable[[str, Wanted], Table] | None = None  # reads it, if it has named columns
    obstacle: str = ""  # why it cannot be read, if it cannot
    inner: bool = False  # a part of another entry, which is read only if it is selected
    kind: str = ""  # what it is, if it can be neither read nor looked into

    @classmethod
    def framed(
        cls, name: str, shape: tuple[int, int], frame: Callable[[str, Wanted], Table]
    ) -> "Entry":
        return cls(name, shape, np.dtype(float), lambda: np.empty(0), frame=frame)

    @classmethod
    def unreadable(cls, name: str, obstacle: str, shape: tuple[int, ...] = ()) -> "Entry":
        """It may be the table that is meant, so no other may be taken for the only one."""
        return cls(name, shape, np.dtype(float), lambda: np.empty(0), obstacle=obstacle)

    @classmethod
    def opaque(cls, name: str, kind: str, way: str) -> "Entry":
        """Nothing shows what it holds. A table beside it is read, and it is named."""
        return replace(cls.unreadable(name, f"is {kind}, {way}"), kind=kind)

    @classmethod
    def of(cls, name: str, array: NDArray[Any]) -> "Entry":
        return cls(name, array.shape, array.dtype, lambda: array)

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape without axes of length 1; records count their fields as columns."""
        fields = (len(self.dtype.names),) if self.dtype.names else ()
        return tuple(length for length in self.shape + fields if length != 1)

    @property
    def is_table(self) -> bool:
        if self.frame or (self.obstacle and not self.shape):
            return True
        records = bool(self.dtype.names) and len(self.axes) == 2
        return records or (self.dtype.kind in REAL and len(self.axes) >= 2 and all(self.axes))

    @property
    def may_be_square(self) -> bool:
        axes = self.axes
        return len(axes) < 2 or axes[0] == axes[1] or axes[-1] == axes[-2]

    def describe(self) -> str:
        return f"{shown(self.name)} ({'×'.join(map(str, self.axes)) or 'not readable'})"


def matlab_object(name: str, kind: str) -> list[Entry]:
    """MATLAB does not publish how it stores its objects. Some of them are tables."""
    ways = {"table": "writetable", "timetable": "writetimetable"}
    ways |= dict.fromkeys(("graph", "digraph"), "writetable, from its Edges")
    if kind not in ways:
        return []
    way = f"which only MATLAB reads; save it with {ways[kind]}"
    return [Entry.opaque(name, f"a MATLAB {kind}", way)]


def choose(entries: Sequence[Entry], wanted: Wanted, stacked_last: bool = False) -> list[Table]:
    """The tables of the one entry that is selected, or that alone can be meant.

    MATLAB's stacks run along their last axis, and NumPy's along the first.
    """
    named = wanted.select is not None and not wanted.select.isdecimal()
    unread = Unread(tuple(f"{shown(e.name)} ({e.kind})" for e in entries if e.kind and not named))
    return [replace(table, unread=unread) for table in _tables(entries, wanted, stacked_last)]


def _tables(entries: Sequence[Entry], wanted: Wanted, stacked_last: bool) -> list[Table]:
    if wanted.role == "feature" and (vector := _vector(entries, wanted)):
        check_array(vector.axes, name := wanted.part(vector.name))
        labels = _labels(entries, vector, vector.axes[0], wanted)
        return [Table.of(name, vector.load().reshape(1, -1), header=labels, bare=True)]
    entry, position = _entry(entries, wanted)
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


def _entry(entries: Sequence[Entry], wanted: Wanted) -> tuple[Entry, str | None]:
    """The entry, and the position in its stack if one is selected."""
    by_name, select = {entry.name: entry for entry in entries}, wanted.select
    tables = [entry for entry in entries if entry.is_table and not entry.inner]
    if select is not None:
        name, _, position = select.lstrip("/").rpartition(":")
        if select.lstrip("/") in by_name:
            return by_name[select.lstrip("/")], None
        if name in by_name:
            return by_name[name], position
        if not select.isdecimal():
            named = [entry.describe() for entry in tables if entry.name]
            raise wanted.unknown(f"it holds {listed(named, 20)}" if named else "it has no names")
    opaque = [table for table in tables if table.kind]
    tables = [table for table in tables if not table.kind]
    if wanted.square:
        tables = [table for table in tables if table.may_be_square] or tables
    if wanted.role in ("W", "mask", "signs"):  # such as /N5/W in a results file
        called = [t for t in tables + opaque if re.fullmatch(rf"(N\d+/)?{wanted.role}", t.name)]
        tables = called or tables
    tables = tables or opaque
    if tables and all(table.obstacle for table in tables):
        causes = listed([f"{shown(table.name)} {table.obstacle}" for table in tables], 4)
        raise InputError(f"{wanted.name} holds no table that can be read: {causes}")
    if len(tables) > 1:
        example = plain_label(tables[0].name)
        raise wanted.undecided(listed([entry.describe() for entry in tables], 20), example)
    if not tables and len(entries) != 1:
        raise InputError(f"{wanted.name} holds no table of real numbers")
    return (tables or entries)[0], select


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
