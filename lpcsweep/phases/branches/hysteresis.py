"""Cooling and then warming, following the local minimum instead of the best one."""

import math

import numpy as np

from lpcsweep.model.minimum import Minimum, Records, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.branches.tolerances import STRIDE
from lpcsweep.phases.plane import Found, Plane, join, split
from lpcsweep.search.minima import follow
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run


def cool_and_warm(plane: Plane, grid: Grid, found: Found, run: Run) -> tuple[Found, Found]:
    """The state at each grid point on the way down from the top level, and on the way back."""
    down = _drift_all(plane, grid, grid.levels[::-1], [line[-1][:1] for line in found], run)
    up = _drift_all(plane, grid, grid.levels, [line[-1] for line in down], run)
    return [line[::-1] for line in down], up


def drift(plane: Plane, c: float, levels: Array, start: Records) -> Arrays:
    """The minimum at each level in turn, or none where it cannot be followed."""
    states: list[list[Minimum]] = [unpack(start)]
    current = states[0][0] if len(start) else None
    heights = [plane.height(level) for level in levels]
    for k in range(1, len(levels)):
        strides = math.ceil(abs(heights[k] - heights[k - 1]) / STRIDE)
        between = np.linspace(heights[k - 1], heights[k], strides + 1)[1:-1]
        moved = None
        for level in [*map(plane.level, between), levels[k]]:
            moved = current and follow(plane.problem(c, level), current)
            current = moved or current
        states.append([moved] if moved else [])
    return join(states, plane.n)


def _drift_all(plane: Plane, grid: Grid, levels: Array, starts: list[Records], run: Run) -> Found:
    tasks = [
        (plane, float(c), levels.copy(), start) for c, start in zip(grid.c, starts, strict=True)
    ]
    return [list(split(records, counts)) for counts, records in run("hysteresis", drift, tasks)]
