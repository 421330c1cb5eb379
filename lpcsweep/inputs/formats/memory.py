"""Arrays and data frames that are handed over in Python."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.formats.contents import REAL, Entry, Wanted, choose, of_columns, texts
from lpcsweep.inputs.tables.table import Side, Table


def read(data: Any, wanted: Wanted) -> list[Table]:
    if not hasattr(data, "columns"):
        masked = np.ma.isMaskedArray(data) and data.dtype.kind in REAL
        array = data.astype(float).filled(np.nan) if masked else np.asarray(data)
        return choose([Entry.of("", array)], wanted)
    if wanted.select is not None:
        raise wanted.unknown("it is one table")
    # By position where that can be done, as pandas allows a name twice.
    columns = data.items() if hasattr(data, "items") else ((n, data[n]) for n in data.columns)
    table = of_columns(wanted.name, ((_label(name), _cells(column)) for name, column in columns))
    if hasattr(data, "index"):
        table = replace(table, sides=(*table.sides, Side(0, "", texts(np.asarray(data.index)))))
    return [table]


def _label(name: Any) -> str:
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _cells(column: Any) -> NDArray[Any]:
    """Numbers, even where they are held as objects or as text."""
    cells = np.asarray(column)
    if cells.dtype.kind in "OU":
        missing = np.asarray(column.isna()) if hasattr(column, "isna") else False
        with suppress(ValueError, TypeError):
            return np.where(missing, np.nan, cells.astype(object)).astype(float)
    return cells
