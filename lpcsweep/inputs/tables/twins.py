"""Square tables of rules whose header or title reads like that of a list of connections."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpcsweep.inputs.labels import bearers
from lpcsweep.inputs.tables.listing import ends
from lpcsweep.inputs.tables.table import Table


def as_matrix(table: Table, twin: Table | None, n: int, units: Sequence[str]) -> Table | None:
    """The table with the list as its twin, if it may be a matrix for these units."""
    if not table.is_square:
        return None
    if not any(bearers(units, table.header)):
        if ends([side.name for side in table.sides], units):
            return None  # the numbers only stand beside the two names of each connection
        if len(table.rows) != n and not any(bearers(units, table.row_labels())):
            return None
    blanks = np.isnan(table.values) & ~np.eye(len(table.rows), dtype=bool)
    if blanks.any() and ends(table.header, units):
        return None  # likelier a list that lacks a value
    return replace(table, headed_as_list=True, twin=twin)
