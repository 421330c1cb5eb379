"""A mask or signs, from a table or a list of connections to a matrix over the inputs' units."""

from dataclasses import replace
from typing import Any

import numpy as np

from lpcsweep.inputs.formats import read_tables
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.rules import lists, matrices, twins
from lpcsweep.inputs.rules.placed import Placed
from lpcsweep.inputs.tables.table import Table


def read_rule(data: Any, name: str, key: str, n: int, units: tuple[str, ...]) -> Table:
    (table,) = read_tables(
        data, Wanted(name, "mask" if key == "mask" else "signs", n=n, units=units)
    )
    return table


def place_rule(
    table: Table,
    key: str,
    n: int,
    units: tuple[str, ...],
    *,
    alike: bool,
    transpose_rules: bool,
    undirected: bool,
) -> Placed:
    """The rule for n units with these labels, if any. They are `alike` if C is uniform."""

    def place(form: Table) -> Placed:
        if form.listing:
            rule = lists.place(replace(form, unread=table.unread), key, n, units, alike)
        else:
            rule = matrices.place(form, key, n, units, transpose_rules)
        values = np.where(np.eye(n, dtype=bool), 0.0, rule.values)
        remarks = rule.remarks
        if undirected and key == "mask":
            values, remarks = (values != 0) | (values.T != 0), (*remarks, "each goes both ways")
        return replace(rule, values=values, remarks=remarks, unread=table.unread)

    with table.unread.as_suspect():
        return twins.settle(table, place) if table.headed_as_list else place(table)
