"""Whether the first row of numbers in a recording is a sample, or names the units."""

import re

import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.tables.table import Table, is_counting
from lpcsweep.limits import MAX_UNITS
from lpcsweep.model.problem import Array

_INTEGER = re.compile(r"[-+]?\d+")
_FEW_ROWS = 4  # among fewer values, one is far from the others by chance
_MANY_ROWS = 12  # among so many, that never happens
_RISING_COLUMNS = 8  # so many rise throughout by chance once in 40,000 rows
_FAR = 3  # times the range of the other values
_PROBE_ROWS = 20


def settle_first_row(table: Table, is_header: bool | None) -> Table:
    """Take 0, 1, 2, ... above decimals for pandas' header, and query other such rows."""
    if is_header is not None:
        return table.with_header() if is_header and len(table.rows) > 1 else table
    if table.text is None or len(table.rows) < 2 or len(table.columns) > 2 * MAX_UNITS:
        return table
    # Repeated names over rows with labels may be only the first level of a header.
    levels = bool(table.sides) and len(set(table.header)) < len(table.header)
    first, rest = table.values[0], table.values[1:]
    if not levels and (table.header or len(set(first)) < len(first)):
        return table
    whole = _written_whole(table)
    with np.errstate(over="ignore", invalid="ignore"):
        rising = [np.all(np.diff(row) > 0) for row in table.values[:2]] == [True, False]
    long_rise = rising and len(first) >= _RISING_COLUMNS
    if whole[0].all():
        decimal, counting = ~whole[1:].any(axis=0), is_counting([f"{x:.0f}" for x in first])
        if counting and decimal.any():
            return table.with_header()
        outside = _far(first, rest, least_range=1).mean() >= 0.5
        doubt, numbers = counting or decimal.all() or outside or long_rise, "whole numbers"
    else:
        far = _far(first, rest)
        outside = far.mean() >= 0.5 and (len(rest) >= _MANY_ROWS or far.all())
        doubt, numbers = outside or (long_rise and far.any()), "numbers, far outside the rest,"
    if doubt:
        raise table.error(
            *table.place(0, 0),
            f"these {numbers} may be a header or a sample; give --header or --no-header",
        )
    return table


def _far(first: Array, rest: Array, least_range: float | None = None) -> NDArray[np.bool_]:
    """Which of the first values lie far outside the rest of their column."""
    with np.errstate(over="ignore", invalid="ignore"):
        low, high = np.fmin.reduce(rest), np.fmax.reduce(rest)
        ranges = np.nan_to_num(high - low)
        # A unit that hardly responds has no range to speak of.
        ranges = np.maximum(ranges, least_range or np.median(ranges))
        return (np.maximum(first - high, low - first) > _FAR * ranges) & (len(rest) >= _FEW_ROWS)


def _written_whole(table: Table) -> NDArray[np.bool_]:
    """For the first rows, which values have no decimals, not even ".0"."""
    if table.text is None or table.transposed:
        values = table.values[:_PROBE_ROWS]
        return np.isnan(values) | (values == np.round(values))
    rows = (table.text(int(row), int(table.columns[-1])) for row in table.rows[:_PROBE_ROWS])
    return np.array([[bool(_INTEGER.fullmatch(row[j - 1])) for j in table.columns] for row in rows])
