"""Tell a table's header and its columns of labels from its numbers, by the rows at its ends."""

import re
from dataclasses import dataclass
from itertools import pairwise, takewhile

from lpcsweep.errors import InputError
from lpcsweep.inputs.tables.body import find_body
from lpcsweep.inputs.tables.cells import PROBE_CELLS, Row, is_number, is_word
from lpcsweep.inputs.tables.table import ROW_NAMES, is_counting

_HEADER_ROWS = 8  # the most that a header with numbers in it is taken to have
_RISING_ROWS = 4  # fewer values rise by chance too often to be taken for an index


@dataclass(frozen=True)
class Layout:
    lines: range  # those of the numbers
    width: int
    header: list[str]  # empty, or of that width
    sides: list[int]  # the columns without data, from 0
    skipped: tuple[int, ...]  # lines of titles and notes
    labels: int | None = None  # the side that names the rows, where that is known


def find_layout(rows: list[Row], name: str) -> Layout:
    _check_no_scale_factor(rows, name)
    start, stop, width = find_body(rows, name)
    numeric_rows = _numeric_header_rows(rows[start:stop], width)
    start += numeric_rows
    if numeric_rows and len(rows[start].cells) == 1 and is_word(rows[start].cells[0]):
        start += 1  # pandas gives the name of the index a row of its own
    above, body = rows[:start], rows[start:stop]
    width = _full_width(above, body, width)
    cells = [_padded(row, width) for row in body]
    numeric = [any(is_number(row[i]) for row in cells) for i in range(width)]
    heads = _header_rows(above, cells, numeric)
    header = _header(list(heads.values()), numeric)
    sides = _sides(cells, numeric, header, indexed=len(heads) > 1)
    skipped = tuple(row.line for row in above + rows[stop:] if row.line not in heads)
    return Layout(range(body[0].line, body[-1].line + 1), width, header, sides, skipped)


def _padded(row: Row, width: int) -> list[str]:
    return row.cells[:width] + [""] * (width - len(row.cells))


def _check_no_scale_factor(rows: list[Row], name: str) -> None:
    """MATLAB displays large or small values under a line such as "1.0e+03 *"."""
    for row in rows:
        if re.fullmatch(r"1\.0e[-+]\d+ ?\*", " ".join(row.cells[:3])):
            raise InputError(f"{name}, row {row.line}: multiply this common factor into the table")


def _full_width(above: list[Row], body: list[Row], width: int) -> int:
    """With the last columns that are mostly empty, where separators keep a place for them."""
    room = min(row.span for row in body)
    named = [row for row in above[-1:] if all(row.cells[1:])]
    return max([width, *(len(row.cells) for row in named + body if len(row.cells) <= room)])


def _numeric_header_rows(body: list[Row], width: int) -> int:
    """How many rows at the top look like data, but belong to the header."""
    if len(body) < 3:
        return 0
    edge = next(i for i in range(width) if any(i < len(r.cells) and r.cells[i] for r in body))
    column = [row.cells[edge] if edge < len(row.cells) else "" for row in body]
    top = list(takewhile(lambda cell: not cell or is_word(cell), column[: _HEADER_ROWS + 1]))
    names, index = body[0].cells[edge + 1 :], column[len(top) :]
    if 0 < len(top) <= _HEADER_ROWS and len(index) > 1:  # no number in the corner of an index
        whole = all(cell.isdecimal() or not is_number(cell) for cell in names)
        if is_counting(index) or (_rises(index) and (whole or column[0])):
            return len(top)
    if not column[0] and names == column[1:] and (len(names) > 2 or any(map(is_word, names))):
        return 1
    if not column[0] and _mostly_words(column[1:]) and len(set(names)) == len(names):
        return int(all(map(str.isdecimal, names)) or _rises(names))
    for count, row in enumerate(body[: min(len(top), _HEADER_ROWS, len(body) - 2)], start=1):
        if count > 1 and len(row.cells) == width and all(map(is_word, row.cells[edge + 1 :])):
            return count  # the last level of a header whose first is numbers
        if not all(map(str.isdecimal, row.cells[edge + 1 :])):
            break
    return int(_numbers_columns(body, width))


