"""JSON objects: their arrays and, for rules, their lists of connections."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.formats.columns import connections
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import CONNECTIONS, Entry
from lpcsweep.inputs.labels import bearers
from lpcsweep.inputs.tables.listing import ends
from lpcsweep.inputs.tables.table import Table

Objects = list[dict[str, Any]]


def read(text: str, wanted: Wanted) -> list[Table]:
    content = _parsed(text, wanted.name)
    members = content if isinstance(content, dict) else {"": content}
    entries = []
    for key, value in members.items():
        if wanted.is_rule and _are_objects(value) and ends(list(value[0]), ()):
            entries.append(_connections(key, value, members))
        with suppress(ValueError, TypeError, OverflowError):  # a list that is no array
            words = isinstance(value, list) and all(isinstance(item, str) for item in value)
            array = (
                np.array([item[:256] for item in value], str) if words else np.array(value, float)
            )
            entries.append(Entry.of(key, array))
    if wanted.is_rule and not any(entry.is_table for entry in entries):
        raise InputError(
            f"{wanted.name} holds neither a table of numbers nor a list of connections, such as "
            '[{"source": "V1", "target": "V2"}]'
        )
    return choose(entries, wanted)


def _parsed(text: str, name: str) -> Any:
    """One value, or in JSON Lines a list of one for each line."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        with suppress(ValueError, RecursionError):
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        raise InputError(f"{name} is damaged or truncated JSON: {error}") from None


def _are_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def _connections(key: str, items: Objects, graph: dict[str, Any]) -> Entry:
    """In the node-link format of NetworkX and D3, the graph around the list has a say too."""
    fields = list(items[0])

    def frame(name: str, wanted: Wanted) -> Table:
        columns = [(field, [str(item.get(field)) for item in items]) for field in fields]
        names = _node_names(graph.get("nodes"), wanted.units)
        for end in ends(fields, ())[0]:
            columns[end] = fields[end], [names.get(cell, cell) for cell in columns[end][1]]
        if graph.get("directed") is False:
            columns.append(("directed", ["false"] * len(items)))
        return connections(name, [(f, np.array(cells, object)) for f, cells in columns])

    return replace(Entry.framed(key, (len(items), len(fields)), frame), form=CONNECTIONS)


def _node_names(nodes: Any, units: tuple[str, ...]) -> dict[str, str]:
    """What a link calls each node, its id or else its place, and the unit's label for it."""
    if not (units and _are_objects(nodes)):
        return {}
    calls = [str(node.get("id", place)) for place, node in enumerate(nodes)]
    fields = (field for field in ("name", "label") if all(field in node for node in nodes))
    named = [[str(node[field]) for node in nodes] for field in fields]
    # Names that match nothing still come first, so that they are refused and not passed by.
    best = max([*named, calls], key=lambda labels: sum(map(bool, bearers(units, labels))))
    return dict(zip(calls, best, strict=True))
