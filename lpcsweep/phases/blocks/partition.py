"""The blocks of a grid. The config alone fixes them, so no result depends on who works on which."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.phases.plane import Plane
from lpcsweep.settings import Config, Grid

# The least size of a block, in c and in ln T, and in cells. Smaller ones would be mostly rim.
WIDTH, HEIGHT = 0.3, 0.45
COLUMNS, ROWS = 4, 3
# Where searches are quick and branches few, a block is one task, and its rim costs by the cell.
QUICK_HEIGHT, QUICK_CELLS = 0.28, 100


class Block(NamedTuple):
    """The grid points round some cells. Neighbours share the points on their common side."""

    lines: range
    levels: range

    def of(self, grid: Grid) -> Grid:
        return Grid(grid.family, grid.c[self.lines], grid.axis, grid.levels[self.levels])

    def own(self, grid: Grid) -> NDArray[np.bool_]:
        """Which of its points it searches fully. The others are at its least c and its top level,
        which have the fewest basins that carrying cannot bring from within."""
        own = np.ones((len(self.lines), len(self.levels)), dtype=bool)
        own[0, :] &= self.lines[0] == 0
        own[:, -1] &= self.levels.stop == len(grid.levels)
        return own


def is_traced(grid: Grid, config: Config) -> bool:
    return grid.has_cells and config.refine and Plane.of(grid, config).follows


def blocks(grid: Grid, config: Config) -> list[Block]:
    """The costliest first, as far as that can be told: low levels, and high c."""
    plane, (lines, levels) = Plane.of(grid, config), grid.shape
    across = up = 1
    if is_traced(grid, config):
        rise = plane.height(grid.levels[-1]) - plane.height(grid.levels[0])
        rise /= 1 if grid.axis == "T" else grid.n / 2
        least = QUICK_HEIGHT if plane.simple else HEIGHT
        across = max(1, min(int(np.ptp(grid.c) / WIDTH), (lines - 1) // COLUMNS))
        up = max(1, min(int(rise / least), (levels - 1) // ROWS))
    if plane.simple:
        across = max(1, min(across, lines * levels // (up * QUICK_CELLS)))
        up = max(1, min(up, lines * levels // QUICK_CELLS))
    return [Block(c, T) for T in _cut(levels, up) for c in _cut(lines, across)[::-1]]


def _cut(points: int, parts: int) -> list[range]:
    ends = [(points - 1) * k // parts for k in range(parts + 1)]
    return [range(first, last + 1) for first, last in pairwise(ends)]
