"""Decide between a matrix and a list of connections, where the same cells may be either."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.rules.placed import Placed
from lpcsweep.inputs.tables.table import Table

_REMARK = "taken as a matrix, although it is headed like a list of connections"


def settle(table: Table, place: Callable[[Table], Placed]) -> Placed:
    try:
        matrix = place(table)
    except InputError:
        if table.twin is None:
            raise
        return place(table.twin)
    listed = None
    with suppress(InputError):
        listed = place(table.twin) if table.twin else None
    if listed and not np.array_equal(_meaning(matrix), _meaning(listed)):
        n = len(table.rows)
        raise InputError(
            f"{table.name} may be a {n} by {n} matrix or a list of connections, and the two "
            "differ; for a matrix, remove the header or title that says which unit sends; for a "
            "list, write its last row twice"
        )
    return replace(matrix, remarks=(_REMARK, *matrix.remarks), doubtful=True)


def _meaning(rule: Placed) -> np.ndarray:
    """A mask's counts say only whether a connection exists."""
    return rule.values != 0 if rule.key == "mask" else rule.values
