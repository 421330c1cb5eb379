"""The wiring rules that a config asks for."""

from typing import Any

from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.sources import Scope, table_of
from lpcsweep.inputs.reading import positions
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
            from lpcsweep.inputs.rule_tables import read_rule  # the readers are slow to import

            with table_of(node, key, scope, key) as (data, _, name):
                given[key], labels = read_rule(data, name, key, units)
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
