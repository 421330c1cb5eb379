"""Lists of connections: a row for each, under a header that says which unit sends."""

import csv
import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from sys import intern

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.labels import folded
from lpcsweep.inputs.tables.cells import SEPARATORS, Block, Lines, split_line
from lpcsweep.inputs.tables.table import Side, Table

HEADER_ADVICE = (
    "a list of connections needs a header that says which unit sends, such as pre and post, "
    "source and target, or from and to"
)

_SENDER = "pre presyn presynaptic source src from sender sending origin upstream"
_RECEIVER = "post postsyn postsynaptic target tgt to receiver receiving destination dest dst"
_ENDS = dict.fromkeys(_SENDER.split(), "sender")
_ENDS |= dict.fromkeys([*_RECEIVER.split(), "downstream"], "receiver")
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
_TOP_LINES = 200  # the header is looked for among these
_TOP_CHARACTERS = 2**17
_MOST_COLUMNS = 100


def words(name: str) -> list[str]:
    """Those of pre_root_id, bodyId_pre or "Source Neuron", in lower case."""
    return [word.lower() for word in _WORDS.findall(name)]


def first_end(name: str) -> str | None:
    """Whether a text speaks first of the sender, or of the receiver."""
    return next((_ENDS[word] for word in words(name) if word in _ENDS), None)


def ends(header: Sequence[str], units: Collection[str]) -> list[tuple[int, int]]:
    """The columns of a sender and a receiver, whose names are otherwise alike.

    There are none if these are labels of units, such as pre-SMA.
    """
    if len(header) > _MOST_COLUMNS:
        return []
    found: dict[tuple[str, ...], dict[str, int]] = {}
    for column, name in enumerate(header):
        parts = words(name)
        said = [_ENDS[word] for word in parts if word in _ENDS]
        if len(said) == 1:
            rest = tuple(word for word in parts if word not in _ENDS)
            found.setdefault(rest, {}).setdefault(said[0], column)
    pairs = [(pair["sender"], pair["receiver"]) for pair in found.values() if len(pair) == 2]
    labels = set(map(folded, units)) if pairs else set()
    return [pair for pair in pairs if folded(header[pair[0]]) not in labels]


def listing(
    name: str, rows: Sequence[int], sides: Sequence[Side], skipped: tuple[int, ...] = ()
) -> Table:
    values, columns = np.empty((len(rows), 0)), np.empty(0, dtype=np.int64)
    return Table(
        name, values, np.asarray(rows), columns, sides=tuple(sides), skipped=skipped, listing=True
    )


def read_listing(text: str, name: str, units: Collection[str]) -> Table | None:
    """The list that this text holds, if it holds one."""
    if (found := _header(text, units)) is None:
        return None
    top, separator, header = found
    needed = sorted(ends(header, units)[0])
    numbers, skipped = array("q"), []
    columns: list[list[str]] = [[] for _ in header]
    note = 0  # the first row of those below the last connection
    for block in Lines(text, separator).blocks:
        for number, cells in zip(block.lines, _rows(block, separator), strict=True):
            if number <= top:
                skipped += [number] * (number < top)
                continue
            if len(cells) <= needed[1] or not cells[needed[1]]:
                # A lone word may be the start of a row that was cut off.
                filled = [cell for cell in cells if cell.strip()]
                lone = len(filled) == 1 and " " not in filled[0].strip() and ":" not in filled[0]
                if not lone and (len(filled) == 1 or len(cells) <= needed[1]):
                    note = note or number
                    skipped.append(number)
                    continue
            if note:
                raise InputError(f"{name}, row {note}: a connection needs two units")
            if len(cells) != len(header):
                if not numbers and len(cells) == len(header) + 1 and _is_row_name(cells):
                    header, needed = ["", *header], [column + 1 for column in needed]
                    columns.append([])
                cells = _fitted(cells, len(header), separator, f"{name}, row {number}")
            numbers.append(number)
            for column, cell in zip(columns, cells, strict=True):
                column.append(intern(cell.strip()))  # a name is held once, however often it comes
    if not numbers:
        raise InputError(f"{name} has the header of a list of connections, but lists none")
    sides = [Side(i + 1, label, columns[i]) for i, label in enumerate(header)]
    return listing(name, numbers, sides, tuple(skipped))


def _header(text: str, units: Collection[str]) -> tuple[int, str, list[str]] | None:
    """Its line, the separator and its cells. It may be written as a comment."""
    lines = text[:_TOP_CHARACTERS].split("\n")[:_TOP_LINES]
    found = None
    for number, line in enumerate(lines, start=1):
        if first_end(line[:1000]) is None:
            continue
        bare = line.lstrip("#%").lstrip(" ")
        for separator in SEPARATORS:
            cells = split_line(bare, separator)
            pairs = ends(cells, units)
            if separator == " ":  # a sentence may speak of from and to, or of pre and post
                below = next(filter(str.strip, islice(lines, number, None)), "")
                fits = len(split_line(below.lstrip("#%"), " ")) - len(cells) in (0, 1)
                pairs = [pair for pair in pairs if fits and abs(pair[0] - pair[1]) == 1]
            if pairs and not _labels_a_row(cells[pairs[0][0]], lines[number:], separator):
                found = number, separator, cells
                break
        if found and found[0] == number and not line.startswith(("#", "%")):
            break
    return found


def _labels_a_row(cell: str, lines: list[str], separator: str) -> bool:
    """In a table whose units are called pre and post, the header comes again down the side."""
    return any(cell in split_line(line, separator, 2)[:2] for line in lines)


def _rows(block: Block, separator: str) -> Iterator[list[str]]:
    lines = block.text.split("\n")
    if '"' not in block.text:
        return (line.split(None if separator == " " else separator) for line in lines)
    if separator != " ":
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
            if len(rows) == len(lines):  # else a quote is left open
                return iter(rows)
        except csv.Error:
            pass
    return (split_line(line, separator) for line in lines)


def _is_row_name(cells: list[str]) -> bool:
    """R numbers the rows, and gives that column no place in the header."""
    return cells[0].strip() == "1" and bool(cells[-1].strip())


def _fitted(cells: list[str], width: int, separator: str, place: str) -> list[str]:
    if any(map(str.strip, cells[width:])) or (separator == " " and len(cells) < width):
        advice = "; labels with spaces need quotes" * (separator == " " and len(cells) > width)
        raise InputError(
            f"{place}: this row has {len(cells)} cells, and the header has {width}{advice}"
        )
    return cells[:width] + [""] * (width - len(cells))
