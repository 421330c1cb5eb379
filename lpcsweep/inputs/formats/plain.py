"""Tables as text: CSV, TSV and the like."""

import math
import re
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.formats import objects
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.tables import gaps
from lpcsweep.inputs.tables.body import NoTable
from lpcsweep.inputs.tables.cells import Lines, Row, is_number, is_word
from lpcsweep.inputs.tables.layout import find_layout
from lpcsweep.inputs.tables.listing import HEADER_ADVICE, read_listing
from lpcsweep.inputs.tables.numbers import read_numbers
from lpcsweep.inputs.tables.table import Table, is_counting, without_numbering
from lpcsweep.inputs.tables.twins import as_matrix
from lpcsweep.inputs.text import decode, read_stream
from lpcsweep.limits import MAX_TEXT_BYTES

_FAILED = re.compile(r"#(?=[A-Z/0]{3,}[!?])")
_GRAPHS = {
    r"\s*(creator .*\s+)?graph\s+\[": "GML",
    r"\s*(\*network.*\s+)?\*vertices\s+\d": "Pajek's format",
    r"\s*(strict )?(di)?graph\b.*\{": "Graphviz's DOT",
}
_SPARE_LINES = 2000  # of titles, notes and empty rows
_TRUTH = re.compile(r"\b(?:(true)|false)\b", re.I)


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    text = decode(read_stream(stream, MAX_TEXT_BYTES, wanted.name), wanted.name)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        return objects.read(text, wanted)
    if re.match(r"\s*<(\?xml|graphml|gexf|!DOCTYPE|html)", text):
        raise InputError(f"{wanted.name} is XML or HTML, not a table: save it as CSV")
    for kind in (kind for start, kind in _GRAPHS.items() if re.match(start, text, re.I)):
        raise InputError(f"{wanted.name} is a graph in {kind}: save its connections as CSV")
    if wanted.select is not None:
        raise wanted.unknown("it is one table of text")
    if text.startswith("# Created by Octave") and text.count("\n# name:") > 1:
        raise InputError(f"{wanted.name} holds several variables as text; save it with -v7")
    if wanted.is_rule:
        return [parse_rule(text, wanted.name, wanted)]
    lines = Lines(text)
    del text  # the lines hold a copy
    return [parse(lines, wanted.name, wanted)]


def parse(lines: Lines, name: str, wanted: Wanted) -> Table:
    probe = [row for row in lines.probe() if row.cells]
    if wanted.role == "feature" and (column := _one_column(probe, len(lines), name)):
        return column
    layout = find_layout(probe, name)
    if lines.separator == "," and not (wanted.square or layout.header):
        body = [row for row in probe if row.line in layout.lines]
        _check_split_decimals(body, [i for i in range(layout.width) if i not in layout.sides], name)
    del probe
    return read_numbers(lines, layout, name, wanted.square)


def _one_column(rows: list[Row], count: int, name: str) -> Table | None:
    """A number on each line, after any label and under any header. It is given as one row."""
    if len(rows) < 2 or any(len(row.cells) > 2 for row in rows):
        return None
    if count > len(rows):
        raise InputError(f"{name} has {count:,} rows, too many for a feature")
    body = rows[is_word(rows[0].cells[-1]) or not rows[0].cells[0] :]
    labels = [row.cells[0] for row in body if len(row.cells) == 2]
    if len(body) < 2 or not (all(map(is_word, labels)) or is_counting(labels)):
        return None
    for row in body:
        if not is_number(row.cells[-1]):
            raise InputError(f"{name}, line {row.line}: {shown(row.cells[-1])} is not a number")
    values = [float(re.sub("[dD]", "e", row.cells[-1]).replace(",", ".")) for row in body]
    return Table.of(name, np.array([values]), header=labels * (len(labels) == len(body)), bare=True)


def parse_rule(text: str, name: str, wanted: Wanted, separator: str | None = None) -> Table:
    """A list of connections, or a table that may have blanks."""

    def matrix(twin: Table | None) -> Table | None:
        # A square table has few lines for its length, so a long list is not read twice.
        if text.count("\n") <= 2 * math.isqrt(len(text)) + _SPARE_LINES:
            with suppress(InputError):
                table = _parse_matrix(text, name, wanted, separator)
                table = table if table.header else without_numbering(table)
                return as_matrix(table, twin, wanted.n, wanted.units)
        return None

    try:
        listed = read_listing(text, name, wanted.units)
    except InputError:
        if table := matrix(None):
            return table
        raise
    return (matrix(listed) or listed) if listed else _parse_matrix(text, name, wanted, separator)


def _parse_matrix(text: str, name: str, wanted: Wanted, separator: str | None) -> Table:
    if wanted.role == "mask":
        text = _TRUTH.sub(lambda truth: "1" if truth[1] else "0", text)
    # A formula that failed is no blank. Without its mark it is a word, and is refused as one.
    text = _FAILED.sub("", text)
    lines = Lines(text, separator or gaps.separator_of(text, wanted.n))
    if table := gaps.bare_table(text, name, lines.separator, wanted.n, wanted.units):
        return table
    if layout := gaps.labelled_layout(lines, wanted.n):
        table = read_numbers(lines, layout, name, square=True)
    else:
        try:
            table = parse(lines, name, wanted)
        except NoTable as error:
            raise InputError(f"{error}; {HEADER_ADVICE}") from None
    gaps.check_rows(table, lines)
    return table


def _check_split_decimals(body: list[Row], columns: list[int], name: str) -> None:
    """Unquoted decimal commas between commas make two columns of digits from each number."""
    places = [(row, i) for row in body for i in columns[1::2][:100] if i < len(row.cells)]
    if len(columns) % 2 or not all(row.cells[i].isdecimal() for row, i in places):
        return
    for row, i in places:
        whole, fraction = row.cells[i - 1 : i + 1]
        if whole == "-0" or re.match(r"0\d", fraction):
            raise InputError(
                f"{name}, row {row.line}, column {i}: '{whole},{fraction}' may be one number or "
                "two; decimal commas need quotes or another separator"
            )
