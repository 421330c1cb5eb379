"""Arrays and data frames that are handed over in Python."""

import sys
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.formats.columns import REAL, of_columns, texts
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.tables.listing import ends
from lpcsweep.inputs.tables.table import Table


def read(data: Any, wanted: Wanted) -> list[Table]:
    if not hasattr(data, "columns"):
        if hasattr(data, "toarray"):  # one of SciPy's sparse matrices
            return choose([Entry("", data.shape, data.dtype, data.toarray)], wanted)
        masked = "numpy.ma" in sys.modules and np.ma.isMaskedArray(data) and data.dtype.kind in REAL
        array = data.astype(float).filled(np.nan) if masked else np.asarray(data)
        return choose([Entry.of("", array)], wanted)
    if wanted.select is not None:
        raise wanted.unknown("it is one table")
    # By position where that can be done, as pandas allows a name twice.
    columns = data.items() if hasattr(data, "items") else ((n, data[n]) for n in data.columns)
    named = [(_label(name), column) for name, column in columns]
    # The names in a list of connections stay as they are, however many digits they have.
    listed = wanted.is_rule and ends([name for name, _ in named], wanted.units)
    cells = [(name, np.asarray(column) if listed else _cells(column)) for name, column in named]
    long_list = listed and len(data) > len(named)  # it can be no matrix, so its index is no use
    index = texts(np.asarray(data.index)) if hasattr(data, "index") and not long_list else ()
    return [of_columns(wanted.name, cells, wanted, index)]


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
