"""What every format is read into: numbers that remember their labels and their place."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.tables.cells import is_number
from lpcsweep.inputs.tables.unread import Unread
from lpcsweep.inputs.text import plain_label
from lpcsweep.model.problem import Array

Positions = NDArray[np.int64]

# What pandas and R call a column of row names once it has been saved as an ordinary one.
ROW_NAMES = re.compile(r"Unnamed: \d+|\.\.\.1|(?i:row[._ ]?names?)")


class Side(NamedTuple):
    """A column beside the numbers, such as labels or notes."""

    position: int  # 0 for labels that are stored apart from the table
    name: str
    cells: Sequence[str]


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of the file, with the part of it that this is
    values: Array  # NaN where a value is missing, and infinite where a cell is no finite number
    rows: Positions  # in the file, from 1
    columns: Positions
    header: Sequence[str] = ()  # one name for each of the columns, or none
    sides: tuple[Side, ...] = ()
    bare: bool = False  # an array, which has no place for a header or a column of times
    skipped: tuple[int, ...] = ()  # rows of titles and notes
    text: Callable[[int, int], list[str]] | None = None  # cells of a row, up to a column
    transposed: bool = False  # `rows` are then the file's columns
    listing: bool = False  # a list of connections, whose columns are all `sides`
    headed_as_list: bool = False  # a matrix under words such as pre and post ...
    twin: "Table | None" = None  # ... and the list that the same cells make, if they make one
    unread: Unread = Unread()

    @classmethod
    def of(cls, name: str, values: NDArray[Any], **parts: Any) -> "Table":
        rows, columns = (np.arange(1, count + 1) for count in values.shape)
        with np.errstate(invalid="ignore", over="ignore"):
            return cls(name, np.asarray(values, dtype=float), rows, columns, **parts)

    @property
    def is_square(self) -> bool:
        return len(self.rows) == len(self.columns)

    def transpose(self) -> "Table":
        header = next(self._distinct_sides(), self.sides[0].cells if self.sides else ())
        flipped = replace(self, values=self.values.T, rows=self.columns, columns=self.rows)
        return replace(flipped, header=header, sides=(), transposed=True)

    def with_header(self) -> "Table":
        """The same table, with its first row taken as the header."""
        header = [f"{value:.15g}" for value in self.values[0]]
        return replace(self.keep_rows(slice(1, None)), header=header)

    def keep_rows(self, kept: Any) -> "Table":
        sides = tuple(
            s._replace(cells=np.array(s.cells, object)[kept].tolist()) for s in self.sides
        )
        return replace(self, values=self.values[kept], rows=self.rows[kept], sides=sides)

    def keep_columns(self, kept: Sequence[int]) -> "Table":
        if list(kept) == list(range(len(self.columns))):
            return self  # saves a copy of a long recording
        header = [self.header[index] for index in kept] if self.header else ()
        values, columns = self.values[:, list(kept)], self.columns[list(kept)]
        return replace(self, values=values, columns=columns, header=header)

    def column_labels(self) -> tuple[str, ...]:
        return unless_numbering(tuple(map(plain_label, self.header)))

    def row_labels(self) -> tuple[str, ...]:
        """Those of the first side column that tells the rows apart; a numbering comes last."""
        found = [tuple(map(plain_label, cells)) for cells in self._distinct_sides()]
        return next(filter(unless_numbering, found), found[0] if found else ())

    def place(self, i: int, j: int) -> tuple[int, int]:
        """The row and column in the file of `values[i, j]`."""
        row, column = int(self.rows[i]), int(self.columns[j])
        return (column, row) if self.transposed else (row, column)

    def error(self, row: int, column: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {row}, column {column}: {message}")

    def check_calculated(self) -> None:
        """Refuse a formula without a result, if the blank or 0 that it left is among the values."""
        if not self.unread.formulas:
            return
        rows = {row: i for i, row in enumerate(self.rows.tolist())}
        columns = {column: j for j, column in enumerate(self.columns.tolist())}

        def is_used(row: int, column: int) -> bool:
            row, column = (column, row) if self.transposed else (row, column)
            inside = row in rows and column in columns
            return inside and not abs(self.values[rows[row], columns[column]]) > 0

        self.unread.check_formulas(self.name, is_used)

    def check_finite(self, advice: str = "", but_missing: bool = False) -> None:
        """Refuse the first cell that is no finite number."""
        bad = np.isinf(self.values) if but_missing else ~np.isfinite(self.values)
        if not bad.any():
            return
        i, j = divmod(int(bad.argmax()), bad.shape[1])
        row, column = self.place(i, j)
        cell = self.text(row, column)[-1] if self.text else str(self.values[i, j])
        if not cell or (self.text is None and cell == "nan"):
            cause = "the value is missing"
        elif is_number(cell) and np.isinf(self.values[i, j]):
            cause = "the number is too large"
        elif is_number(cell):
            cause = "a value is missing from this row"
        else:
            hint = " (write no units, % or digit grouping)" if re.search(r"^[^#]*\d", cell) else ""
            cause = f"{shown(cell)} is not a finite number{hint}"
        raise self.error(row, column, cause + advice)

    def _distinct_sides(self) -> Any:
        return (side.cells for side in self.sides if len(set(side.cells)) == len(self.rows))


def is_counting(cells: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..., as pandas and R number rows and columns."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def spans(noun: str, numbers: Sequence[int] | Positions) -> str:
    """Such as "rows 1-3, 7", for ascending numbers."""
    array = np.asarray(numbers)
    breaks = np.flatnonzero(np.diff(array) != 1)
    ends = zip(array[np.append(0, breaks + 1)], array[np.append(breaks, -1)], strict=True)
    runs = [f"{low}-{high}" if low < high else str(low) for low, high in ends]
    return f"{noun}{'s' * (len(array) > 1)} {listed(runs)}"


def unless_numbering(labels: tuple[str, ...]) -> tuple[str, ...]:
    """The labels, or none if they merely number the units, as 0 or R's [,1] do."""
    return () if is_counting([label.strip("[],") for label in labels]) else labels


def without_numbering(table: Table) -> Table:
    """Take numbers for labels where that, and only that, makes the table square."""
    surplus = len(table.rows) - len(table.columns)
    if table.text is None or abs(surplus) != 1 or len(table.rows) < 2:
        return table
    edge = table.values[0] if surplus == 1 else table.values[:, 0]
    if not is_counting([f"{value:g}" for value in edge]):
        return table
    return table.with_header() if surplus == 1 else table.keep_columns(range(1, len(edge) + 1))
