"""The wiring rules that a config asks for."""

from dataclasses import replace
from typing import Any

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.inputs import matrices
from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.sources import Scope, table_of
from lpcsweep.inputs.formats import read_tables
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.reading import positions
from lpcsweep.inputs.tables.table import Table
from lpcsweep.model.problem import Array
from lpcsweep.model.wiring import FREE, Wiring
from lpcsweep.settings import Grid

RULE_KEYS = ("mask", "nonnegative", "excitatory", "signs")  # a mask can lift a contradiction


def read_wiring(entries: dict[str, Node], grids: tuple[Grid, ...], scope: Scope) -> Wiring:
    """The rules are added one by one, so that an error gets the place of the one that caused it."""
    units = grids[0].units if len(grids) == 1 else ()
    units = scope.match(grids[0].n, units) if scope.match else units
    given: dict[str, Any] = {}
    wiring = FREE
    for key, node in ((key, entries[key]) for key in RULE_KEYS if key in entries):
        if key in ("mask", "signs"):
            with table_of(node, key, scope, key) as (data, _, name):
                (table,) = read_tables(data, Wanted(name, "mask" if key == "mask" else "signs"))
                given[key], labels = _matrix(table, key, units)
            units = units or labels
            if name != key:
                node = Node(None, f"{node.place}: {name}".removeprefix(": "))
        elif key == "excitatory":
            items = [item.word(key) for item in node.items(key)] if node.value != [] else []
            with node.blamed():
                given[key] = positions(items, dict(enumerate(units, start=1)), grids[0].n, key)
        else:
            given[key] = node.flag(key)
        with node.blamed():
            wiring = Wiring.of(**given)
            for grid in grids:
                wiring.rules(grid.n)
    return wiring


def _matrix(table: Table, key: str, units: tuple[str, ...]) -> tuple[Array, tuple[str, ...]]:
    """Where both have labels, the rule's rows and columns are matched to the units by them."""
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
