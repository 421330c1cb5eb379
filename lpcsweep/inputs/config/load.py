"""Read and check a config. docs/config.md lists the keys.

The options of a command and the arguments of `solve` come this way too, as a mapping.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from lpcsweep import limits
from lpcsweep.inputs.config import signals, sources
from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.grids import read_grids, with_levels
from lpcsweep.inputs.config.python_values import from_python
from lpcsweep.inputs.config.rules import RULE_KEYS, read_wiring
from lpcsweep.inputs.text import check_bytes, decode, read_bytes
from lpcsweep.model.problem import check_floor
from lpcsweep.search.metropolis import check_schedule
from lpcsweep.settings import Config, Schedule, Settings

_INPUT_KEYS = (*sources.SOURCE_KEYS, *signals.SIGNAL_KEYS, *sources.READING_KEYS)
_GRID_KEYS = ("N", "c", "T", "S", "energy", *_INPUT_KEYS)
_SEARCH_KEYS = ("seed", "floor", "restarts", "effort", "recipe", "schedule")
_SWEEP_KEYS = ("refine", "hysteresis", "branches")
_KEYS = _GRID_KEYS + RULE_KEYS + _SEARCH_KEYS + _SWEEP_KEYS
_NUMBERS: dict[str, tuple[Callable[[Node, str], Any], Callable[[Any], None]]] = {
    "seed": (Node.integer, limits.check_seed),
    "floor": (Node.number, check_floor),
    "restarts": (Node.integer, limits.check_restarts),
    "effort": (Node.number, limits.check_effort),
    "branches": (Node.integer, limits.check_branches),
}


def load_config(path: str | Path, need_levels: bool = True) -> Config:
    """Read a config file. Unless `need_levels`, T may be left out, which gives empty levels."""
    text = decode(read_bytes(path, limits.MAX_CONFIG_BYTES), path)
    return parse_config(text, Path(path).parent, str(path), need_levels)


def parse_config(
    text: str, base_dir: str | Path = ".", name: str = "config", need_levels: bool = True
) -> Config:
    """Read a config's text. The files that it names are relative to `base_dir`."""
    from lpcsweep.inputs.config.yaml_text import parse_yaml

    check_bytes(len(text), limits.MAX_CONFIG_BYTES, name)
    return read_config(parse_yaml(text, name), text, sources.Scope(Path(base_dir)), need_levels)


def config_from_mapping(
    mapping: Mapping[str, Any], base_dir: str | Path = ".", need_levels: bool = True
) -> Config:
    """A config from Python values, arrays and paths included. Its text is equivalent YAML."""
    return read_config(*from_python(mapping, "config"), sources.Scope(Path(base_dir)), need_levels)


def read_config(root: Node, text: str, scope: sources.Scope, need_levels: bool) -> Config:
    entries = root.entries("a config", _KEYS, {"t": "T"})
    if "schedule" in entries and _options(entries, ("recipe",)) != {"recipe": "paper"}:
        way = "'recipe: paper'" if root.place else "--recipe paper"
        raise entries["schedule"].error(f"schedule applies only with {way}")
    options = _options(entries, _SEARCH_KEYS)
    if need_levels and not entries.keys() & {"T", "S"}:
        raise root.error(
            "the config needs T (temperatures) or S (entropies)"
            if root.place
            else "give a temperature with -T, or an entropy S with --entropy"
        )
    signals.check_keys(entries)
    own = sources.read_sources(entries, scope)
    direction = signals.read_direction(entries, scope)
    grids = read_grids(root, entries, own, direction)
    wiring, rules = read_wiring(entries, grids, own, scope)
    settings = Settings(wiring=wiring, **options)
    grids = with_levels(grids, entries, settings)
    config = Config(grids, settings, text=text, **_options(entries, _SWEEP_KEYS))
    with entries.get("T", entries.get("S", root)).blamed():
        # Each point holds its optimum, its branches, and the states on cooling and warming.
        sizes = [(grid.n, len(grid.c) * max(1, len(grid.levels))) for grid in grids]
        limits.check_grid(sizes, config.branches, 1 + 2 * config.hysteresis)
    sources.announce(own)
    signals.announce(grids, entries, direction)
    for level, account in rules:
        sources.log.log(level, "%s", account)
    return config


def _options(entries: dict[str, Node], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: _option(key, entries[key]) for key in keys if key in entries}


def _option(key: str, node: Node) -> Any:
    if key == "recipe":
        return node.choice(key, ("default", "paper"))
    if key == "schedule":
        return _schedule(node)
    if key == "restarts" and node.value is None:
        return None
    if key not in _NUMBERS:
        return node.flag(key)
    read, check = _NUMBERS[key]
    value = read(node, key)
    with node.blamed():
        check(value)
    return value


def _schedule(node: Node) -> Schedule:
    kinds = {field.name: field.type for field in fields(Schedule)}
    values: dict[str, Any] = {
        key: item.integer(key) if kinds[key] is int else item.number(key)
        for key, item in node.entries("schedule", kinds).items()
    }
    schedule = Schedule(**values)
    with node.blamed():
        check_schedule(schedule)
    return schedule
