"""Find the rows of numbers in a table, under any title and above any notes."""

import re
from collections import Counter
from collections.abc import Callable

from lpcsweep.errors import InputError
from lpcsweep.inputs.tables.cells import PROBE_CELLS, Row, is_number, is_word

_DEBIT = re.compile(r"\(\d+[.,]\d+\)|\d+[.,]\d+-")  # a negative number, as accountants write it


class NoTable(InputError):
    """The text holds no rows of numbers."""


def find_body(rows: list[Row], name: str) -> tuple[int, int, int]:
    """Where the rows of numbers start and stop, and their usual length.

    A row that might be faulty data stays in the body, to be refused there rather than skipped.
    """
    fits = _fits_columns(rows)
    looks = [_looks_like_data(row) or fits(row) for row in rows]
    data = [row for row, look in zip(rows, looks, strict=True) if look]
    if not any(len(_numbers(row)) >= 2 for row in data):
        raise NoTable(f"{name} holds no table of numbers with at least two columns")
    lengths = Counter(len(row.cells) for row in data)
    width = max(lengths, key=lambda length: (lengths[length] * length, length))
    if len(lengths) == len(data) > 3:  # a triangle
        width = max(lengths)
    labelled = is_word(next(row for row in reversed(data) if len(row.cells) == width).cells[0])

    def is_data(index: int) -> bool:
        row = rows[index]
        if len(row.cells) == width:
            return looks[index] or _may_be_mistyped(row)
        remark = is_word(row.cells[0]) and not labelled  # such as "Sampling rate,1000"
        return looks[index] and not remark

    start = next(filter(is_data, range(len(rows))))
    # Above a header, such remarks look like labelled rows that are too short.
    for index in range(start, len(rows) - 1):
        if not is_data(index):
            start = next(filter(is_data, range(index, len(rows))), start)
            break
        row = rows[index]
        if len(row.cells) == width or fits(row) or not is_word(row.cells[0]):
            break
    if 0 < start < len(rows) - 1 and "-" in rows[start].cells and not _numbers(rows[start]):
        start += 1  # under the header, a row for the units of measure
    stop = len(rows)
    while stop > start + 1 and not looks[stop - 1] and _is_note(rows[stop - 1], width):
        stop -= 1
    return start, stop, width


def _numbers(row: Row) -> list[int]:
    return [i for i, cell in enumerate(row.cells[:PROBE_CELLS]) if is_number(cell)]


def _fits_columns(rows: list[Row]) -> Callable[[Row], bool]:
    """A test for numbers just where most rows have theirs, however many words lie between."""
    patterns = Counter((row.span, *_numbers(row)) for row in rows)
    usual = max(patterns, key=lambda pattern: (len(pattern) > 2) * patterns[pattern], default=())
    common = len(usual) > 2 and patterns[usual] > 1
    return lambda row: common and (row.span, *_numbers(row)) == usual


def _looks_like_data(row: Row) -> bool:
    """Leading labels aside, no more words than numbers or marks of missing ones."""
    words = [is_word(cell) for cell in list(filter(None, row.cells))[:PROBE_CELLS]]
    if all(words):
        return False
    first = words.index(False)
    values, strays = words.count(False), sum(words[first:])
    if first > 1 or (first == 1 and strays):  # a title or a header may hold a number too
        return values >= 2 and values > strays + 1
    return values >= strays


def _may_be_mistyped(row: Row) -> bool:
    """Whether a full row has more numbers in it than a header or a title would."""
    cells = row.cells[:PROBE_CELLS]
    numbers = [cell for cell in cells if is_number(cell) or _DEBIT.fullmatch(cell)]
    return 2 * len(numbers) >= len(cells) or not all(map(str.isdecimal, numbers))


def _is_note(row: Row, width: int) -> bool:
    """Words under the table, as opposed to a last row that is wholly unreadable."""
    starts_with_word = re.match(r"\W*[^\W\d]", "".join(row.cells)) is not None
    return starts_with_word and (len(row.cells) != width or all(map(is_word, row.cells)))
