"""Split the text of a table into rows of cells, finding its separator."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from lpcsweep.errors import InputError
from lpcsweep.limits import MAX_NUMBER_COLUMNS, MAX_UNITS

# Either decimal mark, and Fortran's D exponent. Stricter than float(), which takes "1_0".
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_SHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]{3,}[!?])"
_MISSING = re.compile(rf"|[-.?]|[-+]?(nan?|inf(inity)?)|n/a|<na>|null|none|{_SHEET_ERROR}|#+", re.I)

# On a tie the first wins: a comma or a space may also occur inside a cell.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_PROBE_LINES = 200
_MAX_CELLS = 4 * MAX_UNITS  # in a row, with labels and empty ones
_DIGIT = re.compile(r"\d")
_COMMENT = re.compile(rf"\s*(?!{_SHEET_ERROR}|#+[,;\t][-+\d#])(#|%|//)")
_END_COMMENT = re.compile(rf"(?<=[\d.]) +(?!{_SHEET_ERROR})(#|% |//)")
_RULE = re.compile(r"(?=[-=+|:\s]+$).*(---|===).*|```\w*")
_LITERAL = re.compile(r"(?:\w+\s*=\s*)?(\[[-+.,;eE\d\s\[\]]*\]);?")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
)


class Row(NamedTuple):
    line: int  # from 1, as an editor or a spreadsheet counts
    cells: list[str]  # trimmed, without empty ones at the end
    span: int  # the number of cells with those


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Neither a number nor the mark of a missing one."""
    return not is_number(cell) and _MISSING.fullmatch(cell) is None


def split_rows(text: str, name: str) -> tuple[list[Row], str]:
    """The rows that hold anything but a comment, and the separator."""
    lines = _without_brackets(text.translate(_LOOKALIKES)).split("\n")
    try:
        probe = list(
            islice((item for item in _content_lines(lines) if _DIGIT.search(item[1])), _PROBE_LINES)
        )
        separator = _separator([line for _, line in probe])
        for number, line in probe:
            _check_columns(_row(number, line, separator), name)
        rows = (_row(number, line, separator) for number, line in _content_lines(lines))
        return [row for row in rows if row.cells], separator
    except csv.Error as error:
        raise InputError(f"{name} is not a table of numbers: {error}") from None


def _without_brackets(text: str) -> str:
    """A row to a line, from a matrix as MATLAB, NumPy or JSON spell it."""
    literal = _LITERAL.fullmatch(text.strip())
    if literal is None or re.search(r"\[,|,\]", text):  # R prints [,1] and [1,] as labels
        return text
    body = literal[1]
    if body.count("[") > 1:
        rows = re.findall(r"\[([^\[\]]*)\]", body)
    else:
        rows = re.split(r"[;\n]", body[1:-1])
    return "\n".join(" ".join(row.split()) for row in rows if row.strip())


def _content_lines(lines: list[str]) -> Iterator[tuple[int, str]]:
    joined = 0
    for number, line in enumerate(lines, start=1):
        if number == joined or not line.strip() or _COMMENT.match(line) or _RULE.fullmatch(line):
            continue
        if line.count('"') % 2 and number < len(lines) and lines[number].count('"') % 2:
            line, joined = f"{line} {lines[number]}", number + 1  # a quoted label on two lines
        if "#" in line or "%" in line or "/" in line:
            comment = _END_COMMENT.search(line, line.rfind('"') + 1)
            line = line[: comment.start()] if comment else line
        yield number, line


def _separator(lines: list[str]) -> str:
    """The one that makes most lines into labels followed by numbers."""

    def score(separator: str) -> tuple[int, int]:
        clean = numbers = 0
        for line in lines:
            cells = [cell for cell in _split(line, separator)[:_MAX_CELLS] if cell]
            count = sum(map(is_number, cells))
            clean += count >= 2 and all(map(is_number, cells[-count:]))
            numbers += count if len(cells) > 1 else 0
        return clean, numbers

    return max(_SEPARATORS, key=score)


def _row(number: int, line: str, separator: str) -> Row:
    cells = _split(line, separator)
    span = len(cells)
    while cells and not cells[-1].strip(separator):
        cells.pop()
    return Row(number, cells, span)


def _check_columns(row: Row, name: str) -> None:
    if sum(map(is_number, row.cells)) > MAX_NUMBER_COLUMNS:
        raise InputError(
            f"{name}, row {row.line}: too many columns; each is a unit, "
            f"and the limit is {MAX_UNITS}"
        )


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line; where there are too many, the last holds all the rest."""
    if '"' in line:
        line = " ".join(line.split()) if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator, _MAX_CELLS)
    return list(map(str.strip, cells))
