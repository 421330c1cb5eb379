"""Recordings: tell the samples of units from headers, times and counters."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.first_row import settle_first_row
from lpcsweep.inputs.reading import Reading, positions
from lpcsweep.inputs.tables.cells import is_word
from lpcsweep.inputs.tables.table import ROW_NAMES, Positions, Table, is_counting, spans
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_UNITS
from lpcsweep.model.problem import Array

_SUFFIX = r"([ _]?[(\[].*|_(m?s|id|no))?"
_COUNTER_NAME = re.compile(
    rf"(t|time|timestamp|index|idx|id|row|sample|trial|frame|step){_SUFFIX}", re.I
)
_GROUP_NAME = re.compile(rf"(epoch|block|run|session|subject|sweep|condition){_SUFFIX}", re.I)
_SUMMARY_NAME = re.compile(r"((grand |sub)?totals?|sum|mean|average|median|sd|std|stdev):*", re.I)
# Such as 1.5 mV, 12%, 1,234.5 or TRUE, but not a date, a time or a name like 2b or [1,].
_DRESSED_NUMBER = re.compile(
    r"(?!\d+\.\d+\.\d\d(\d\d)?$|\d+[^\W\d]+$|\[)[^\w#]{0,3}\d[\d.,' ]*(?:[^\W\d]{1,3}|[^\w\s])?"
    r"|[^\w#]{0,3}[\d.,]+[eE][-+]?\d+\D{1,4}|(?i:true|false)"
)
_EVEN_STEPS = 1e-3  # relative: times are printed to few digits
_EVEN_ROWS = 4  # fewer values are evenly spaced by chance
_RISING_ROWS = 12  # so many rise throughout by chance once in 12!, or 5e8, recordings
_PROBE_ROWS = 20
_CHOOSE = "choose the units with --units"


def recording(whole: Table, reading: Reading) -> tuple[Table, list[str]]:
    """The finite samples of the units, one to a row, and what was left out of the table."""
    whole = whole.transpose() if reading.transpose else whole
    _check_no_summary(whole)
    whole = settle_first_row(whole, reading.header)
    table = whole.keep_columns(_chosen(whole, reading.units) if reading.units else _guessed(whole))
    table.check_calculated()
    left_out = _other_columns(whole, table)
    if reading.drop_silent:  # first, so that their gaps cost no samples
        table = _without_silent(table, reading, left_out)
    missing = np.isnan(table.values)
    drop = "leave out such samples with --drop-missing"
    needed = bool(missing.any()) and not reading.drop_missing
    also = f", and as values are missing too, {drop}" * needed
    table.check_finite(f"; if it is no unit's, {_CHOOSE}{also}", but_missing=True)
    for j in np.flatnonzero(missing.all(axis=0))[:1]:
        raise table.error(*table.place(0, j), f"the {_column(table, j)} has no values; {_CHOOSE}")
    if not reading.drop_missing:
        table.check_finite(f"; {drop}, or {_CHOOSE}")
    elif (dropped := missing.any(axis=1)).any():
        count, where = dropped.sum(), spans(_nouns(table)[0], table.rows[dropped])
        left_out.append(f"{count:,} sample{'s' * int(count > 1)} with missing values ({where})")
        table = table.keep_rows(~dropped)
    return _without_silent(table, reading, left_out), left_out


def silent_units(
    file: str,
    labels: Sequence[str],
    places: Positions,
    silent: NDArray[np.bool_],
    reading: Reading,
    advice: str = "",
) -> str:
    """Words for the units that never vary, if they may be left out."""
    chosen = np.flatnonzero(silent).tolist()
    names = [shown(labels[j]) if labels[j] else str(places[j]) for j in chosen]
    units = f"unit{'s' * (len(names) > 1)} {listed(names, MAX_UNITS)}"
    vary = "never vary" if len(names) > 1 else "never varies"
    if not reading.drop_silent:
        raise InputError(
            f"{file}: {units} {vary}, and a correlation needs a variance; give --drop-silent, "
            f"or choose the others with --units{advice}"
        )
    return f"the {units} that {vary}"


def _without_silent(table: Table, reading: Reading, left_out: list[str]) -> Table:
    if len(table.rows) < 2:
        return table
    silent = ~(np.fmin.reduce(table.values) < np.fmax.reduce(table.values))
    if not silent.any():
        return table
    labels = list(map(plain_label, table.header)) or [""] * len(silent)
    turn = ", or see --transpose" * (len(table.rows) <= len(table.columns))
    left_out.append(silent_units(table.name, labels, table.columns, silent, reading, turn))
    return table.keep_columns(np.flatnonzero(~silent).tolist())


def check_width(table: Table) -> None:
    if len(table.columns) > MAX_UNITS:
        row, column = _nouns(table)
        turn = "leave out" if table.transposed else "give"
        raise InputError(
            f"{table.name} has {len(table.columns):,} {column}s, each a unit, and the limit is "
            f"{MAX_UNITS}; {_CHOOSE}, or {turn} --transpose if each {row} is a unit"
        )


def _nouns(table: Table) -> tuple[str, str]:
    """What the file calls a sample, and a unit."""
    return ("column", "row") if table.transposed else ("row", "column")


def _column(table: Table, j: int) -> str:
    name = plain_label(table.header[j]) if table.header else ""
    return f"{_nouns(table)[1]} {shown(name) if name else table.columns[j]}"


def _other_columns(whole: Table, kept: Table) -> list[str]:
    others = {side.position: side.name for side in whole.sides if side.position}
    for j in np.flatnonzero(~np.isin(whole.columns, kept.columns)).tolist():
        others[int(whole.columns[j])] = whole.header[j] if whole.header else ""
    if not others:
        return []
    names = [shown(plain_label(others[place])) for place in sorted(others) if others[place]]
    named = f" ({', '.join(names)})" if 0 < len(names) <= 6 else ""
    return [spans(_nouns(whole)[1], sorted(others)) + named]


def _chosen(table: Table, items: tuple[str, ...]) -> list[int]:
    """Positions count the file's columns, whatever they hold; transposed, its rows of numbers."""
    places = list(range(1, len(table.columns) + 1)) if table.transposed else table.columns.tolist()
    labels = {side.position: plain_label(side.name) for side in table.sides if side.name}
    if table.header and not (table.header[0] == "0" and is_counting(table.header)):
        labels |= zip(places, map(plain_label, table.header), strict=True)
    last = max([*places, *labels])
    chosen = positions(items, dict(sorted(labels.items())), last, f"{table.name}: --units")
    index = {place: j for j, place in enumerate(places)}
    for place in chosen:
        name = labels.get(place, "")
        counter = _COUNTER_NAME.fullmatch(name) and name not in ",".join(items).split(",")
        if place not in index or (counter and _never_falls(table.values[:, index[place]])):
            raise InputError(
                f"{table.name}: --units names {_nouns(table)[1]} {place}"
                f"{f' ({shown(name)})' * bool(name)}, which is no unit; "
                "positions count every column, labels and times too"
            )
    return [index[place] for place in chosen]


