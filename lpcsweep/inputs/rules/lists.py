"""Match a list of connections to the units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.labels import bearers, folded
from lpcsweep.inputs.rules.placed import Placed, counted, mismatch, quoted
from lpcsweep.inputs.tables.listing import ends, words
from lpcsweep.inputs.tables.numbers import value_of
from lpcsweep.inputs.tables.table import ROW_NAMES, Positions, Side, Table, spans, unless_numbering
from lpcsweep.inputs.text import plain_label
from lpcsweep.model.problem import Array

Labels = tuple[str, ...]

_AMOUNT = re.compile(
    r"(weight|w|count|synapse|syn|nsyn|strength|value|sign|number|nbr|num|n|contact|connection)s?"
    r"|connected|present|exists"
)
_BLANKS = ("", "nan", "None", "<NA>")  # as data frames and JSON spell them too
_IDENTIFIERS = {"id", "index", "idx", "row"}
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_SIGNS = {"+": 1.0, "-": -1.0}
_MUTUAL = {  # as Gephi and Cytoscape mark a connection that goes both ways
    "type": {"directed": 0.0, "undirected": 1.0},
    "directed": {"true": 0.0, "false": 1.0},
}


class _Ends(NamedTuple):
    sender: Side
    receiver: Side
    names: Labels  # each once, in the order in which they come
    codes: Positions  # (connection, 2): the places of its sender and receiver among the names


def place(table: Table, key: str, n: int, units: Labels, alike: bool) -> Placed:
    pairs = ends([side.name for side in table.sides], units)
    # A list may name each unit twice, as by its number and by its type.
    link = max(
        (_coded(table.sides[i], table.sides[j]) for i, j in pairs),
        key=lambda link: sum(map(bool, bearers(units, link.names))),
    )
    _check_calculated(table, [link.sender, link.receiver])
    for blank in (name for name in _BLANKS if name in link.names and name not in units):
        line, end = divmod(int((link.codes == link.names.index(blank)).argmax()), 2)
        side = (link.sender, link.receiver)[end]
        raise table.error(int(table.rows[line]), side.position, "the name of the unit is missing")
    unit_of, header, matched = _units(table.name, link.names, n, units, alike)
    others = [side for i, side in enumerate(table.sides) if not any(i in pair for pair in pairs)]
    mutual, marker = _mutual(table, others)
    amounts, column = _amounts(table, [side for side in others if side.name != marker], key)
    senders, receivers = unit_of[link.codes].T
    inside = (senders >= 0) & (receivers >= 0)
    kept = inside & (senders != receivers) & (amounts != 0)
    values = np.zeros((n, n))
    values[receivers[kept], senders[kept]] = amounts[kept]
    repeats, mutual = int(kept.sum()) - int(np.count_nonzero(values)), mutual & kept
    values[senders[mutual], receivers[mutual]] = amounts[mutual]
    if key == "signs":
        for line in np.flatnonzero(kept & (values[receivers, senders] != amounts))[:1]:
            raise InputError(
                f"{table.name}, row {table.rows[line]}: another row gives this connection the "
                "other sign"
            )

    left_out = [f"{spans('row', table.skipped)} (titles or notes)"] if table.skipped else []
    strangers = [link.names[place] for place in np.flatnonzero(unit_of < 0)]
    for count, what in (
        ((~inside).sum(), f"with a unit that is not among the inputs ({quoted(strangers)})"),
        ((inside & (senders == receivers)).sum(), "from a unit to itself"),
        ((inside & (senders != receivers) & ~kept).sum(), f"with 0 as {shown(column)}"),
    ):
        left_out += [f"{counted(int(count), 'connection')} {what}"] * bool(count)
    used = (link.sender.name, link.receiver.name, column, marker, "")
    if unused := [side.name for side in table.sides if side.name not in used]:
        left_out.append(f"the column{'s' * (len(unused) > 1)} {quoted(unused)}")
    remarks = [f"{shown(link.sender.name)} sends to {shown(link.receiver.name)}"]
    if mutual.any():
        remarks.append(f"{counted(int(mutual.sum()), 'undirected row')} taken both ways")
    if repeats:
        remarks.append(f"{counted(repeats, 'repeat')} counted once")
    if len(absent := np.setdiff1d(np.arange(n), unit_of)):
        names = [header[unit] if header else f"unit {unit + 1}" for unit in absent]
        remarks.append(f"it never names {quoted(names)}")
    doubtful = bool(len(absent) or (header and "position" in matched))
    return Placed(table.name, key, values, header, matched, (*left_out,), (*remarks,), doubtful)


def _coded(sender: Side, receiver: Side) -> _Ends:
    places: dict[str, int] = {}
    codes = np.empty((len(sender.cells), 2), dtype=np.int64)
    for end, side in enumerate((sender, receiver)):
        spelt = {
            cell: places.setdefault(plain_label(cell), len(places))
            for cell in dict.fromkeys(side.cells)
        }
        codes[:, end] = np.fromiter(map(spelt.__getitem__, side.cells), np.int64, len(codes))
    return _Ends(sender, receiver, tuple(places), codes)


def _units(
    file: str, names: Labels, n: int, units: Labels, alike: bool
) -> tuple[Positions, Labels, str]:
    """The unit that each name stands for, or -1; the units' labels; and how they were matched."""
    numbers = [folded(name) for name in names]
    numbered = all(number.isdecimal() and len(number) < 19 for number in numbers)
    own = unless_numbering(units)
    if any(bearers(units, names)):
        return _by_label(file, names, units)
    if numbered and not any(unit.isdecimal() for unit in own):
        places = np.array(numbers, dtype=np.int64)
        start = 0 if places.min() == 0 else 1
        if places.max() < n + start:
            if start and places.max() < n:
                raise InputError(
                    f"{file} names neither unit 0 nor unit {n}, so it may count from 0 or from 1; "
                    "add a row that connects the one that exists to itself"
                )
            return places - start, own, f"by position, counting from {start}"
    if own:
        way = "give each unit the same label in both"
        raise mismatch(file, "names none of the inputs' units", "units", names, units, way)
    if not alike or len(names) != n:
        raise InputError(
            f"{file} names {counted(len(names), 'unit')}, {quoted(names)}, and the {n} inputs "
            f"have no labels to match; label them, or number the units of the list from 1 to {n}"
        )
    return np.arange(n), names, f"in the order {quoted(names)}, as the inputs are all alike"


