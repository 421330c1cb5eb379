"""Tables that come as named columns: data frames, records, and lists of JSON objects."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError
from lpcsweep.inputs.formats.wanted import Wanted
from lpcsweep.inputs.tables.listing import HEADER_ADVICE, ends, listing
from lpcsweep.inputs.tables.table import Side, Table
from lpcsweep.inputs.tables.twins import as_matrix

REAL = "biuf"  # NumPy's kinds of type

Columns = Sequence[tuple[str, NDArray[Any]]]


def of_columns(name: str, columns: Columns, wanted: Wanted, index: Sequence[str] = ()) -> Table:
    """A table from named columns, some of which may hold text or dates."""
    labels = [label for label, _ in columns]
    if not (wanted.is_rule and ends(labels, wanted.units)) or set(index) == set(labels):
        return _numbers(name, columns, wanted, index)
    listed = connections(name, columns)
    if 0 < len(listed.rows) <= len(columns):
        with suppress(InputError):
            table = _numbers(name, columns, wanted, index)
            return as_matrix(table, listed, wanted.n, wanted.units) or listed
    return listed


def connections(name: str, columns: Columns) -> Table:
    sides = [Side(i, label, texts(cells)) for i, (label, cells) in enumerate(columns, start=1)]
    return listing(name, range(1, len(columns[0][1]) + 1), sides)


def _numbers(name: str, columns: Columns, wanted: Wanted, index: Sequence[str]) -> Table:
    numbers, sides = {}, []
    for position, (label, cells) in enumerate(columns, start=1):
        if cells.dtype.kind in REAL and cells.ndim == 1:
            numbers[position] = label, cells
        else:
            sides.append(Side(position, label, texts(cells)))
    if not numbers:
        advice = f"; {HEADER_ADVICE}" * wanted.is_rule
        raise InputError(f"{name} has no column of real numbers{advice}")
    header, values = zip(*numbers.values(), strict=True)
    rows = np.arange(1, len(values[0]) + 1)
    sides += [Side(0, "", index)] if index else []
    stacked = np.stack(values, axis=1, dtype=float)
    return Table(name, stacked, rows, np.array(list(numbers)), header, tuple(sides))


def texts(cells: NDArray[Any]) -> list[str]:
    items = cells.tolist()
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items
    ]
