"""Recordings: tell the units' columns from times and counters, and estimate C."""

import re

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.tables.cells import is_word
from lpcsweep.inputs.tables.table import Table, is_counting
from lpcsweep.model.problem import Array

_COUNTER_NAME = re.compile(
    r"(t|time|timestamp|index|idx|id|row|sample|trial|frame|step)([ _]?[(\[].*|_(m?s|id|no))?", re.I
)
_SUMMARY_NAME = re.compile(r"(grand |sub)?totals?|sum|mean|average|median|sd|std|stdev", re.I)
_INTEGER = re.compile(r"[-+]?\d+")
# Such as 1.5 mV, 12%, 1,234.5 or TRUE, but not a date, a time or a name like 2b or [1,].
_DRESSED_NUMBER = re.compile(
    r"(?!\d+\.\d+\.\d\d(\d\d)?$|\d+[^\W\d]+$|\[)[^\w#]{0,3}\d[\d.,' ]*(?:[^\W\d]{1,3}|[^\w\s])?"
    r"|[^\w#]{0,3}[\d.,]+[eE][-+]?\d+\D{1,4}|(?i:true|false)"
)
_EVEN_STEPS = 1e-3  # relative: times are printed to few digits
_EVEN_ROWS = 4  # fewer values are evenly spaced by chance
_RISING_ROWS = 12  # so many rise throughout by chance once in 12!, or 5e8, recordings


def recording(table: Table) -> tuple[Array, tuple[str, ...]]:
    """The samples, one to a row, and the labels of the units."""
    _check_labels(table)
    table = _settle_first_row(table)
    _check_split_decimals(table)
    values = table.values()
    units = []
    for position, column in enumerate(table.columns):
        if _is_counter(table, column, values[:, position]):
            table = table.with_labels(column)
        else:
            units.append(position)
    return values[:, units], table.column_labels()


def pearson(samples: Array, labels: tuple[str, ...], place: str) -> Array:
    """The correlation coefficients of the columns."""
    count, n = samples.shape
    if count <= n:
        raise InputError(
            f"{place}: {count} samples are too few for {n} units, which need {n + 1}; "
            "each row is a sample and each column a unit"
        )
    for unit in np.flatnonzero(samples.min(axis=0) == samples.max(axis=0))[:1]:
        name = shown(labels[unit]) if labels else unit + 1
        raise InputError(f"{place}: unit {name} never varies, so it has no correlations; remove it")
    # A power of two scales exactly, and keeps the squares from overflowing or vanishing.
    _, exponents = np.frexp(np.abs(samples).max(axis=0))
    centred = np.ldexp(samples, -exponents, order="C")
    centred -= centred.mean(axis=0)
    # Not BLAS, whose sums depend on its thread count: every shard must find the same bits.
    products = np.einsum("ki,kj->ij", centred, centred)
    spread = np.sqrt(products.diagonal())
    C = products / np.outer(spread, spread)
    np.fill_diagonal(C, 1.0)
    return C


def _check_labels(table: Table) -> None:
    """Unlike a matrix, a recording has no shape to betray a lost column or an extra row."""
    for column in table.label_columns:
        cell = table.rows[0].cells[column]
        if is_word(cell) and _DRESSED_NUMBER.fullmatch(cell):
            raise table.error(
                table.rows[0],
                column,
                f"{shown(cell)} may be a label or a value; remove the column, or write it "
                "as plain numbers",
            )
        for row in table.rows:
            if _SUMMARY_NAME.fullmatch(row.cells[column].rstrip(":")):
                raise table.error(
                    row, column, f"{shown(row.cells[column])} is no sample; remove it"
                )


def _settle_first_row(table: Table) -> Table:
    """Take 0, 1, 2, ... above decimals for the header that pandas writes."""
    first = table.data(table.rows[0])
    if table.header or len(set(first)) < len(first) or not all(map(_INTEGER.fullmatch, first)):
        return table
    decimal = [not any(map(_INTEGER.fullmatch, table.column(i)[1:])) for i in table.columns]
    if len(table.rows) == 1 or not (is_counting(first) or all(decimal)):
        return table
    if is_counting(first) and any(decimal):
        return table.with_header()
    raise table.error(
        table.rows[0],
        table.columns[0],
        "these whole numbers may be a header or a sample; start the file with a row of names "
        "such as u1, u2",
    )


def _check_split_decimals(table: Table) -> None:
    """Unquoted decimal commas between commas make two columns of digits from each number."""
    if table.separator != "," or table.header or len(table.columns) % 2:
        return
    fractions = table.columns[1::2]
    if not all(cell.isdecimal() for column in fractions for cell in table.column(column)):
        return
    for row in table.rows:
        for column in fractions:
            whole, fraction = row.cells[column - 1 : column + 1]
            if whole == "-0" or re.match(r"0\d", fraction):
                raise table.error(
                    row,
                    column - 1,
                    f"'{whole},{fraction}' may be one number or two; decimal commas need quotes "
                    "or another separator",
                )


def _is_counter(table: Table, column: int, values: Array) -> bool:
    """Whether a column has the name and the run of a counter. Either alone is ambiguous."""
    name = table.header[column] if table.header else ""
    named = _COUNTER_NAME.fullmatch(name) is not None
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(values)
        even = len(values) >= _EVEN_ROWS and np.ptp(steps) < _EVEN_STEPS * abs(steps[0])
    rising = bool(np.all(steps > 0))
    if named and (even or np.all(steps >= 0)):
        return True
    if even or (rising and len(values) >= _RISING_ROWS):
        problem = "this column runs like a time or a counter; if it is one, name it 'time' or "
        advice = "remove it, and if it is a unit, shuffle the rows"
    elif named and len(name) > 1:
        problem = f"the column {shown(name)} may not be a unit; "
        advice = "remove it, or rename it if it is one"
    else:
        return False
    raise table.error(table.rows[0], column, problem + advice)
