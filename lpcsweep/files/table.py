"""Find the header, the row labels and the numbers in a table, under any title."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.files.cells import Row, is_number, is_word, split_rows
from lpcsweep.files.text import plain_label, shown
from lpcsweep.model.problem import Array

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_TO_PYTHON = str.maketrans(",dD", ".ee")
_PROBE_ROWS = 200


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
        for position, row in enumerate(self.rows):
            cells = self.data(row)
            if not all(map(is_number, cells)):
                raise self._bad_cell(row)
            values[position] = " ".join(cells).translate(_TO_PYTHON).split()
        for position, index in np.argwhere(~np.isfinite(values))[:1]:
            raise self.error(self.rows[position], self.columns[index], "the number is too large")
        self._check_decimal_mark()
        return values

    def _bad_cell(self, row: Row) -> InputError:
        column = next(index for index in self.columns if not is_number(row.cells[index]))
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


def parse_table(text: str, name: str) -> Table:
    rows, separator = split_rows(text, name)
    _check_no_scale_factor(rows[:_PROBE_ROWS], name)
    above, body, width = _find_body(rows, name)
    if _is_numeric_header(body, width):
        above, body = [body[0]], body[1:]
    for row in body:
        _check_width(row, width, separator, name)
    _check_last_columns(above, body[0], name)
    header = _find_header(above, body, width)
    columns = [i for i in range(width) if (header and header[i]) or any(r.cells[i] for r in body)]
    table = Table(name, separator, header, body, columns, [])
    while len(table.columns) > 1 and _holds_labels(table, table.columns[0]):
        table = table.with_labels(table.columns[0])
    for column in table.columns[1:]:
        if all(is_word(row.cells[column]) for row in body):  # such as notes
            table = table.with_labels(column)
    return table


def is_counting(cells: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..., as pandas and R number rows and columns."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1))


def _find_body(rows: list[Row], name: str) -> tuple[list[Row], list[Row], int]:
    """The rows above the numbers, those of the numbers, and their usual length.

    A row that might be faulty data stays in the body, to be refused there rather than skipped.
    """
    probe = [row for row in rows[-_PROBE_ROWS:] if _looks_like_data(row)]
    if not any(sum(map(is_number, row.cells)) >= 2 for row in probe):
        raise InputError(f"{name} holds no table of numbers with at least two columns")
    lengths = Counter(len(row.cells) for row in probe)
    width = max(lengths, key=lambda length: (lengths[length] * length, length))
    last = next(row for row in reversed(probe) if len(row.cells) == width)
    labelled = is_word(last.cells[0])

    def is_data(row: Row) -> bool:
        remark = is_word(row.cells[0]) and len(row.cells) != width and not labelled
        return _looks_like_data(row) and not remark  # such as "Sampling rate,1000"

    start = next(index for index, row in enumerate(rows) if is_data(row))
    # Above a header, such remarks look like labelled rows that are too short.
    for index in range(start, min(len(rows), start + _PROBE_ROWS) - 1):
        if not is_data(rows[index]):
            start = next((i for i in range(index, len(rows)) if is_data(rows[i])), start)
            break
        if len(rows[index].cells) == width or not is_word(rows[index].cells[0]):
            break
    stop = len(rows)
    while not _looks_like_data(rows[stop - 1]) and _is_note(rows[stop - 1], width):
        stop -= 1
    return rows[:start], rows[start:stop], width


def _looks_like_data(row: Row) -> bool:
    """Leading labels aside, no more words than numbers or marks of missing ones."""
    cells = [cell for cell in row.cells if cell]
    words = [is_word(cell) for cell in cells]
    if all(words):
        return False
    first = words.index(False)
    values, strays = words.count(False), sum(words[first:])
    if first > 1 or (first == 1 and strays):  # a title or a header may hold a number too
        return values >= 2 and values > strays + 1
    return values >= strays


def _is_note(row: Row, width: int) -> bool:
    """Words under the table, as opposed to a last row that is wholly unreadable."""
    starts_with_word = re.match(r"\W*[^\W\d]", "".join(row.cells)) is not None
    return starts_with_word and (len(row.cells) != width or all(map(is_word, row.cells)))


def _check_no_scale_factor(rows: list[Row], name: str) -> None:
    """MATLAB displays large or small values under a line such as "1.0e+03 *"."""
    for row in rows:
        if re.fullmatch(r"1\.0e[-+]\d+ ?\*", " ".join(row.cells)):
            raise InputError(f"{name}, row {row.line}: multiply this common factor into the table")


def _is_numeric_header(body: list[Row], width: int) -> bool:
    """Whether the first row numbers the columns, with no number in the corner."""
    if len(body) < 3:
        return False
    cells = body[0].cells
    corner = next((i for i, cell in enumerate(cells) if is_number(cell)), len(cells))
    names = cells[corner:]
    edge = width - len(names) - 1  # the column of the row labels
    if edge < 0 or len(names) < 2 or len(cells) not in (width, width - 1):
        return False
    labels = [row.cells[edge] if edge < len(row.cells) else "" for row in body[1:]]
    corner_cell = cells[corner - 1] if corner else ""
    if corner_cell and not is_word(corner_cell):  # NaN or the like
        return False
    # A symmetric matrix also repeats its first row in its first column, so ask for whole numbers.
    if names == labels and all(map(str.isdecimal, names)) and len(set(names)) == len(names):
        return True
    if len(cells) < width:
        return is_counting(names) and _names_rows(labels)
    return is_counting(names) and not (corner_cell and is_word(labels[0]))


def _names_rows(cells: list[str]) -> bool:
    """Whether a column may be R's row names: words, or row numbers with gaps after a subset."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return is_word(cells[0])
    return all(int(first) < int(second) for first, second in pairwise(cells))


