"""The grid as a mesh of cells, divided further where boundaries bend, end or meet."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Records, unpack
from lpcsweep.phases.boundaries.cells import Cell, Place, Wiring, wire
from lpcsweep.phases.boundaries.division import divide_cell
from lpcsweep.phases.boundaries.tolerances import FINEST_C, FINEST_HEIGHT
from lpcsweep.phases.plane import Found, Plane, cells_around, join, split
from lpcsweep.phases.transitions.crossings import (
    Crossing,
    Path,
    pack_crossings,
    unpack_crossings,
)
from lpcsweep.phases.transitions.tolerances import UNCORRELATED
from lpcsweep.results import UNRESOLVED
from lpcsweep.settings import Grid
from lpcsweep.work import Run


class Mesh:
    """Cells that tile the grid's rectangle, the minima at their corners, and all crossings.

    A single line, or a list of matrices, has corners and crossings but no cells.
    """

    def __init__(
        self,
        plane: Plane,
        grid: Grid,
        found: Found,
        names: NDArray[np.str_],
        crossings: list[Crossing],
    ) -> None:
        self.plane, self._grid = plane, grid
        c, levels = grid.c.tolist(), grid.levels.tolist()
        columns = list(pairwise(c)) if grid.family.continuous else []
        self.cells = [Cell(*across, *up) for across in columns for up in pairwise(levels)]
        self.corners: dict[Place, tuple[Records, str]] = {
            (c[i], levels[j]): (node, str(names[i, j]))
            for i, line in enumerate(found)
            for j, node in enumerate(line)
        }
        crossed = {node for x in crossings for node in cells_around(grid, x.place)}
        rows = len(levels) - 1
        self._link(crossings, [self.cells[i * rows + j] for i, j in sorted(crossed) if columns])

    def rename(self, corners: dict[Place, str], crossings: list[Crossing]) -> None:
        """Take new names for the corners, and the crossings that are left with them."""
        self.corners = {place: (node, corners[place]) for place, (node, _) in self.corners.items()}
        self._link(crossings, list(self.wirings))

    def grid_places(self) -> list[Place]:
        return [(c, level) for c in self._grid.c.tolist() for level in self._grid.levels.tolist()]

    def on_grid(self) -> Found:
        """The minima at the grid points, where dividing may have found lower ones."""
        levels = self._grid.levels.tolist()
        return [[self.corners[c, level][0] for level in levels] for c in self._grid.c.tolist()]

    def names_on_grid(self) -> NDArray[np.str_]:
        names = [self.corners[place][1] for place in self.grid_places()]
        return np.array(names).reshape(self._grid.shape)

    def edges(self) -> Iterator[tuple[Place, list[Crossing], Place]]:
        """Each side of a cell or step of a line: its two ends, and the crossings between them."""
        c, levels = self._grid.c.tolist(), self._grid.levels.tolist()
        sides = dict.fromkeys(side for cell in self.cells for side in cell.sides)
        if not sides:
            sides = dict.fromkeys((False, x, *up) for x in c for up in pairwise(levels))
            if self._grid.family.continuous:
                sides |= dict.fromkeys((True, y, *across) for y in levels for across in pairwise(c))
        for along_c, fixed, low, high in sides:
            between = self._on(along_c, fixed, low, high)
            if along_c:
                yield (low, fixed), between, (high, fixed)
            else:
                yield (fixed, low), between, (fixed, high)

    def _link(self, crossings: list[Crossing], crossed: list[Cell]) -> None:
        self._lines: dict[tuple[bool, float], list[Crossing]] = defaultdict(list)
        self._places: dict[tuple[bool, float], list[float]] = defaultdict(list)  # their x
        for crossing in crossings:
            self._add(crossing)
        self.wirings = {cell: wiring for cell in crossed if (wiring := self._wire(cell))}

    def crossings(self) -> list[Crossing]:
        return [crossing for key in sorted(self._lines) for crossing in self._lines[key]]

    def is_solved(self, cell: Cell) -> bool:
        return all(len(self.corners[corner][0]) for corner in cell.corners)

    def phase(self, cell: Cell) -> str:
        return self.corners[cell.corners[0]][1] if self.is_solved(cell) else UNRESOLVED

    def cuts(self, cell: Cell) -> tuple[list[float], list[float]]:
        """The values of c and level that divide a cell, its own sides included."""
        left, right, bottom, top = cell
        up = Path(self.plane, False, left)
        narrowest = (
            2 * UNCORRELATED if left <= 0 <= right and self.plane.family.ties_at_zero else FINEST_C
        )
        middle = 0.0 if left < 0 < right else (left + right) / 2
        tall = up.span(bottom, top) > FINEST_HEIGHT
        return (
            [left, middle, right] if right - left > narrowest else [left, right],
            [bottom, up.middle(bottom, top), top] if tall else [bottom, top],
        )

    def is_finest(self, cell: Cell) -> bool:
        return sum(map(len, self.cuts(cell))) == 4

    def divide(self, cells: list[Cell], run: Run) -> None:
        """Solve at the middle of each cell and of its sides, and locate what lies between."""
        tasks = []
        for cell in cells:
            corners = [unpack(self.corners[corner][0]) for corner in cell.corners]
            rim = [crossing for side in cell.sides for crossing in self._on(*side)]
            cuts, n = map(np.array, self.cuts(cell)), self.plane.n
            tasks.append((self.plane, *cuts, *join(corners, n), pack_crossings(rim, n)))
        children = []
        for cell, result in zip(cells, run("tracing", divide_cell, tasks), strict=True):
            across, up = self.cuts(cell)
            places = [(c, level) for c in across for level in up]
            nodes = zip(split(result[1], result[0]), result[2].tolist(), strict=True)
            for place, node in zip(places, nodes, strict=True):
                self.corners[place] = node
            for side in cell.sides:
                old = self._range(*side)
                del self._lines[side[:2]][old], self._places[side[:2]][old]
            for crossing in unpack_crossings(result[3:]):
                self._add(crossing)
            children += [Cell(*a, *b) for a in pairwise(across) for b in pairwise(up)]
        gone = set(cells)
        self.cells = [cell for cell in self.cells if cell not in gone]
        # A neighbour shares a side whose crossings were just replaced.
        left, right, bottom, top = np.fromiter(chain(*self.cells), float).reshape(-1, 4).T
        borders = np.zeros(len(self.cells), dtype=bool)
        for cell in cells:
            across_too = (left <= cell.right) & (cell.left <= right)
            borders |= across_too & (bottom <= cell.top) & (cell.bottom <= top)
        stale = [self.cells[k] for k in np.flatnonzero(borders)]
        self.cells += children
        for cell in [*cells, *stale]:
            self.wirings.pop(cell, None)
        self.wirings |= {cell: wiring for cell in stale + children if (wiring := self._wire(cell))}

    def _range(self, along_c: bool, fixed: float, low: float, high: float) -> slice:
        places = self._places[along_c, fixed]
        return slice(bisect_left(places, low), bisect_left(places, high))

    def _on(self, along_c: bool, fixed: float, low: float, high: float) -> list[Crossing]:
        line = self._lines.get((along_c, fixed))
        return line[self._range(along_c, fixed, low, high)] if line else []

    def _add(self, crossing: Crossing) -> None:
        key = crossing.along_c, crossing.fixed
        index = bisect_left(self._places[key], crossing.x)
        self._places[key].insert(index, crossing.x)
        self._lines[key].insert(index, crossing)

    def _wire(self, cell: Cell) -> Wiring | None:
        sides = [self._on(*side) for side in cell.sides]
        return wire(cell, sides, self.phase(cell)) if any(sides) and self.is_solved(cell) else None
