"""Find the header, the row labels and the numbers in a table, under any title."""

import re
from collections import Counter
from itertools import pairwise

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.tables.cells import Row, is_number, is_word, split_rows
from lpcsweep.inputs.tables.table import Table, is_counting

_PROBE_ROWS = 200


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
        if len(row.cells) == width:
            return _looks_like_data(row) or _may_be_mistyped(row)
        remark = is_word(row.cells[0]) and not labelled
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


def _may_be_mistyped(row: Row) -> bool:
    """Whether a full row has more numbers in it than a header or a title would."""
    numbers = [cell for cell in row.cells if is_number(cell)]
    return 2 * len(numbers) >= len(row.cells) or not all(map(str.isdecimal, numbers))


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
        return _mostly_words(cells)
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


def _mostly_words(cells: list[str]) -> bool:
    probe = cells[:_PROBE_ROWS]
    return 2 * sum(map(is_word, probe)) > len(probe)


def _holds_labels(table: Table, column: int) -> bool:
    if _mostly_words(table.column(column)):
        return True
    unnamed = table.header and re.fullmatch(r"|Unnamed: \d+", table.header[column])
    return bool(unnamed) and not table.label_columns
