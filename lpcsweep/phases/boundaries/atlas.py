"""The meshes of all the cells that need one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import chain, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lpcsweep.model.minimum import Minimum, unpack
from lpcsweep.phases.boundaries.cells import Cell, Place
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.rivals import hides_a_rival
from lpcsweep.phases.boundaries.stored import Seed, Stored, Traced, pack_seeds
from lpcsweep.phases.boundaries.tracing import STAGE, Order, trace_batch
from lpcsweep.phases.plane import Found, Node, Plane, cells_around
from lpcsweep.phases.transitions.crossings import Crossing
from lpcsweep.settings import Grid
from lpcsweep.work import Run

EASY_CELLS = 600  # over N², the cells with at most one chord that make one task

Beds = dict[Node, list[Seed]]  # the cells to trace, each with what to try in it


class Atlas:
    """Cells go by their bottom left grid point. One without a mesh lies inside one phase."""

    def __init__(self, plane: Plane, grid: Grid, found: Found, solving: bool) -> None:
        self.plane, self.grid, self.solving = plane, grid, solving
        self.traced: dict[Node, Traced] = {}  # in order
        self._c, self._levels = grid.c.tolist(), grid.levels.tolist()
        self._located: dict[Node, list[Crossing]] = defaultdict(list)
        self._sown: set[tuple[Node, Place, bytes]] = set()
        self.unchecked: set[Node] = set()  # cells not yet held against their neighbours
        self.update(found)

    def update(self, found: Found) -> None:
        """Take the minima from which any further mesh begins."""
        self._found, self._minima = found, cache(lambda i, j: unpack(found[i][j]))
        counts = np.array([list(map(len, line)) for line in found])
        # For each cell, the fewest minima at any of its corners.
        self._fewest = sliding_window_view(counts, (2, 2)).min(axis=(2, 3)).tolist()

    def include(self, traced: dict[Node, Traced]) -> None:
        self.traced = dict(sorted((self.traced | traced).items()))
        self.unchecked |= traced.keys()

    def nodes(self) -> Iterator[Node]:
        return product(range(len(self._c) - 1), range(len(self._levels) - 1))

    def place(self, node: Node) -> Place:
        return self._c[node[0]], self._levels[node[1]]

    def cell(self, node: Node) -> Cell:
        (i, j), c, levels = node, self._c, self._levels
        return Cell(c[i], c[i + 1], levels[j], levels[j + 1])

    def holds(self, node: Node) -> bool:
        return 0 <= node[0] < len(self._c) - 1 and 0 <= node[1] < len(self._levels) - 1

    def around(self, node: Node) -> list[Node]:
        """The cells that have this grid point for a corner."""
        return list(filter(self.holds, product((node[0] - 1, node[0]), (node[1] - 1, node[1]))))

    def is_solved(self, node: Node) -> bool:
        return self._fewest[node[0]][node[1]] > 0

    def all_crossings(self) -> list[Crossing]:
        """Cell by cell, so that those on a shared side come twice."""
        return [x for traced in self.traced.values() for x in traced.crossings]

    def best_at(self, node: Node, corner: Place) -> Minimum:
        k = self.cell(node).corners.index(corner)
        if node in self.traced:
            return self.traced[node].corner_bests[k]
        return self._minima(*corners_of(node)[k])[0]

    def corner_minima(self) -> Iterator[tuple[Node, Minimum]]:
        """The best minimum that each mesh has at each of its grid points."""
        for node, traced in self.traced.items():
            yield from zip(corners_of(node), traced.corner_bests, strict=True)

    def wanting(self, crossings: list[Crossing], near: Iterable[Node] | None = None) -> Beds:
        """The cells with no mesh that a boundary crosses, or in which a rival may hide.

        With `near`, only those round these grid points can have become such.
        """
        for x in crossings:
            for node in cells_around(self.grid, x.place):
                self._located[node].append(x)
        cells = self.nodes() if near is None else {c for node in near for c in self.around(node)}
        plain = (node for node in cells if node not in self.traced)
        return {node: [] for node in plain if node in self._located or self._may_hide(node)}

    def beds(self, due: Iterable[tuple[Node, Seed]]) -> Beds:
        """Without the seeds that a cell has had before."""
        beds: Beds = defaultdict(list)
        for node, (place, W) in due:
            if (key := (node, place, W.tobytes())) not in self._sown:
                self._sown.add(key)
                beds[node].append((place, W))
        return beds

    def trace(self, beds: Beds, run: Run) -> None:
        n, solved = self.plane.n, filter(self.is_solved, sorted(beds))
        jobs = {node: Order(self._stored(node), pack_seeds(beds[node], n)) for node in solved}
        # The busiest cells go first and alone, so that the stage ends on short tasks.
        order = sorted(jobs, key=lambda node: -len(jobs[node].stored.numbers))
        easy = [node for node in order if len(jobs[node].stored.numbers) <= 2]
        size = max(1, EASY_CELLS // n**2) if self.plane.quick else 1
        batches = [[node] for node in order[: len(order) - len(easy)]]
        batches += [easy[k : k + size] for k in range(0, len(easy), size)]
        orders = [tuple(jobs[node] for node in batch) for batch in batches]
        work = [partial(trace_batch, self.plane, self.solving, each, run) for each in orders]
        self.include(dict(zip(chain(*batches), chain(*run.side_by_side(work, STAGE)), strict=True)))

    def _may_hide(self, node: Node) -> bool:
        if not (self.solving and self._fewest[node[0]][node[1]] > 1):
            return False
        return hides_a_rival(self.plane, self.cell(node), self._corners(node), [])

    def _corners(self, node: Node) -> dict[Place, list[Minimum]]:
        return {self.place(corner): self._minima(*corner) for corner in corners_of(node)}

    def _stored(self, node: Node) -> Stored:
        if node in self.traced:
            return self.traced[node].stored
        cell, located = self.cell(node), sorted(self._located.get(node, ()), key=lambda x: x.x)
        edges = {e: [x for x in located if (x.along_c, x.fixed) == e[:2]] for e in cell.sides}
        return Stored.of(Mesh(self.plane, [cell], self._corners(node), edges))


def corners_of(node: Node) -> list[Node]:
    i, j = node
    return [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
