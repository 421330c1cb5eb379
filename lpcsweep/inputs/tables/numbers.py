"""Turn the cells of a text into numbers, a block of lines at a time."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.tables.cells import Block, Lines, Row, is_number, is_word
from lpcsweep.inputs.tables.layout import Layout
from lpcsweep.inputs.tables.table import Side, Table
from lpcsweep.limits import check_array
from lpcsweep.model.problem import Array

_TO_PYTHON = str.maketrans(",dD", ".ee")
# Given only these characters, float() accepts just what is_number does, and NaN.
_PLAIN = b"-+.,0123456789eEdDnNaA \n"
_UNGROUPED = {
    mark: re.compile(rf"^(?![-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$).*[{mark}]", re.M) for mark in ".,"
}


def read_numbers(lines: Lines, layout: Layout, name: str, square: bool) -> Table:
    """The table that lies in these lines. Only a `square` one may be a triangle."""
    check_array((len(lines), layout.width), name)
    reader = _Reader(lines, layout, name, square)
    values, rows = np.empty((len(lines), len(reader.columns))), np.empty(len(lines), dtype=np.int64)
    count = 0
    for block in _within(lines.blocks, layout.lines):
        part = slice(count, count := count + len(block.lines))
        values[part], rows[part] = reader.read(block), block.lines
    names = layout.header or [""] * layout.width
    kept = [i for i, cells in reader.sides.items() if any(cells) and layout.labels in (None, i)]
    sides = (Side(i + 1, names[i], reader.sides[i]) for i in kept)
    table = Table(
        name,
        values[:count],
        rows[:count],
        np.array(reader.columns, dtype=np.int64) + 1,
        header=[names[i] for i in reader.columns] if layout.header else (),
        sides=tuple(sides),
        skipped=layout.skipped,
        text=lines.cells,
    )
    reader.check_decimal_mark(table)
    return table


def _within(blocks: list[Block], wanted: range) -> Iterator[Block]:
    for block in blocks:
        if block.lines[0] in wanted and block.lines[-1] in wanted:
            yield block
        elif kept := {number: line for number, line in _numbered(block) if number in wanted}:
            yield Block(list(kept), "\n".join(kept.values()))


def _numbered(block: Block) -> Iterator[tuple[int, str]]:
    return zip(block.lines, block.text.split("\n"), strict=True)


def _is_plain(text: str) -> bool:
    return not text.encode(errors="replace").translate(None, _PLAIN)


def value_of(cell: str) -> float:
    """NaN for a cell that is missing, and infinite for a word."""
    if is_number(cell):
        return float(cell.translate(_TO_PYTHON))
    return math.inf if is_word(cell) or "inf" in cell.lower() else math.nan


class _Reader:
    """Reads block after block, and gathers the side columns and the decimal marks."""

    def __init__(self, lines: Lines, layout: Layout, name: str, square: bool) -> None:
        self._lines, self._layout, self._name, self._square = lines, layout, name, square
        self.sides: dict[int, list[str]] = {column: [] for column in layout.sides}
        self.columns = [column for column in range(layout.width) if column not in self.sides]
        self._marked: dict[str, Block] = {}  # the first block with each mark
        self._ungrouped: set[str] = set()  # the marks that cannot be grouping thousands

    def read(self, block: Block) -> Array:
        shape = len(block.lines), len(self.columns)
        with suppress(ValueError):
            return self._read_plain(block, shape)
        rows = [self._cells(self._lines.row(*line)) for line in _numbered(block)]
        for column, kept in self.sides.items():
            kept += [row[column] for row in rows]
        data = [row[column] for row in rows for column in self.columns]
        if _is_plain(cells := "\n".join(data)):
            with suppress(ValueError):
                values = np.array(
                    [cell or "nan" for cell in cells.translate(_TO_PYTHON).split("\n")], float
                )
                self._note_marks(cells, block)
                return values.reshape(shape)
        self._note_marks("\n".join(filter(is_number, data)), block)
        return np.array(list(map(value_of, data))).reshape(shape)

    def _read_plain(self, block: Block, shape: tuple[int, int]) -> Array:
        """By NumPy's faster parser. ValueError unless all is plain numbers after any labels."""
        separator, count = self._lines.separator, len(self.sides)
        delimiter, text = None if separator == " " else separator, block.text
        labels: list[tuple[str, ...]] = []
        if list(self.sides) != list(range(count)):
            raise ValueError
        if count:
            *labels, rest = zip(
                *(line.split(delimiter, count) for line in text.split("\n")), strict=True
            )
            text = "\n".join(rest)
        if not (_is_plain(cells := text.replace(separator, "\n")) and text.strip()):
            raise ValueError
        text = text if separator == "," else text.replace(",", ".")
        values = np.loadtxt(text.split("\n"), delimiter=delimiter, ndmin=2)
        if values.shape != shape:
            raise ValueError
        for kept, column in zip(self.sides.values(), labels, strict=True):
            kept += [cell.strip().strip('"') for cell in column]
        self._note_marks(cells, block)
        return values

    def _cells(self, row: Row) -> list[str]:
        count, width, separator = len(row.cells), self._layout.width, self._lines.separator
        if count > width:
            advice = {
                ",": "; decimal commas need quotes or another separator",
                " ": "; labels with spaces need quotes",
            }.get(separator, "")
            raise InputError(
                f"{self._name}, row {row.line}, column {width + 1}: there is a value too many, "
                f"as this row has {count} cells and others have {width}{advice}"
            )
        if count < width and separator == " " and not self._square:
            return [""] * width  # spaces do not show which value is missing
        return row.cells + [""] * (width - count)

    def _note_marks(self, cells: str, block: Block) -> None:
        for mark in ".,":
            if mark in cells and mark not in self._ungrouped:
                self._marked.setdefault(mark, block)
                if _UNGROUPED[mark].search(cells.replace(" ", "\n")):
                    self._ungrouped.add(mark)

    def _first_with(self, mark: str) -> tuple[int, int, str]:
        rows = (self._lines.row(*line) for line in _numbered(self._marked[mark]))
        cells = ((row.line, i + 1, cell) for row in rows for i, cell in enumerate(row.cells))
        return next(
            (line, column, cell)
            for line, column, cell in cells
            if mark in cell and is_number(cell) and column - 1 not in self.sides
        )

    def check_decimal_mark(self, table: Table) -> None:
        """Refuse a table in which a point or a comma might group thousands."""
        if len(self._marked) == 2:
            (row, column, cell), point = self._first_with(","), self._first_with(".")
            raise table.error(
                row,
                column,
                f"{shown(cell)} has a comma, but row {point[0]}, column {point[1]} has a decimal "
                "point; use one decimal mark and no digit grouping",
            )
        # Semicolons come from spreadsheets whose decimal mark is the comma.
        mark = "." if self._lines.separator == ";" else ","
        if mark in self._marked and mark not in self._ungrouped:
            row, column, cell = self._first_with(mark)
            raise table.error(
                row,
                column,
                f"the '{mark}' in {shown(cell)} may mark decimals or thousands; "
                "save the file with another number of decimals and no digit grouping",
            )