def _by_label(file: str, names: Labels, units: Labels) -> tuple[Positions, Labels, str]:
    unit_of = np.full(len(names), -1)
    for unit, places in enumerate(bearers(units, names)):
        if (unit_of[places] >= 0).any():
            cause = f"cannot be matched by labels, as {shown(units[unit])} is repeated"
            raise mismatch(file, cause, "units", names, units, "give each unit its own label")
        unit_of[places] = unit
    # Unlike a table, a list may spell one unit in several ways.
    loose = {folded(label): unit for unit, label in enumerate(units)}
    if len(loose) == len(units):
        unit_of = np.array([loose.get(folded(name), -1) for name in names])
    for name in (names[place] for place in np.flatnonzero(unit_of < 0)):
        if (unit := loose.get(folded(name).strip(".,;:*"), -1)) >= 0:
            raise InputError(
                f"{file} names {shown(name)}, which may be {shown(units[unit])}; spell it so"
            )
    missing = [units[unit] for unit in np.setdiff1d(np.arange(len(units)), unit_of)]
    if missing and (unit_of < 0).any():  # they may be the same units, spelt otherwise
        way = (
            "give each unit the same label in both, leave it out with --units, or if it has no "
            "connection add a row that connects it to itself"
        )
        raise mismatch(file, f"never names {quoted(missing)}", "units", names, units, way)
    exact = all(unit < 0 or units[unit] == name for name, unit in zip(names, unit_of, strict=True))
    return unit_of, units, "by label" + ", apart from case" * (not exact)


def _mutual(table: Table, others: Sequence[Side]) -> tuple[NDArray[np.bool_], str]:
    """The rows that the list itself calls undirected, and the name of the column that does."""
    for side in others:
        meanings = _MUTUAL.get(folded(side.name), {})
        if meanings and {cell.lower() for cell in set(side.cells)} <= meanings.keys():
            return _numbers(side, meanings) > 0, side.name
    return np.zeros(len(table.rows), dtype=bool), ""


def _amounts(table: Table, others: Sequence[Side], key: str) -> tuple[Array, str]:
    """The count or the sign of each connection, and the name of the column that holds them."""
    others = [side for side in others if side.name and not ROW_NAMES.fullmatch(side.name)]
    others = [side for side in others if _IDENTIFIERS.isdisjoint(words(side.name))]
    named = [side for side in others if any(map(_AMOUNT.fullmatch, words(side.name)))]
    _check_calculated(table, named)
    if key == "signs":
        return _signs(table, [s for s in named if "sign" in folded(s.name)] or named or others)
    found = [(side, _numbers(side, _TRUTH)) for side in named or others]
    found = [(side, values) for side, values in found if np.isfinite(values).any()]
    for side, values in found:
        if named:
            _check_cells(table, side, np.isfinite(values), "a count, with 0 for no connection")
        # Only a column that is known to be the count may take a connection away.
        doubt = (values == 0) != (found[0][1] == 0 if named else False)
        for line in np.flatnonzero(doubt)[:1]:
            raise table.error(
                int(table.rows[line]),
                side.position,
                f"it is unclear whether {shown(side.name)} tells if this connection exists; "
                "keep one column of numbers and call it weight, or keep none",
            )
    return (found[0][1], found[0][0].name) if named and found else (np.ones(len(table.rows)), "")


def _signs(table: Table, sides: Sequence[Side]) -> tuple[Array, str]:
    if len(sides) != 1:
        raise InputError(f"{table.name} needs one column named sign, of 1, -1 or 0")
    _check_calculated(table, sides)
    values = _numbers(sides[0], _SIGNS)
    values[np.isnan(values)] = 0
    _check_cells(table, sides[0], np.isin(values, (-1, 0, 1)), "1 for w >= 0, -1 for w <= 0, or 0")
    return values, sides[0].name


def _numbers(side: Side, meanings: dict[str, float]) -> Array:
    """NaN for a blank, and infinite for a word."""
    known = {cell: meanings.get(cell.lower(), value_of(cell)) for cell in set(side.cells)}
    return np.fromiter(map(known.__getitem__, side.cells), float, len(side.cells))


def _check_calculated(table: Table, sides: Sequence[Side]) -> None:
    columns, first, last = {side.position for side in sides}, table.rows[0], table.rows[-1]
    table.unread.check_formulas(table.name, lambda i, j: j in columns and first <= i <= last)


def _check_cells(table: Table, side: Side, good: np.ndarray, wanted: str) -> None:
    for line in np.flatnonzero(~good)[:1]:
        cell = side.cells[line]
        what = shown(cell) if cell else "a blank"
        raise table.error(int(table.rows[line]), side.position, f"write {wanted}, not {what}")
