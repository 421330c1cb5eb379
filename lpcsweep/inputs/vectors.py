"""One number for each unit, as a row or a column."""

from typing import Any

import numpy as np

from lpcsweep.errors import InputError, listed
from lpcsweep.inputs.formats import read_tables
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.model.problem import Array


def read_vector(path: Any, name: str) -> tuple[Array, tuple[str, ...], str]:
    """Its entries, the units' labels, and what was read, in one line."""
    (table,) = read_tables(path, Wanted(name, "feature"))
    rows, columns = table.values.shape
    if min(rows, columns) != 1:
        raise InputError(
            f"{table.name}: a feature is one row or one column, not {rows} rows of {columns}"
        )
    table.check_finite()
    row = table if rows == 1 else table.transpose()
    labels = row.column_labels()
    account = f"read {table.name}: a feature of {rows * columns} units"
    account += f" ({listed(labels)})" * bool(labels) + table.unread.account()
    return np.array(row.values[0]), labels, account
