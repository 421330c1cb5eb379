"""The config of the sweep under way, kept among its pieces for those who look in."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from lpcsweep.disk import replacing
from lpcsweep.model.wiring import Wiring
from lpcsweep.settings import Config, Grid, Schedule, Settings
from lpcsweep.sweep.archive import pieces_folder


def write_plan(output: Path, config: Config) -> None:
    with replacing(_path(output)) as temporary:
        temporary.write_text(json.dumps(asdict(config), default=lambda array: array.tolist()))


def read_plan(output: Path) -> Config | None:
    """None if no sweep is under way, or its plan is unreadable; the next run writes it anew."""
    try:
        return _config(**json.loads(_path(output).read_text()))
    except (OSError, ValueError, TypeError):
        return None


def remove_plan(output: Path) -> None:
    _path(output).unlink(missing_ok=True)


def _path(output: Path) -> Path:
    return pieces_folder(output) / "plan.json"


def _config(grids: list[dict[str, Any]], settings: dict[str, Any], **rest: Any) -> Config:
    return Config(tuple(_grid(**grid) for grid in grids), _settings(**settings), **rest)


def _settings(schedule: dict[str, Any], wiring: dict[str, Any], **rest: Any) -> Settings:
    return Settings(schedule=Schedule(**schedule), wiring=Wiring.of(**wiring), **rest)


def _grid(
    c: Any, levels: Any, matrices: Any, names: Any, units: Any, blend: Any, **rest: Any
) -> Grid:
    return Grid(
        c=np.array(c, float),
        levels=np.array(levels, float),
        matrices=None if matrices is None else np.array(matrices, float),
        names=tuple(names),
        units=tuple(units),
        blend=None if blend is None else np.array(blend, float),
        **rest,
    )
