"""Split the text of a table into rows of cells, finding its separator."""

import csv
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

# Either decimal mark, and Fortran's D exponent. Stricter than float(), which takes "1_0".
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_SHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]{3,}[!?])"
_MISSING = re.compile(rf"|[-.?]|[-+]?(nan?|inf(inity)?)|n/a|<na>|null|none|{_SHEET_ERROR}|#+", re.I)

# On a tie the first wins: a comma or a space may also occur inside a cell.
SEPARATORS = ("\t", ";", "|", ",", " ")
_NOTHING = "".join(SEPARATORS) + '"\f\v'  # what an empty row is made of
_BLOCK_CHARACTERS = 2**18  # only one block at a time is held as separate cells
_PROBE_LINES = 200  # at each end; the layout is judged from them
PROBE_CELLS = 256  # likewise, of a row
_PROBE_CHARACTERS = 2**21  # but of very long lines, only ...
_LEAST_PROBE = 6  # ... so many
_DIGIT = re.compile(r"\d")
_SPACED_LABEL = re.compile(r"(?=.{0,80}$)(?=.*[^\W\deEdD])(?!.*\d[.,]\d+$).* .*")
_NO_DIGIT = re.compile(r"\n[^\d\n]*\n")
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


class Block(NamedTuple):
    lines: Sequence[int]  # the number of each line of the text
    text: str


class Lines:
    """The lines of a text that hold anything but a comment."""

    def __init__(self, text: str, separator: str | None = None) -> None:
        self.blocks = [block for block in _blocks(_without_brackets(text)) if block.lines]
        numeric = (item for item in self._lines() if _DIGIT.search(item[1]))
        self.separator = separator or _separator([line for _, line in _some(numeric)])

    def __len__(self) -> int:
        return sum(len(block.lines) for block in self.blocks)

    def probe(self) -> list[Row]:
        """The rows at both ends, which in a short table are all."""
        ends = dict(chain(_some(self._lines()), _some(self._lines(step=-1))))
        return [self.row(number, ends[number]) for number in sorted(ends)]

    def row(self, number: int, line: str) -> Row:
        cells = split_line(line, self.separator)
        span = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        return Row(number, cells, span)

    def cells(self, number: int, count: int) -> list[str]:
        """The first so many cells of the line with this number."""
        block = next(block for block in self.blocks if number <= block.lines[-1])
        line = block.text.split("\n")[block.lines.index(number)]
        return (split_line(line, self.separator, count) + [""] * count)[:count]

    def _lines(self, step: int = 1) -> Iterator[tuple[int, str]]:
        for block in self.blocks[::step]:
            yield from zip(block.lines[::step], block.text.split("\n")[::step], strict=True)


def _some(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    characters = 0
    for count, (number, line) in enumerate(islice(lines, _PROBE_LINES)):
        if count >= _LEAST_PROBE and characters > _PROBE_CHARACTERS:
            return
        characters += len(line)
        yield number, line


def _blocks(text: str) -> Iterator[Block]:
    start, first = 0, 1
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS)
        stop = len(text) if stop < 0 else stop
        part = text[start:stop]
        part = part if part.isascii() else part.translate(_LOOKALIKES)
        count = part.count("\n") + 1
        if any(mark in part for mark in '"#%/') or _NO_DIGIT.search(f"\n{part}\n"):
            kept = dict(_content_lines(part.split("\n"), first))
            yield Block(array("q", kept), "\n".join(kept.values()))
        else:
            yield Block(range(first, first + count), part)
        start, first = stop + 1, first + count


def _without_brackets(text: str) -> str:
    """A row to a line, from a matrix as MATLAB, NumPy or JSON spell it."""
    if "]" not in text[-PROBE_CELLS:]:
        return text
    literal = _LITERAL.fullmatch(text.translate(_LOOKALIKES).strip())
    if literal is None or re.search(r"\[,|,\]", text):  # R prints [,1] and [1,] as labels
        return text
    body = literal[1]
    if body.count("[") > 1:
        rows = re.findall(r"\[([^\[\]]*)\]", body)
    else:
        rows = re.split(r"[;\n]", body[1:-1])
    return "\n".join(" ".join(row.split()) for row in rows if row.strip())


def _content_lines(lines: list[str], first: int) -> Iterator[tuple[int, str]]:
    joined = 0
    for number, (line, below) in enumerate(zip(lines, [*lines[1:], ""], strict=True), first):
        empty = not line.strip(_NOTHING)
        if number == joined or empty or _COMMENT.match(line) or _RULE.fullmatch(line):
            continue
        if line.count('"') % 2 and below.count('"') % 2:
            line, joined = f"{line} {below}", number + 1  # a quoted label on two lines
        if "#" in line or "%" in line or "/" in line:
            comment = _END_COMMENT.search(line, line.rfind('"') + 1)
            line = line[: comment.start()] if comment else line
        yield number, line


def _separator(lines: list[str]) -> str:
    """The one that makes most lines into labels followed by numbers."""

    def score(separator: str) -> tuple[int, int]:
        clean = numbers = 0
        for line in map(_with_whole_labels, lines) if separator == " " else lines:
            cells = [
                cell for cell in split_line(line, separator, PROBE_CELLS)[:PROBE_CELLS] if cell
            ]
            count = sum(map(is_number, cells))
            clean += count >= 2 and all(map(is_number, cells[-count:]))
            numbers += count if len(cells) > 1 else 0
        return clean, numbers

    return max(SEPARATORS, key=score)


def _with_whole_labels(line: str) -> str:
    """Between tabs, "tone 1" is a label, and not a word and a value."""
    if "\t" not in line:
        return line
    cells = line.split("\t", PROBE_CELLS)[:PROBE_CELLS]
    return "\t".join("label" if _SPACED_LABEL.fullmatch(cell) else cell for cell in cells)


def split_line(line: str, separator: str, most: int = -1) -> list[str]:
    """The cells of a line. What follows the first `most` may be left in one piece."""
    if '"' in line:
        line = " ".join(line.split()) if separator == " " else line
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # one enormous cell, so this is not the separator
            cells = [line]
    else:
        cells = line.split(None if separator == " " else separator, most)
    return list(map(str.strip, cells))
