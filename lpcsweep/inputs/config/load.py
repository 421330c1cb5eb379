"""Read and check a sweep's config. docs/config.md lists the keys."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from lpcsweep import limits
from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.grids import read_grids
from lpcsweep.inputs.config.yaml_text import from_python, parse_yaml
from lpcsweep.inputs.text import check_bytes, decode, read_bytes
from lpcsweep.model.problem import check_floor
from lpcsweep.model.wiring import Wiring
from lpcsweep.search.metropolis import check_schedule
from lpcsweep.settings import Config, Schedule, Settings

_GRID_KEYS = ("N", "c", "T", "S", "correlation", "samples")
_SEARCH_KEYS = ("seed", "nonnegative", "floor", "restarts", "recipe", "schedule")
_SWEEP_KEYS = ("refine", "hysteresis", "branches")
_NUMBERS: dict[str, tuple[Callable[[Node, str], Any], Callable[[Any], None]]] = {
    "seed": (Node.integer, limits.check_seed),
    "floor": (Node.number, check_floor),
    "restarts": (Node.integer, limits.check_restarts),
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
    check_bytes(len(text), limits.MAX_CONFIG_BYTES, name)
    return _config(parse_yaml(text, name), text, Path(base_dir), need_levels)


def config_from_mapping(
    mapping: Mapping[str, Any], base_dir: str | Path = ".", need_levels: bool = True
) -> Config:
    """A config from Python values, arrays and paths included. Its text is equivalent YAML."""
    root, text = from_python(mapping, "config")
    return _config(root, text, Path(base_dir), need_levels)


def _config(root: Node, text: str, base_dir: Path, need_levels: bool) -> Config:
    entries = root.entries("a config", _GRID_KEYS + _SEARCH_KEYS + _SWEEP_KEYS, {"t": "T"})
    options = _options(entries, _SEARCH_KEYS)
    settings = Settings(wiring=Wiring(options.pop("nonnegative", False)), **options)
    if "schedule" in entries and settings.recipe != "paper":
        raise entries["schedule"].error("schedule applies only with 'recipe: paper'")
    if need_levels and not entries.keys() & {"T", "S"}:
        raise root.error("the config needs T (temperatures) or S (entropies)")
    grids = read_grids(root, entries, settings, base_dir)
    config = Config(grids, settings, text=text, **_options(entries, _SWEEP_KEYS))
    with entries.get("T", entries.get("S", root)).blamed():
        # Each point holds its optimum, its branches, and the states on cooling and warming.
        matrices = 1 + config.branches + 2 * config.hysteresis
        limits.check_grid(((g.n, len(g.c) * max(1, len(g.levels))) for g in grids), matrices)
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
