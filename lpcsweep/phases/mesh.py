"""The grid as a mesh of cells, divided further where boundaries bend, end or meet."""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array
from lpcsweep.phases.cells import Cell, Place, Wiring, wire
from lpcsweep.phases.crossings import Crossing, Path, pack_crossings, unpack_crossings
from lpcsweep.phases.detect import Probe, named, probe
from lpcsweep.phases.locate import locate
from lpcsweep.phases.plane import Found, Plane, Records, join, split
from lpcsweep.phases.work import Arrays, Run
from lpcsweep.results import UNRESOLVED
from lpcsweep.search.minima import Minimum, unpack
from lpcsweep.settings import Grid

FINEST_C, FINEST_HEIGHT = 4e-4, 2e-3  # cells stop dividing here; it bounds special points' errors


class Mesh:
    """Cells that tile the grid's rectangle, the minima at their corners, and all crossings."""

    def __init__(
        self,
        plane: Plane,
        grid: Grid,
        found: Found,
        names: list[list[str]],
        crossings: list[Crossing],
    ) -> None:
        self.plane = plane
        c, levels = grid.c.tolist(), grid.levels.tolist()
        self.cells = [Cell(*across, *up) for across in pairwise(c) for up in pairwise(levels)]
        self.corners: dict[Place, tuple[Records, str]] = {
            (c[i], levels[j]): (node, names[i][j])
            for i, line in enumerate(found)
            for j, node in enumerate(line)
        }
        self._lines: dict[tuple[bool, float], list[Crossing]] = defaultdict(list)
        for crossing in sorted(crossings, key=lambda crossing: crossing.x):
            self._lines[crossing.along_c, crossing.fixed].append(crossing)
        self.wirings = {cell: wiring for cell in self.cells if (wiring := self._wire(cell))}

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
        return (
            [left, (left + right) / 2, right] if right - left > FINEST_C else [left, right],
            [bottom, up.middle(bottom, top), top]
            if up.span(bottom, top) > FINEST_HEIGHT
            else [bottom, top],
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
                self.corners.setdefault(place, node)
            for side in cell.sides:
                del self._lines[side[:2]][self._range(*side)]
            for crossing in unpack_crossings(result[3:]):
                line = self._lines[crossing.along_c, crossing.fixed]
                line.insert(bisect_left(line, crossing.x, key=lambda x: x.x), crossing)
            children += [Cell(*a, *b) for a in pairwise(across) for b in pairwise(up)]
        gone = set(cells)
        self.cells = [cell for cell in self.cells if cell not in gone]
        # A neighbour shares a side whose crossings were just replaced.
        left, right, bottom, top = np.array(self.cells).reshape(-1, 4).T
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
        line = self._lines[along_c, fixed]
        return slice(*(bisect_left(line, end, key=lambda x: x.x) for end in (low, high)))

    def _on(self, along_c: bool, fixed: float, low: float, high: float) -> list[Crossing]:
        return self._lines[along_c, fixed][self._range(along_c, fixed, low, high)]

    def _wire(self, cell: Cell) -> Wiring | None:
        sides = [self._on(*side) for side in cell.sides]
        return wire(cell, sides, self.phase(cell)) if any(sides) and self.is_solved(cell) else None


def divide_cell(
    plane: Plane, across: Array, up: Array, counts: NDArray[np.int64], records: Records, rim: Arrays
) -> Arrays:
    """The minima and phases at the corners of a cell's parts, and the crossings on their sides."""
    c, levels, known = across.tolist(), up.tolist(), unpack_crossings(rim)
    cell = Cell(c[0], c[-1], levels[0], levels[-1])
    corners = dict(zip(cell.corners, split(unpack(records), counts), strict=True))
    pool = _pool(plane, cell, [m for minima in corners.values() for m in minima], known)
    nodes: dict[Place, Probe | None] = {}
    for place in ((x, level) for x in c for level in levels):
        path = Path(plane, False, place[0])
        given = corners.get(place)
        nodes[place] = named(path, place[1], given) if given else probe(path, place[1], pool)
    crossings = []
    for along_c, fixed in [(False, x) for x in c] + [(True, level) for level in levels]:
        path = Path(plane, along_c, fixed)
        stops = [
            (x, nodes[(x, fixed) if along_c else (fixed, x)]) for x in (c if along_c else levels)
        ]
        chain = {x: node._replace(x=x) for x, node in stops if node}
        # The brackets found before are tried again, now against every branch seen in the cell.
        for old in known:
            if (old.along_c, old.fixed) == (along_c, fixed):
                for x, side in ((old.low, old.lower), (old.high, old.upper)):
                    if x not in chain and (found := probe(path, x, [side.W, *pool])):
                        chain[x] = found
        crossings += locate(path, [chain[x] for x in sorted(chain)])
    minima = [node.minima if node else [] for node in nodes.values()]
    names = np.array([node.name if node else UNRESOLVED for node in nodes.values()])
    return *join(minima, plane.n), names, *pack_crossings(crossings, plane.n)


def _pool(plane: Plane, cell: Cell, corners: list[Minimum], rim: list[Crossing]) -> list[Array]:
    """One start for each branch seen on the rim."""
    sides = [side for crossing in rim for side in (crossing.lower, crossing.upper)]
    path = Path(plane, False, (cell.left + cell.right) / 2)
    centre = probe(path, path.middle(cell.bottom, cell.top), [m.W for m in corners + sides])
    pool = centre.minima if centre else []
    for side in sides:
        if all(side.structure != minimum.structure for minimum in pool):
            pool.append(side)
    return [minimum.W for minimum in pool]
