"""The meshes of all the cells that need one, kept in agreement along the sides that they share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise, product

import numpy as np

from lpcsweep.model.minimum import Minimum, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.cells import Cell, Edge, Place
from lpcsweep.phases.boundaries.geometry import length, point
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.rivals import hides_a_rival
from lpcsweep.phases.boundaries.tracing import Stored, Traced, results_of, trace_cells
from lpcsweep.phases.plane import Found, Node, Plane, cells_around
from lpcsweep.phases.transitions.crossings import Crossing, Path
from lpcsweep.settings import Grid
from lpcsweep.work import Run

Seed = tuple[Place, Array]
Numbered = list[tuple[int, Crossing]]
EASY_CELLS = 600  # over N², the cells with at most one chord that make one task


class Atlas:
    """Cells go by their bottom left grid point. One without a mesh lies inside one phase."""

    def __init__(
        self, plane: Plane, grid: Grid, found: Found, crossings: list[Crossing], solving: bool
    ) -> None:
        self.plane, self.grid, self.solving = plane, grid, solving
        self.traced: dict[Node, Traced] = {}
        self.crossings: dict[Node, list[Crossing]] = {}  # of each mesh, unpacked
        self._found, self._c, self._levels = found, grid.c.tolist(), grid.levels.tolist()
        self._minima = cache(lambda i, j: unpack(found[i][j]))
        self._located: dict[Node, list[Crossing]] = defaultdict(list)
        self._sown: set[tuple[Node, Place, bytes]] = set()
        for x in crossings:
            for node in cells_around(grid, x.place):
                self._located[node].append(x)

    def nodes(self) -> Iterator[Node]:
        return product(range(len(self._c) - 1), range(len(self._levels) - 1))

    def cell(self, node: Node) -> Cell:
        (i, j), c, levels = node, self._c, self._levels
        return Cell(c[i], c[i + 1], levels[j], levels[j + 1])

    def is_solved(self, node: Node) -> bool:
        return all(len(self._found[i][j]) for i, j in corners_of(node))

    def begin(self, run: Run) -> None:
        """Trace each cell that a boundary crosses, or in which a rival may hide."""
        wanted = (node for node in self.nodes() if node in self._located or self._may_hide(node))
        self._trace({node: [] for node in wanted}, run)
        self.sow([], run)

    def sow(self, seeds: Iterable[Seed], run: Run) -> None:
        """Take in lower minima, and pass them from cell to cell until neighbours agree."""
        due = [(node, seed) for seed in seeds for node in cells_around(self.grid, seed[0])]
        while self.solving:
            beds: dict[Node, list[Seed]] = defaultdict(list)
            for node, (place, W) in due or self._disputes():
                if (key := (node, place, W.tobytes())) not in self._sown:
                    self._sown.add(key)
                    beds[node].append((place, W))
            if not (beds or due):
                return
            self._trace(beds, run)
            due = []

    def corner_minima(self) -> Iterator[tuple[Node, Minimum]]:
        """The best minimum that each mesh has at each of its grid points."""
        for node in self.traced:
            yield from zip(corners_of(node), self._corner_bests(node), strict=True)

    def on_side(self, node: Node, side: Edge) -> Numbered:
        own = self.crossings.get(node, ())
        found = [(k, x) for k, x in enumerate(own) if (x.along_c, x.fixed) == side[:2]]
        return sorted(found, key=lambda each: each[1].x)

    def shared_sides(self) -> Iterator[tuple[Node, Node, Edge]]:
        """Those between two cells of which at least one has a mesh."""
        lines, levels = self.grid.shape
        for i, j in self.traced:
            others = (i, j - 1), (i + 1, j), (i, j + 1), (i - 1, j)
            for other, side in zip(others, self.cell((i, j)).sides, strict=True):
                inside = 0 <= other[0] < lines - 1 and 0 <= other[1] < levels - 1
                if inside and (other > (i, j) or other not in self.traced):
                    yield (i, j), other, side

    def matches(self, first: Numbered, second: Numbered) -> list[tuple[int, int]]:
        """The crossings that two cells both have on their shared side."""
        pairs, rest = [], list(second)
        for k, x in first:
            for position, (other, y) in enumerate(rest):
                apart = point(self.plane, x.place) - point(self.plane, y.place)
                if (x.kind, x.below, x.above) == (y.kind, y.below, y.above) and length(apart) < 1:
                    pairs.append((k, other))
                    rest = rest[position + 1 :]
                    break
        return pairs

    def _corner_bests(self, node: Node) -> list[Minimum]:
        if node not in self.traced:
            return [self._minima(*corner)[0] for corner in corners_of(node)]
        stored = self.traced[node].stored
        counts = stored.nodes[:4, 2].astype(np.int64)
        return unpack(stored.minima[np.cumsum(counts) - counts])

    def _may_hide(self, node: Node) -> bool:
        if not (self.solving and all(len(self._found[i][j]) > 1 for i, j in corners_of(node))):
            return False
        return hides_a_rival(self.plane, self.cell(node), self._corners(node), [])

    def _corners(self, node: Node) -> dict[Place, list[Minimum]]:
        minima = (self._minima(*corner) for corner in corners_of(node))
        return dict(zip(self.cell(node).corners, minima, strict=True))

    def _stored(self, node: Node) -> Stored:
        if node in self.traced:
            return self.traced[node].stored
        cell, located = self.cell(node), sorted(self._located.get(node, ()), key=lambda x: x.x)
        edges = {e: [x for x in located if (x.along_c, x.fixed) == e[:2]] for e in cell.sides}
        return Stored.of(Mesh(self.plane, [cell], self._corners(node), edges))

    def _trace(self, beds: dict[Node, list[Seed]], run: Run) -> None:
        n = self.plane.n
        jobs = {}
        for node in filter(self.is_solved, sorted(beds)):
            places = np.array([place for place, _ in beds[node]]).reshape(-1, 2)
            networks = np.array([W for _, W in beds[node]]).reshape(-1, n, n)
            jobs[node] = self._stored(node), (places, networks)
        # The busiest cells go first and alone, so that the stage ends on short tasks.
        order = sorted(jobs, key=lambda node: -len(jobs[node][0].numbers))
        easy = [node for node in order if len(jobs[node][0].numbers) <= 2]
        size = max(1, EASY_CELLS // n**2) if self.plane.quick else 1
        batches = [[node] for node in order[: len(order) - len(easy)]]
        batches += [easy[k : k + size] for k in range(0, len(easy), size)]
        tasks = [(self.plane, self.solving, tuple(map(jobs.get, batch))) for batch in batches]
        for batch, arrays in zip(batches, run("tracing", trace_cells, tasks), strict=True):
            for node, traced in zip(batch, results_of(arrays), strict=True):
                self.traced[node], self.crossings[node] = traced, traced.stored.crossings()
        self.traced = dict(sorted(self.traced.items()))

    def _disputes(self) -> Iterator[tuple[Node, Seed]]:
        """Where two cells differ on a side, each gets the other's best between its crossings."""
        for first, second, side in self.shared_sides():
            own = [self.on_side(node, side) for node in (first, second)]
            if len(own[0]) == len(own[1]) == len(self.matches(*own)) or not self.is_solved(second):
                continue
            path = Path(self.plane, side.along_c, side.fixed)
            for giver, taker, numbered in (first, second, own[0]), (second, first, own[1]):
                bests = dict(zip(self.cell(giver).corners, self._corner_bests(giver), strict=True))
                low, high = (bests[end] for end in side.ends)
                stops = [(side.low, low, low)]
                stops += [(x.x, x.lower, x.upper) for _, x in numbered] + [(side.high, high, high)]
                yield from ((taker, (end, bests[end].W)) for end in side.ends)
                for (before, _, after_it), (after, before_it, _) in pairwise(stops):
                    middle = side.place(path.middle(before, after))
                    yield from ((taker, (middle, m.W)) for m in (after_it, before_it))


def corners_of(node: Node) -> list[Node]:
    i, j = node
    return [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
