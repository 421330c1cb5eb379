"""One point, from the options of a command or the arguments of `solve`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import read_config
from lpcsweep.inputs.config.python_values import from_python
from lpcsweep.inputs.config.sources import Match, Scope
from lpcsweep.model.problem import Problem
from lpcsweep.settings import Config, Settings


@dataclass(frozen=True)
class Point:
    problem: Problem
    settings: Settings
    units: tuple[str, ...] = ()

    def config_text(self) -> str:
        """A config of this one point, which stands on its own without the user's files."""
        problem, inputs = self.problem, self.problem.energy.keys()
        settings = {key: value for key, value in vars(self.settings).items() if key != "wiring"}
        settings["schedule"] = asdict(self.settings.schedule)
        if self.settings.recipe != "paper":
            del settings["schedule"]
        rules = self.settings.wiring.keys()
        tables = {key: np.array(rules[key]) for key in ("mask", "signs") if key in rules}
        level = {problem.axis: problem.level}
        return from_python(inputs | level | settings | rules | tables, "")[1]


def read_keys(
    keys: Mapping[str, Any], need_levels: bool = True, match: Match | None = None
) -> Config:
    """The config that has these keys, where None stands for one that was not given."""
    root, text = from_python({key: value for key, value in keys.items() if value is not None}, "")
    return read_config(root, text, Scope(Path(), several=False, match=match), need_levels)


def read_point(keys: Mapping[str, Any], match: Match | None = None) -> Point:
    config = read_keys(keys, match=match)
    grid, settings = config.grids[0], config.settings
    if len(config.grids) > 1 or grid.shape != (1, 1):
        raise InputError("solve takes one point; use run_sweep for several")
    problem = settings.problem(grid.energy(0), grid.axis, grid.levels[0])
    return Point(problem, settings, grid.units)
