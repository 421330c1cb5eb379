"""The wiring rules that a config asks for."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.sources import Scope, Source, table_of
from lpcsweep.inputs.reading import positions
from lpcsweep.model.wiring import FREE, Wiring
from lpcsweep.settings import Grid

if TYPE_CHECKING:
    from lpcsweep.inputs.rules.placed import Placed

_RULES = ("mask", "nonnegative", "excitatory", "signs")  # a mask can lift a contradiction
_ONLY_WITH = {"transpose_rules": ("mask", "signs"), "undirected": ("mask",)}
RULE_KEYS = (*_RULES, *_ONLY_WITH)

Labels = tuple[str, ...]


def read_wiring(
    entries: dict[str, Node], grids: tuple[Grid, ...], sources: list[Source], scope: Scope
) -> tuple[Wiring, list[tuple[int, str]]]:
    """The rules, and what was read, in lines with their level for the log.

    The rules are added one by one, so that an error gets the place of the one that caused it.
    """
    flags = {key: _flag(key, entries) for key in _ONLY_WITH}
    n, units = grids[0].n, grids[0].units if len(grids) == 1 else ()
    units = scope.match(n, units) if scope.match else units
    given: dict[str, Any] = {}
    wiring, accounts = FREE, []
    for key, node in ((key, entries[key]) for key in _RULES if key in entries):
        if key in ("mask", "signs"):
            with table_of(node, key, scope, key) as (data, _, name):
                rule = _read_for_all(data, name, key, n, units, sources, flags)
            given[key], units = rule.values, units or rule.labels
            if not isinstance(node.value, list) or rule.feed_forward:
                level = logging.WARNING if rule.doubtful or rule.unread else logging.INFO
                accounts.append((level, rule.account()))
            if name != key:
                node = Node(None, f"{node.place}: {name}".removeprefix(": "))
        elif key == "excitatory":
            items = [item.word(key) for item in node.items(key)] if node.value != [] else []
            with node.blamed():
                given[key] = positions(items, dict(enumerate(units, start=1)), n, key)
        else:
            given[key] = node.flag(key)
        with node.blamed():
            wiring = Wiring.of(**given)
            for grid in grids:
                wiring.rules(grid.n)
    return wiring, accounts


def _flag(key: str, entries: dict[str, Node]) -> bool:
    given = key in entries and entries[key].flag(key)
    if given and not entries.keys() & _ONLY_WITH[key]:
        raise entries[key].error(f"{key} goes only with {' or '.join(_ONLY_WITH[key])}")
    return given


def _read_for_all(
    data: Any,
    name: str,
    key: str,
    n: int,
    units: Labels,
    sources: list[Source],
    flags: dict[str, bool],
) -> "Placed":
    """One wiring serves every matrix of a config, so the labels of each must lead to the same."""
    from lpcsweep.inputs.rules import place_rule, read_rule  # the readers are slow to import

    own = {s.matrix.header or units: s.name for s in sources if len(s.matrix.R) == n}
    headers = list(own) or [units]
    table = read_rule(data, name, key, n, headers[0])
    first, *others = (place_rule(table, key, n, h, alike=not own, **flags) for h in headers)
    for other, source in zip(others, list(own.values())[1:], strict=True):
        if not np.array_equal(first.values, other.values):
            raise InputError(
                f"{name} wires {own[headers[0]]} and {source} differently, as their labels "
                "differ; put their units in one order with units, or sweep them apart"
            )
    return first
