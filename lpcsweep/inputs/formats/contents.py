"""Choose among the arrays that a file holds, and among the tables of a stack."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.reading import Role
from lpcsweep.inputs.tables.listing import HEADER_ADVICE, ends, listing
from lpcsweep.inputs.tables.table import Side, Table
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_MATRICES, check_array

REAL = "biuf"  # NumPy's kinds of type
_MOST_LABELS = 100_000
_LONGEST_LABEL = 4096  # bytes


@dataclass(frozen=True)
class Wanted:
    """What is asked of a file."""

    name: str  # of the file, for messages
    role: Role
    select: str | None = None
    several: bool = False  # a whole stack is welcome
    n: int = 0  # for a rule, the number of units ...
    units: tuple[str, ...] = ()  # ... and their labels, if they have any

    @property
    def is_rule(self) -> bool:
        return self.role in ("mask", "signs")

    @property
    def square(self) -> bool:
        return self.role != "samples"

    def part(self, *names: str) -> str:
        """The name of one table of several."""
        inner = plain_label(":".join(filter(None, names)))
        return f"{self.name} ({inner})" if inner else self.name

    def undecided(self, what: str, example: str) -> InputError:
        way = f"choose one with --select, as in --select {example}"
        if self.role not in ("C", "samples"):
            way = f"choose one, as in {self.name}::{example}"
        return InputError(f"{self.name} holds {what}; {way}")

    def unknown(self, choices: str) -> InputError:
        verb = "--select" if self.role in ("C", "samples") else "select"
        return InputError(f"{self.name} has no {shown(self.select or '')} to {verb}; {choices}")


@dataclass(frozen=True)
class Entry:
    """An array in a file, which is loaded only once its size has passed."""

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    load: Callable[[], NDArray[Any]]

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
        records = bool(self.dtype.names) and len(self.axes) == 2
        return records or (self.dtype.kind in REAL and len(self.axes) >= 2 and all(self.axes))

    def describe(self) -> str:
        return f"{shown(self.name)} ({'×'.join(map(str, self.axes))})"


def choose(entries: Sequence[Entry], wanted: Wanted, stacked_last: bool = False) -> list[Table]:
    """The tables of the one entry that is selected, or that alone can be meant.

    MATLAB's stacks run along their last axis, and NumPy's along the first.
    """
    entry, position = _entry(entries, wanted)
    _check_table(entry, wanted)
    check_array(entry.axes, wanted.part(entry.name), entry.dtype.itemsize * (not entry.dtype.names))
    if entry.dtype.names:
        check_array(entry.shape, wanted.part(entry.name), entry.dtype.itemsize)
        records = entry.load().ravel()
        columns = ((field, records[field]) for field in entry.dtype.names)
        return [of_columns(wanted.part(entry.name), list(columns), wanted)]
    stack = _as_stack(entry.load().reshape(entry.axes), wanted.square, stacked_last)
    across, down = (_labels(entries, entry, length) for length in stack.shape[:-3:-1])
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


def of_columns(name: str, columns: Sequence[tuple[str, NDArray[Any]]], wanted: Wanted) -> Table:
    """A table from named columns, some of which may hold text or dates."""
    if wanted.is_rule and ends([label for label, _ in columns], wanted.units):
        sides = [Side(i, label, texts(cells)) for i, (label, cells) in enumerate(columns, start=1)]
        return listing(name, range(1, len(columns[0][1]) + 1), sides)
    numbers, sides = {}, []
    for position, (label, cells) in enumerate(columns, start=1):
        if cells.dtype.kind in REAL and cells.ndim == 1:
            numbers[position] = label, cells
        else:
            sides.append(Side(position, label, texts(cells)))
    if not numbers:
        advice = f"; {HEADER_ADVICE}" * wanted.is_rule
        raise InputError(f"{name} has no column of real numbers{advice}")
    header, values = zip(*numbers.values(), strict=True)
    rows = np.arange(1, len(values[0]) + 1)
    stacked = np.stack(values, axis=1, dtype=float)
    return Table(name, stacked, rows, np.array(list(numbers)), header, tuple(sides))


def texts(cells: NDArray[Any]) -> list[str]:
    items = cells.tolist()
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items
    ]


def _entry(entries: Sequence[Entry], wanted: Wanted) -> tuple[Entry, str | None]:
    """The entry, and the position in its stack if one is selected."""
    by_name, select = {entry.name: entry for entry in entries}, wanted.select
    tables = [entry for entry in entries if entry.is_table]
    if select is not None:
        name, _, position = select.lstrip("/").rpartition(":")
        if select.lstrip("/") in by_name:
            return by_name[select.lstrip("/")], None
        if name in by_name:
            return by_name[name], position
        if not select.isdecimal():
            named = [entry.describe() for entry in tables if entry.name]
            raise wanted.unknown(f"it holds {listed(named, 20)}" if named else "it has no names")
    if wanted.square:
        tables = [t for t in tables if t.axes[0] == t.axes[1] or t.axes[-1] == t.axes[-2]] or tables
    if wanted.role in ("W", "mask", "signs"):  # such as /N5/W in a results file
        called = [t for t in tables if re.fullmatch(rf"(N\d+/)?{wanted.role}", t.name)]
        tables = called or tables
    if len(tables) > 1:
        example = plain_label(tables[0].name)
        raise wanted.undecided(listed([entry.describe() for entry in tables], 20), example)
    if not tables and len(entries) != 1:
        raise InputError(f"{wanted.name} holds no table of real numbers")
    return (tables or entries)[0], select


def _check_table(entry: Entry, wanted: Wanted) -> None:
    name = wanted.part(entry.name)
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


def _labels(entries: Sequence[Entry], table: Entry, length: int) -> tuple[str, ...]:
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
    return found.pop() if len(found) == 1 else ()
