"""The config of the sweep under way, kept among its pieces for those who look in."""

import json
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from lpcsweep import energies
from lpcsweep.disk import replacing
from lpcsweep.model.energy import Energy
from lpcsweep.model.family import Family
from lpcsweep.model.signal import Signal
from lpcsweep.model.wiring import Wiring
from lpcsweep.settings import Config, Grid, Schedule, Settings
from lpcsweep.sweep.archive import pieces_folder

_TYPES: dict[str, Any] = {kind.__name__: kind for kind in (Config, Grid, Schedule, Settings)}
_TYPES |= {"Wiring": Wiring.of, "Energy": energies.named}
_TYPES |= {kind.__name__: kind for kind in Signal.__subclasses__()}


def write_plan(output: Path, config: Config) -> None:
    """An outline in JSON, and beside it the arrays, which may hold millions of numbers."""
    arrays: dict[str, Any] = {}

    def encode(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, type) and issubclass(value, Energy):
            return {"type": "Energy", "fields": {"name": value.name}}
        if not is_dataclass(value):
            name = str(len(arrays))
            arrays[name] = value
            return {"array": name}
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, Wiring):
            tables = [key for key in ("mask", "signs") if parts[key] is not None]
            parts = parts | {key: np.array(parts[key], np.int8) for key in tables}
        return {"type": type(value).__name__, "fields": parts}

    outline = np.frombuffer(json.dumps(config, default=encode).encode(), np.uint8)
    with replacing(_path(output)) as temporary, temporary.open("wb") as stream:
        np.savez(stream, outline=outline, **arrays)


def read_plan(output: Path) -> Config | None:
    """None if no sweep is under way, or its plan is unreadable; the next run writes it anew."""
    with (
        suppress(OSError, EOFError, BadZipFile, LookupError, ValueError, TypeError),
        _path(output).open("rb") as stream,
        np.load(stream) as arrays,
    ):
        return _decode(json.loads(arrays["outline"].tobytes()), arrays)
    return None


def remove_plan(output: Path) -> None:
    _path(output).unlink(missing_ok=True)


def _path(output: Path) -> Path:
    return pieces_folder(output) / "plan.npz"


def _decode(value: Any, arrays: Any) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, arrays) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return arrays[value["array"]]
    parts = {name: _decode(item, arrays) for name, item in value["fields"].items()}
    # Reading the energy has loaded its own families.
    families = {family.__name__: family for family in Family.__subclasses__()}
    return (_TYPES | families)[value["type"]](**parts)