def _guessed(table: Table) -> list[int]:
    """All columns of numbers but those with the name and the run of a counter."""
    if table.bare:
        return list(range(len(table.columns)))
    if len(table.columns) > 2 * MAX_UNITS:
        check_width(table)
    for side in table.sides:
        if side.position and is_word(side.cells[0]) and _DRESSED_NUMBER.fullmatch(side.cells[0]):
            raise table.error(
                int(table.rows[0]),
                side.position,
                f"{shown(side.cells[0])} may be a label or a value; write plain numbers, "
                f"or {_CHOOSE}",
            )
    counts = _is_whole(table.values[:_PROBE_ROWS]).all()
    return [j for j in range(len(table.columns)) if not _is_counter(table, j, bool(counts))]


def _is_whole(values: Array) -> Array:
    return np.isnan(values) | (values == np.round(values))


def _never_falls(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(np.all(known[1:] >= known[:-1]))


def _is_counter(table: Table, j: int, among_counts: bool) -> bool:
    """Whether a column has the name and the run of a counter. Either alone is ambiguous."""
    name, values = table.header[j] if table.header else "", table.values[:, j]
    if ROW_NAMES.fullmatch(name):
        return True
    named = _COUNTER_NAME.fullmatch(name) or (
        _GROUP_NAME.fullmatch(name) and _is_whole(values).all()
    )
    with np.errstate(over="ignore", invalid="ignore"):
        start = np.diff(values[:_PROBE_ROWS])
        if not named and start.min(initial=0) < 0 < start.max(initial=0):
            return False  # as nearly every unit, without a pass over the whole recording
        values = values[np.isfinite(values)]
        steps = np.diff(values)
        even = len(values) >= _EVEN_ROWS and np.ptp(steps) < _EVEN_STEPS * abs(steps[0])
    if named and (even or _never_falls(values)):
        return True
    long = len(values) >= _RISING_ROWS
    stairs = len(values) > _EVEN_ROWS and steps.any() and _is_whole(values).all()
    if (
        even
        or (long and np.all(steps > 0))
        or (stairs and _never_falls(values) and (long or not among_counts))
    ):
        problem = "runs like a time or a counter"
    elif named and len(name) > 1:
        problem = "may not be a unit"
    else:
        return False
    raise table.error(*table.place(0, j), f"the {_column(table, j)} {problem}; {_CHOOSE}")


def _check_no_summary(table: Table) -> None:
    """Unlike a matrix, a recording has no shape to betray an extra row."""
    for side in table.sides:
        for cell in filter(_SUMMARY_NAME.fullmatch, side.cells if side.position else ()):
            row = int(table.rows[side.cells.index(cell)])
            raise table.error(row, side.position, f"{shown(cell)} is no sample; remove it")
