"""A table of text cells with its labels, and the numbers that it holds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.tables.cells import Row, is_number
from lpcsweep.inputs.text import plain_label
from lpcsweep.model.problem import Array

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_TO_PYTHON = str.maketrans(",dD", ".ee")
_NUMBER_CHARACTERS = re.compile(r"[-+.,0-9eEdD\n]*")
_BLOCK_ROWS = 1000


@dataclass(frozen=True)
class Table:
    """Rows of equal length. Only `columns` hold data; the others are labels, or empty."""

    name: str
    separator: str
    header: list[str] | None
    rows: list[Row]
    columns: list[int]
    label_columns: list[int]

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def data(self, row: Row) -> list[str]:
        return [row.cells[index] for index in self.columns]

    def error(self, row: Row, column: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {row.line}, column {column + 1}: {message}")

    def with_header(self) -> "Table":
        """The same table, with its first row taken as the header."""
        return replace(self, header=self.rows[0].cells, rows=self.rows[1:])

    def with_labels(self, column: int) -> "Table":
        """The same table, with one more column taken as labels."""
        columns = [index for index in self.columns if index != column]
        return replace(self, columns=columns, label_columns=[*self.label_columns, column])

    def column_labels(self) -> tuple[str, ...]:
        return _labels([self.header[index] for index in self.columns]) if self.header else ()

    def row_labels(self) -> tuple[str, ...]:
        """Those of the first label column that tells the rows apart."""
        columns = (_labels(self.column(index)) for index in self.label_columns)
        return next((labels for labels in columns if len(set(labels)) == len(self.rows)), ())

    def values(self) -> Array:
        """The data as finite numbers, or an error naming the first cell that is none."""
        values = np.empty((len(self.rows), len(self.columns)))
        for start in range(0, len(self.rows), _BLOCK_ROWS):
            values[start : start + _BLOCK_ROWS] = self._block(
                self.rows[start : start + _BLOCK_ROWS]
            )
        for position, index in np.argwhere(~np.isfinite(values))[:1]:
            raise self.error(self.rows[position], self.columns[index], "the number is too large")
        self._check_decimal_mark()
        return values

    def _block(self, rows: list[Row]) -> Array:
        """Given only these characters, float() accepts just what is_number does, but faster."""
        text = "\n".join([row.cells[index] for row in rows for index in self.columns])
        if _NUMBER_CHARACTERS.fullmatch(text):
            with suppress(ValueError):
                numbers = np.array(text.translate(_TO_PYTHON).split("\n"), dtype=float)
                return numbers.reshape(len(rows), -1)
        places = ((row, i) for row in rows for i in self.columns if not is_number(row.cells[i]))
        raise self._bad_cell(*next(places))

    def _bad_cell(self, row: Row, column: int) -> InputError:
        cell = row.cells[column]
        if not cell:
            return self.error(row, column, "the value is missing; every cell needs a number")
        advice = "; write it without units, % or digit grouping" if re.search(r"\d", cell) else ""
        return self.error(row, column, f"{shown(cell)} is not a finite number{advice}")

    def _first_with(self, mark: str) -> tuple[Row, int] | None:
        places = ((row, i) for row in self.rows for i in self.columns if mark in row.cells[i])
        return next(places, None)

    def _check_decimal_mark(self) -> None:
        """Refuse a table in which a point or a comma might group thousands."""
        point, comma = self._first_with("."), self._first_with(",")
        if point and comma:
            row, column = comma
            raise self.error(
                row,
                column,
                f"{shown(row.cells[column])} has a comma, but row {point[0].line}, column "
                f"{point[1] + 1} has a decimal point; use one decimal mark and no digit grouping",
            )
        # Semicolons come from spreadsheets whose decimal mark is the comma.
        mark, place = (".", point) if self.separator == ";" else (",", comma)
        marked = (cell for row in self.rows for cell in self.data(row) if mark in cell)
        if place and all(map(_GROUPED[mark].fullmatch, marked)):
            row, column = place
            raise self.error(
                row,
                column,
                f"the '{mark}' in {shown(row.cells[column])} may mark decimals or thousands; "
                "save the file with another number of decimals and no digit grouping",
            )


def is_counting(cells: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..., as pandas and R number rows and columns."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def _labels(cells: list[str]) -> tuple[str, ...]:
    """Labels as plain text. Mere numbering, such as 0 or R's [,1], is not kept."""
    labels = tuple(plain_label(cell) for cell in cells)
    return () if is_counting([label.strip("[],") for label in labels]) else labels
