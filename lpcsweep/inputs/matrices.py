"""Square matrices with a label for each unit: correlations, weights and wiring rules."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.formats import read_tables
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.labels import displaced
from lpcsweep.inputs.reading import AS_IT_IS, Reading, positions
from lpcsweep.inputs.tables.table import Table, unless_numbering, without_numbering
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_UNITS
from lpcsweep.model.problem import Array

_DIAGONAL_NOISE = 1e-12  # what is left by subtracting I from a computed I+W

log = logging.getLogger(__name__)


def read_weights(path: Any, reading: Reading = AS_IT_IS) -> tuple[Array, tuple[str, ...]]:
    """A square W with a zero diagonal, and its labels. Row i holds the weights onto unit i."""
    (table,) = read_tables(path, Wanted(str(path), "W", reading.select))
    with table.unread.as_suspect():
        table = choose_units(square(table, "W"), reading)
        check_size(table)
        table.check_calculated()
        table.check_finite()
    W = np.array(table.values.T if reading.transpose else table.values, order="C")
    for unit in np.flatnonzero(np.abs(W.diagonal()) > _DIAGONAL_NOISE)[:1]:
        advice = "; if this is I+W, subtract I" if np.allclose(W.diagonal(), 1) else ""
        raise InputError(
            f"{table.name}: W must have a zero diagonal, but {entry(table, unit, unit)}{advice}"
        )
    np.fill_diagonal(W, 0.0)
    if table.unread:
        log.warning("note: took W from %s%s", table.name, table.unread.account())
    return W, table.column_labels()


def square(table: Table, name: str) -> Table:
    """The table as a matrix, with the units' labels as its header."""
    table = without_numbering(table)
    rows, columns = table.values.shape
    if rows != columns:
        advice = "; if it holds samples, give it as --samples" if name == "C" else ""
        raise InputError(
            f"{table.name}: {name} is not square: it has {rows} rows and {columns} columns{advice}"
        )
    across, down = table.column_labels(), unless_numbering(table.row_labels())
    if (position := displaced(down, across)) is not None:
        raise table.error(
            int(table.rows[position]),
            table.sides[0].position,
            f"this row is {shown(down[position])}, where the header has "
            f"{shown(across[position])}; put rows and columns in the same order",
        )
    numbering = tuple(map(plain_label, table.header)) or table.row_labels()
    return replace(table, header=across or down or numbering, sides=())


def choose_units(table: Table, reading: Reading) -> Table:
    if reading.units:
        labels = dict(enumerate(table.column_labels(), start=1))
        chosen = positions(reading.units, labels, len(table.rows), f"{table.name}: --units")
        table = submatrix(table, [position - 1 for position in chosen])
    return table


def submatrix(table: Table, kept: list[int]) -> Table:
    return table.keep_rows(kept).keep_columns(kept)


def check_size(table: Table) -> None:
    if not 2 <= (n := len(table.columns)) <= MAX_UNITS:
        advice = "; choose the units with --units" * (n > MAX_UNITS)
        raise InputError(f"{table.name}: N must be from 2 to {MAX_UNITS}, not {n}{advice}")


def entry(table: Table, i: int, j: int) -> str:
    return f"row {i + 1}, column {j + 1} is {table.values[i, j]:.10g}"