def _check_last_columns(above: list[Row], first: Row, name: str) -> None:
    """Refuse a named column without values, which trimming the rows has hidden."""
    for row in above[-1:]:
        if len(first.cells) < len(row.cells) <= first.span and all(row.cells[1:]):
            raise InputError(
                f"{name}, row {first.line}, column {len(first.cells) + 1}: the column "
                f"{shown(row.cells[len(first.cells)])} has no values; remove it"
            )


def _check_width(row: Row, width: int, separator: str, name: str) -> None:
    count = len(row.cells)
    if count == width:
        return
    place = f"{name}, row {row.line}, column {min(count, width) + 1}"
    cause = "a value is missing" if count < width else "there is a value too many"
    advice = {
        ",": "; decimal commas need quotes or another separator",
        " ": "; labels with spaces need quotes",
    }.get(separator, "")
    raise InputError(
        f"{place}: {cause}, as this row has {count} cells and others have {width}"
        + (advice if count > width else "")
    )


def _find_header(above: list[Row], body: list[Row], width: int) -> list[str] | None:
    """The nearest row above with a distinct name for each column, or else any that fits."""
    first = next(i for i in range(width) if any(row.cells[i] for row in body))
    named_rows = _names_rows([row.cells[first] for row in body])  # R leaves out the corner cell
    fitting = []
    for row in reversed(above):
        if len(row.cells) == width:
            fitting.append(row.cells)
        elif len(row.cells) == width - 1 >= 2 and named_rows:
            fitting.append(["", *row.cells])
    distinct = (cells for cells in fitting if len(set(cells[first:])) == width - first)
    return next(distinct, fitting[0] if fitting else None)


def _holds_labels(table: Table, column: int) -> bool:
    cells = table.column(column)
    if 2 * sum(map(is_word, cells[:_PROBE_ROWS])) > len(cells[:_PROBE_ROWS]):
        return True
    unnamed = table.header and re.fullmatch(r"|Unnamed: \d+", table.header[column])
    return bool(unnamed) and not table.label_columns


def _labels(cells: list[str]) -> tuple[str, ...]:
    """Labels as plain text. Mere numbering, such as 0 or R's [,1], is not kept."""
    labels = tuple(plain_label(cell) for cell in cells)
    return () if is_counting([label.strip("[],") for label in labels]) else labels
