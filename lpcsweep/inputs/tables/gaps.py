"""Tables of rules, whose cells may be mostly blank, so that the numbers do not show the layout."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.labels import folded
from lpcsweep.inputs.tables.cells import SEPARATORS, Lines, Row, is_number, is_word, split_line
from lpcsweep.inputs.tables.layout import Layout
from lpcsweep.inputs.tables.numbers import value_of
from lpcsweep.inputs.tables.table import Table, is_counting

_TOP_ROWS = 30  # the header is among these
_TOP_CHARACTERS = 2**20
_LEFT_COLUMNS = 8  # and the labels of the rows among these


def separator_of(text: str, n: int) -> str | None:
    """The one that gives most lines the same n or more cells, however few hold a number."""
    lines = list(filter(None, text[:_TOP_CHARACTERS].split("\n")[: 2 * _TOP_ROWS]))
    for separator in SEPARATORS[:-1]:
        widths = Counter(len(split_line(line, separator)) for line in lines)
        # Commas may be decimal ones, unless they leave a blank or part quoted cells.
        certain = separator != "," or any(",," in f",{line}," or '","' in line for line in lines)
        if certain and any(w >= n and 2 * count >= len(lines) for w, count in widths.items()):
            return separator
    return None


def labelled_layout(lines: Lines, n: int) -> Layout | None:
    """The layout, if a row and a column hold the same labels, or some of them."""
    rows = [row for row in lines.probe() if row.cells]
    best, found = 1, None
    for top in range(min(len(rows), _TOP_ROWS)):
        for edge in range(_LEFT_COLUMNS):
            score, header = _shared(rows[top], rows[top + 1 :], edge, n)
            if score > best:
                best, found = score, (top, edge, header)
    if found is None:
        return None
    top, edge, header = found
    body = rows[top + 1 :]
    names = set(map(folded, header[edge + 1 :]))

    def is_data(row: Row) -> bool:
        label, cells = _cell(row, edge), row.cells[edge + 1 :]
        return (bool(label) and folded(label) in names) or any(map(is_number, cells))

    inside = range(body[0].line, max(row.line for row in body if is_data(row)) + 1)
    width = max(len(header), *(len(row.cells) for row in body if row.line in inside))
    # Further columns without a label, such as those of totals or groups, belong to no unit.
    header = header + [""] * (width - len(header))
    skipped = tuple(row.line for row in rows if row is not rows[top] and row.line not in inside)
    return Layout(inside, width, header, list(range(edge + 1)), skipped, labels=edge)


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _shared(top: Row, below: list[Row], edge: int, n: int) -> tuple[int, list[str]]:
    """How many labels this header has in common with a column below it, and its cells."""
    down = [folded(cell) for row in below if (cell := _cell(row, edge))]
    if len(down) < 2:
        return 0, []
    header, first = top.cells, next(row for row in below if _cell(row, edge))
    if top.span == first.span - 1 and folded(_cell(top, edge)) in down:
        header = [*header[:edge], "", *header[edge:]]  # R leaves out the corner
    across = [folded(cell) for cell in header[edge + 1 :] if cell]
    shared = set(across) & set(down)
    if not any(map(is_word, shared)):
        # Numbers are labels only if each comes once, under a corner that is no value.
        corner = header[edge] if edge < len(header) else ""
        distinct = len(set(across)) == len(across) >= n and len(set(down)) == len(down)
        if not distinct or len(down) < min(n, _TOP_ROWS) or (corner and not is_word(corner)):
            return 0, []
    return len(shared), header


def bare_table(text: str, name: str, separator: str, n: int, units: Sequence[str]) -> Table | None:
    """Just n lines of n cells, perhaps under a line of labels.

    Elsewhere a line of separators is an empty row. Here it is a unit without connections.
    """
    if separator == " " or text.count("\n") > n + _TOP_ROWS:
        return None
    rows = [split_line(line, separator) for line in text.split("\n")]

    def holds_values(index: int) -> bool:
        return len(rows[index]) == n and not any(map(is_word, set(rows[index])))

    runs = [list(run) for holds, run in groupby(range(len(rows)), holds_values) if holds]
    if len(runs) != 1:
        return None
    body = runs[0]
    if len(body) == n + 1 and (is_counting(top := rows[body[0]]) or set(top) == set(units)):
        body = body[1:]
    others = [i for i, row in enumerate(rows) if any(row) and i not in body]
    full = [i for i in others if sum(map(bool, rows[i])) >= n]
    heads = [i for i in full if i < body[0] and len(rows[i]) == n]
    strays = any(sum(map(is_number, rows[i])) > 1 for i in others if i not in heads)
    if len(body) != n or len(heads) > 1 or full != heads or strays:
        return None
    across, down = set(rows[body[0]]), {rows[index][0] for index in body}
    if not (heads or rows[body[0]][0]) and across == down and len(down) == n > 3:
        return None  # numbers that label one unit too few
    values = np.array([list(map(value_of, rows[index])) for index in body])
    header, skipped = (
        rows[heads[0]] if heads else (),
        tuple(i + 1 for i in others if i not in heads),
    )
    return Table(name, values, np.array(body) + 1, np.arange(1, n + 1), header, skipped=skipped)


def check_rows(table: Table, lines: Lines) -> None:
    """A blank means something here, so it must not be what a short row leaves at its end."""
    last = int(table.columns[-1])
    short = set(table.rows[np.isnan(table.values[:, -1])].tolist())
    for block in lines.blocks if short else ():
        for number, line in zip(block.lines, block.text.split("\n"), strict=True):
            if number in short and (span := lines.row(number, line).span) < last:
                raise InputError(
                    f"{table.name}, row {number}: this row has {span} cells, and others have "
                    f"{last}; keep the separator of each blank cell, or write 0 in it"
                )
