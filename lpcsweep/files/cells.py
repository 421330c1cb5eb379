"""Split the text of a table into rows of cells, finding its separator."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from lpcsweep.errors import InputError
from lpcsweep.limits import MAX_COLUMNS, MAX_UNITS

# Either decimal mark, and Fortran's D exponent. Stricter than float(), which takes "1_0".
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_SHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]{3,}[!?])"
_MISSING = re.compile(rf"|[-.?]|[-+]?(nan?|inf(inity)?)|n/a|<na>|null|none|{_SHEET_ERROR}|#+", re.I)

# On a tie the first wins: a comma or a space may also occur inside a cell.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_PROBE_LINES = 100
_COMMENT = re.compile(rf"\s*(?!{_SHEET_ERROR}|#+[,;\t][-+\d#])(#|%|//)")
_END_COMMENT = re.compile(rf"(?<=[\d.]) +(?!{_SHEET_ERROR})(#|% |//)[^\"]*$")
_RULE = re.compile(r"(?=.*(---|===))[-=+|:\s]+|```\w*")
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
    lines = list(_content_lines(_without_brackets(text.translate(_LOOKALIKES))))
    try:
        separator = _separator([line for _, line in lines[-_PROBE_LINES:]])
        rows = [_row(number, line, separator, name) for number, line in lines]
    except csv.Error as error:
        raise InputError(f"{name} is not a table of numbers: {error}") from None
    return [row for row in rows if row.cells], separator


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


def _content_lines(text: str) -> Iterator[tuple[int, str]]:
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if not line.strip() or _COMMENT.match(line) or _RULE.fullmatch(line):
            continue
        following = lines[index + 1] if index + 1 < len(lines) else ""
        if line.count('"') % 2 and following.count('"') % 2:  # a quoted label on two lines
            line, lines[index + 1] = f"{line} {following}", ""
        yield index + 1, _END_COMMENT.sub("", line) if re.search("[#%/]", line) else line


def _separator(lines: list[str]) -> str:
    """The one that makes most lines into labels followed by numbers."""

    def score(separator: str) -> tuple[int, int]:
        clean = numbers = 0
        for line in lines:
            cells = [cell for cell in _split(line, separator)[:MAX_COLUMNS] if cell]
            count = sum(map(is_number, cells))
            clean += count >= 2 and all(map(is_number, cells[-count:]))
            numbers += count if len(cells) > 1 else 0
        return clean, numbers

    return max(_SEPARATORS, key=score)


def _row(number: int, line: str, separator: str, name: str) -> Row:
    cells = _split(line, separator)
    span = len(cells)
    while cells and not cells[-1].strip(separator):
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise InputError(
            f"{name}, row {number}: too many columns; each is a unit, and the limit is {MAX_UNITS}"
        )
    return Row(number, cells, span)


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line; past the limit on columns, the last holds all the rest."""
    if '"' in line:
        line = " ".join(line.split()) if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator, MAX_COLUMNS)
    return [cell.strip() for cell in cells]
