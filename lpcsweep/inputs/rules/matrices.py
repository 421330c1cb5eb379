"""Match the rows and the columns of a table of rules to the units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.labels import bearers, displaced, folded
from lpcsweep.inputs.rules.placed import Placed, counted, mismatch, quoted
from lpcsweep.inputs.tables.listing import HEADER_ADVICE, first_end
from lpcsweep.inputs.tables.table import Table, spans, unless_numbering, without_numbering
from lpcsweep.inputs.text import plain_label

Labels = tuple[str, ...]

_SAME_LABELS = "give each unit the same label in both"
_LIST_COLUMNS = 4  # a table that is no wider, and longer, may be a list of connections


def place(table: Table, key: str, n: int, units: Labels, transpose: bool) -> Placed:
    if table.values.shape != (n, n) and not (table.header and table.sides):
        table = without_numbering(table)
    down, across = _own_labels(table)
    rows = _by_label(table.name, "row", down, units, across)
    columns = _by_label(table.name, "column", across, units, down)
    by_label = rows is not None or columns is not None
    if not by_label:
        rows, columns = _by_position(table, key, n, down, across, units)
    follows = "rows" if rows is None else "columns" if columns is None else ""
    # The other side has nothing to match, so it must list the same units in the same order.
    if rows is None or columns is None:
        _check_square(table, key)
        if displaced(unless_numbering(down), unless_numbering(across)) is not None:
            raise InputError(
                f"{table.name} seems to have its rows, {quoted(down)}, in another order than its "
                f"columns, {quoted(across)}; {_SAME_LABELS}"
            )
    rows, columns = rows or columns or [], columns or rows or []
    kept = table.keep_rows(rows).keep_columns(columns)
    values, blanks = _values(kept, key)
    own = _chosen(across, columns) or _chosen(down, rows)
    unmatched = not by_label and bool(unless_numbering(units) and unless_numbering(own))
    matched = "by label" if by_label else "by position"
    if unmatched:
        matched += f", as none of its labels ({quoted(own)}) is one of the inputs'"
    elif by_label and not set(units) <= {*down, *across}:
        matched += ", apart from case"
    if by_label and follows:
        matched += f", with its {follows} in the order of the other side"
    remarks = [f"a {'row' if transpose else 'column'}'s unit sends"]
    if blanks:
        meaning = "no connection" if key == "mask" else "either sign"
        remarks.append(f"{counted(blanks, 'blank')} taken as {meaning}")
    if contrary := _contrary_corner(table, transpose):
        remarks[0] += contrary
    return Placed(
        table.name,
        key,
        values.T if transpose else values,
        (units if by_label else unless_numbering(units)) or own,
        matched,
        _left_out(table, kept, down, across),
        tuple(remarks),
        doubtful=unmatched or bool(contrary),
    )


def _own_labels(table: Table) -> tuple[Labels, Labels]:
    """Of the rows and of the columns. R's [1,] is no label, and 0, 1, 2 beside labels an index."""
    down = table.row_labels()
    if not down and table.sides:  # some are repeated, which matters only if they are the units'
        down = tuple(map(plain_label, table.sides[0].cells))
    sides = [down, tuple(map(plain_label, table.header))]
    for this, other in (0, 1), (1, 0):
        numbering = bool(sides[this]) and not unless_numbering(sides[this])
        index = unless_numbering(sides[other]) and set(sides[this]) != set(sides[other])
        if numbering and (index or "[" in sides[this][0]) and len(down) == len(table.columns):
            sides[this] = ()
    return sides[0], sides[1]


def _by_label(
    name: str, noun: str, labels: Labels, units: Labels, other_side: Labels
) -> list[int] | None:
    """The place of each unit among these labels, or None if they give nothing to match."""
    if list(map(folded, labels)) == list(map(folded, units)) and sorted(labels) != sorted(units):
        return list(range(len(units))) or None
    if labels == units:
        return list(range(len(units))) or None
    found = bearers(units, labels)
    if not any(found):
        return None
    whose = f"{noun}s"
    if missing := [unit for unit, places in zip(units, found, strict=True) if not places]:
        if _merely_numbered(labels, units):
            return None
        way = f"{_SAME_LABELS}, or leave it out with --units"
        if all(bearers(missing, other_side)):
            way = f"add a {noun} of zeros if it has no such connection"
        raise mismatch(name, f"has no {noun} for {quoted(missing)}", whose, labels, units, way)
    claimed: set[int] = set()
    for unit, places in zip(units, found, strict=True):
        if len(places) > 1 or places[0] in claimed:
            cause = f"cannot be matched by labels, as {shown(unit)} is repeated"
            raise mismatch(name, cause, whose, labels, units, "give each unit its own label")
        claimed.add(places[0])
    return [places[0] for places in found]