def _numbers_columns(body: list[Row], width: int) -> bool:
    """Whether the first row numbers the columns, with no number in the corner."""
    cells = body[0].cells
    corner = next((i for i, cell in enumerate(cells) if is_number(cell)), len(cells))
    names = cells[corner:]
    edge = width - len(names) - 1  # the column of the row labels
    if edge < 0 or len(names) < 2 or len(cells) not in (width, width - 1):
        return False
    labels = [row.cells[edge] if edge < len(row.cells) else "" for row in body[1:]]
    corner_cell = cells[corner - 1] if corner else ""
    if not any(labels) or (corner_cell and not is_word(corner_cell)):  # NaN or the like
        return False
    # A symmetric matrix also repeats its first row in its first column, so ask for whole numbers.
    if names == labels and all(map(str.isdecimal, names)) and len(set(names)) == len(names):
        return True
    if len(cells) < width:
        return is_counting(names) and _names_rows(labels)
    return is_counting(names) and not (corner_cell and is_word(labels[0]))


def _rises(cells: list[str]) -> bool:
    probe = cells[:PROBE_CELLS]
    if len(probe) < _RISING_ROWS or not all(re.fullmatch(r"-?\d+([.,]\d+)?", c) for c in probe):
        return False
    return all(low < high for low, high in pairwise(float(c.replace(",", ".")) for c in probe))


def _numbers_rows(cells: list[str]) -> bool:
    """As `is_counting`, but the middle of a long table is not among the cells."""
    return is_counting(cells) or (is_counting(cells[:3]) and _rises(cells))


def _names_rows(cells: list[str]) -> bool:
    """Whether a column may be R's row names: words, or row numbers with gaps after a subset."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return _mostly_words(cells)
    return all(int(first) < int(second) for first, second in pairwise(cells))


def _mostly_words(cells: list[str]) -> bool:
    return 2 * sum(map(is_word, cells)) > len(cells)


def _header_rows(
    above: list[Row], body: list[list[str]], numeric: list[bool]
) -> dict[int, list[str]]:
    """The rows above that fit the columns, by their line."""
    width = len(numeric)
    first = next(i for i in range(width) if any(row[i] for row in body))
    named_rows = _names_rows([row[first] for row in body])  # R leaves out the corner cell
    last = max((i for i in range(width) if numeric[i]), default=0)
    fitting = {}
    for row in above:
        cornerless = len(row.cells) == width - 1 >= 2 and named_rows
        # A last column of notes may have no name, and R's row numbers never have one.
        from_r = cornerless and numeric[first] and any(row.cells[first : first + 1])
        if len(row.cells) == width or (last < len(row.cells) < width <= row.span and not from_r):
            fitting[row.line] = _padded(row, width)
        elif cornerless:
            fitting[row.line] = ["", *row.cells]
    return fitting


def _header(rows: list[list[str]], numeric: list[bool]) -> list[str]:
    """The nearest row with a distinct name for each column of numbers, or else all together."""
    joined = [" ".join(filter(None, levels)) for levels in zip(*rows, strict=True)]
    for cells in [*reversed(rows), joined]:
        names = [cell for cell, holds in zip(cells, numeric, strict=False) if holds]
        if len(set(names)) == len(names):
            return cells
    return rows[-1]


def _sides(
    body: list[list[str]], numeric: list[bool], header: list[str], indexed: bool
) -> list[int]:
    """The columns of labels on the left, and anywhere those of words or of nothing."""
    sides, leading, labelled = [], True, False
    for i, has_numbers in enumerate(numeric):
        if has_numbers and not leading:
            continue
        column, name = [row[i] for row in body], header[i] if header else ""
        if not name and not any(column):
            sides.append(i)
            continue
        unnamed = bool(header) and (not name or ROW_NAMES.fullmatch(name) is not None)
        index = not labelled and (unnamed or (indexed and _numbers_rows(column)))
        words = any(map(is_word, column)) and not has_numbers
        if words or (leading and i < len(numeric) - 1 and (index or _mostly_words(column))):
            sides.append(i)
            labelled = True
        else:
            leading = False
    return sides
