"""A mask or a table of signs, as a user gives it."""

from dataclasses import replace
from typing import Any

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs import matrices
from lpcsweep.inputs.formats import read_tables
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.model.problem import Array


def read_rule(
    data: Any, name: str, key: str, units: tuple[str, ...]
) -> tuple[Array, tuple[str, ...]]:
    """Where both have labels, the rule's rows and columns are matched to the units by them."""
    (table,) = read_tables(data, Wanted(name, "mask" if key == "mask" else "signs"))
    table = matrices.square(table, key)
    places = {label: place for place, label in enumerate(table.header)}
    if len(places) == len(table.header) and len(set(units)) == len(units) and places.keys() & units:
        for label in (label for label in units if label not in places):
            raise InputError(f"{table.name} has labels, but none is {shown(label)}")
        table = matrices.submatrix(table, [places[label] for label in units])
    matrices.check_size(table)
    table = replace(table, values=np.where(np.eye(len(table.rows)), 0.0, table.values))
    table.check_finite("; write 0 for " + ("no connection" if key == "mask" else "either sign"))
    return table.values, tuple(table.header)