def _merely_numbered(labels: Labels, units: Labels) -> bool:
    """Whether one list is the numbering of a program, and the other's numbers rise as well."""
    if len(labels) != len(units) or not all(x.isdecimal() and len(x) < 100 for x in labels + units):
        return False
    from_zero = any(each[0] == "0" and not unless_numbering(each) for each in (labels, units))
    return from_zero and all(list(each) == sorted(each, key=int) for each in (labels, units))


def _by_position(
    table: Table, key: str, n: int, down: Labels, across: Labels, units: Labels
) -> tuple[list[int] | None, list[int]]:
    """The units stand in the order of the columns, which the rows follow by their own labels."""
    rows: list[int] | None = None
    columns = list(range(len(table.columns)))
    found = bearers(across, down)
    shared = [j for j, places in enumerate(found) if len(places) == 1]
    if len(shared) == n == len({found[j][0] for j in shared}):
        rows, columns = [found[j][0] for j in shared], shared
    labels = _chosen(across, columns) or down
    if len(columns) != n or (rows is None and len(table.rows) != n):
        if len(columns) < min(len(table.rows), n, _LIST_COLUMNS - 1):
            _check_square(table, key)  # it is likelier a list than a table of other units
        if unless_numbering(units) and unless_numbering(labels):
            cause = "has none of the inputs' labels, nor their number"
            raise mismatch(table.name, cause, "labels", labels, units, _SAME_LABELS)
        _check_square(table, key)
        size = len(table.rows)
        way = "" if unless_numbering(units) and labels else ", and no labels to choose them by"
        place = "" if table.name == key else f"{table.name}: "
        raise InputError(f"{place}{key} is {size} by {size}, but there are {n} units{way}")
    if displaced(units, labels) is not None:
        cause = "seems to name the same units in another order"
        raise mismatch(table.name, cause, "labels", labels, units, _SAME_LABELS)
    return rows, columns


def _check_square(table: Table, key: str) -> None:
    rows, columns = table.values.shape
    if rows != columns:
        way = "label both its rows and its columns as the inputs are, or write 0 in every blank"
        raise InputError(
            f"{table.name}: {key} is not square: it has {rows} rows and {columns} columns of "
            f"numbers; {HEADER_ADVICE if columns <= min(rows, _LIST_COLUMNS) else way}"
        )


def _chosen(labels: Labels, places: Sequence[int]) -> Labels:
    return tuple(labels[place] for place in places) if labels else ()


def _values(table: Table, key: str) -> tuple[np.ndarray, int]:
    """With 0 on the diagonal and in the blanks, and the number of those."""
    diagonal = np.eye(len(table.rows), dtype=bool)
    replace(table, values=np.where(diagonal, 1.0, table.values)).check_calculated()
    table = replace(table, values=np.where(diagonal, 0.0, table.values))
    way = "1 for a connection and 0 for none" if key == "mask" else "1, -1 or 0"
    table.check_finite(f"; write {way}", but_missing=True)
    values = np.nan_to_num(table.values)
    if key == "signs":
        for i, j in np.argwhere(~np.isin(values, (-1, 0, 1)))[:1]:
            raise table.error(*table.place(i, j), f"signs must hold {way}, not {values[i, j]:g}")
    return values, int(np.isnan(table.values).sum())


def _contrary_corner(table: Table, transpose: bool) -> str:
    """A corner cell such as "pre" or "from/to" tells what the rows are."""
    corner = next((side.name for side in table.sides if side.name), "")
    end = first_end(corner)
    if end is None or (end == "sender") == transpose:
        return ""
    way = "leave out" if transpose else "give"
    return f", although its corner says {shown(corner)}: if that is right, {way} --transpose-rules"


def _left_out(whole: Table, kept: Table, down: Labels, across: Labels) -> tuple[str, ...]:
    parts = [f"{spans('row', whole.skipped)} (titles or notes)"] if whole.skipped else []
    for noun, labels, every, some in (
        ("row", down, whole.rows, kept.rows),
        ("column", across, whole.columns, kept.columns),
    ):
        if len(others := np.flatnonzero(~np.isin(every, some))):
            names = f" ({quoted(_chosen(labels, others.tolist()))})" if labels else ""
            parts.append(f"{counted(len(others), noun)} for other units{names}")
    return tuple(parts)
