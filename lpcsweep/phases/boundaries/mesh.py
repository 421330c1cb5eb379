"""One cell of the grid, cut into smaller ones: the minima at their corners, and all crossings.

A branch that turns out lower at one node is offered to its neighbours, for as long as it wins.
"""

from collections import deque
from collections.abc import Iterable, Iterator

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.cells import Cell, Edge, Gate, Place, gates_of
from lpcsweep.phases.boundaries.chords import expected_on
from lpcsweep.phases.boundaries.geometry import are_copies, point
from lpcsweep.phases.boundaries.rivals import Start, contenders
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Crossing, Path
from lpcsweep.phases.transitions.detect import Probe, named, overtaking, phase_key, probe
from lpcsweep.phases.transitions.identity import branches, is_gas, one_branch, outdoes
from lpcsweep.phases.transitions.locate import locate
from lpcsweep.results import UNRESOLVED
from lpcsweep.search.minima import descend, follow, polish, shift
from lpcsweep.search.point import brief_search

Line = tuple[bool, float, float]  # a direction, and a place as the fixed value and the other one


class Mesh:
    def __init__(
        self,
        plane: Plane,
        cells: list[Cell],
        nodes: dict[Place, list[Minimum]],
        edges: dict[Edge, list[Crossing]],
    ) -> None:
        self.plane, self.cells, self.nodes = plane, dict.fromkeys(cells), nodes
        self.edges: dict[Edge, list[Crossing]] = {}
        self.changed: list[Edge] = []  # those located again, for the caller to take
        self._from: dict[Line, Edge] = {}
        self._to: dict[Line, Edge] = {}
        for edge, crossings in edges.items():
            self._set(edge, crossings)

    def key(self, place: Place) -> str:
        return phase_key(self.plane.problem(*place), self.nodes[place][0])

    def along(self, side: Edge) -> Iterator[Edge]:
        x = side.low
        while x < side.high:
            yield (edge := self._from[side.along_c, side.fixed, x])
            x = edge.high

    def gates(self, cell: Cell) -> list[Gate]:
        return gates_of(
            [[x for e in self.along(side) for x in self.edges[e]] for side in cell.sides]
        )

    def divide(self, cell: Cell, cut: Edge) -> tuple[Cell, Cell]:
        """Solve along a cut, from each branch that could win in the cell."""
        starts = contenders(self.plane, cell, self.nodes, gates := self.gates(cell))
        doubtful: list[Edge] = []
        for place in cut.ends:
            if place not in self.nodes and (edge := self._edge_round(cell, place)):
                doubtful += self._insert(edge, place, starts)
        del self.cells[cell]
        self.cells |= dict.fromkeys(parts := cell.parts(cut))
        self._set(cut, [])
        self._repair(doubtful)
        self._repair(self._locate(cut, expected_on(self.plane, cut, gates)))
        return parts

    def plant(self, place: Place, W: Array) -> None:
        """Try W at a place on some edge. Make a node there if the edge had implied otherwise."""
        problem = self.plane.problem(*place)
        edge = next((edge for edge in self.edges if edge.holds(place)), None)
        if edge is None or (new := descend(problem, W)) is None:
            return
        if place in self.nodes:
            return self._repair(self._offer(place, [new]))
        beside = self._beside(edge, place)
        known = branches(problem, [], polish(problem, [m.W for m, _ in beside]))
        if (
            not known
            or outdoes(problem, new, known[0])
            or phase_key(problem, known[0]) not in [key for _, key in beside]
        ):
            self._repair(self._insert(edge, place, [Start(place, new, 0)]))

    def part(self, cell: Cell) -> "Mesh":
        """One of the cells with a copy of its rim, to be cut further elsewhere."""
        edges = {edge: self.edges[edge] for side in cell.sides for edge in self.along(side)}
        places = [*cell.corners, *(end for edge in edges for end in edge.ends)]
        return Mesh(self.plane, [cell], {place: self.nodes[place] for place in places}, edges)

    def graft(self, parts: Iterable["Mesh"]) -> None:
        """Take parts back, in the order of their making. Where two copies of a rim have come to
        differ, it is located again from what both know."""
        stretches: list[Edge] = []
        places: list[Place] = []
        for part in parts:
            (left, bottom), _, (right, top), *_ = part.nodes
            del self.cells[cell := Cell(left, right, bottom, top)]
            self.cells |= part.cells
            for place, minima in part.nodes.items():
                places += [place] * self._take_node(cell, place, minima)
            for edge, crossings in part.edges.items():
                if not cell.borders(edge):
                    self._set(edge, crossings)
                elif self._take_crossings(edge, crossings):
                    stretches.append(edge)
        doubtful = [edge for stretch in stretches for edge in self.along(stretch)]
        doubtful += [edge for place in places for edge in self._edges_at(place)]
        self._repair(list(dict.fromkeys(doubtful)))

    def _take_node(self, cell: Cell, place: Place, minima: list[Minimum]) -> bool:
        """Says whether it was known with another best."""
        if place in self.nodes:
            known, problem = self.nodes[place][0], self.plane.problem(*place)
            return bool(self._offer(place, minima[:1])) or outdoes(problem, known, minima[0])
        self.nodes[place] = minima
        if edge := self._edge_round(cell, place):
            self._split(edge, place)
        return False

    def _take_crossings(self, stretch: Edge, crossings: list[Crossing]) -> bool:
        """Says whether they differ from those known."""
        known = [x for edge in self.along(stretch) for x in self.edges[edge]]
        pairs = zip(known, crossings, strict=False)
        if len(known) == len(crossings) and all(are_copies(self.plane, *pair) for pair in pairs):
            return False
        both = sorted(known + crossings, key=lambda x: x.x)
        for edge in self.along(stretch):
            self.edges[edge] = [x for x in both if edge.low <= x.x < edge.high]
        return True

    def _edge_round(self, cell: Cell, place: Place) -> Edge | None:
        edges = (edge for side in cell.sides if side.holds(place) for edge in self.along(side))
        return next((edge for edge in edges if edge.holds(place)), None)

    def _edges_at(self, place: Place) -> list[Edge]:
        lines = (True, place[1], place[0]), (False, *place)
        return [ends[line] for ends in (self._from, self._to) for line in lines if line in ends]

    def _split(self, edge: Edge, place: Place) -> list[Edge]:
        x, crossings = place[not edge.along_c], self.edges.pop(edge)
        self._set(before := edge._replace(high=x), [each for each in crossings if each.x < x])
        self._set(after := edge._replace(low=x), [each for each in crossings if each.x >= x])
        return [before, after]

    def _set(self, edge: Edge, crossings: list[Crossing]) -> None:
        self.edges[edge] = crossings
        self._from[edge.along_c, edge.fixed, edge.low] = edge
        self._to[edge.along_c, edge.fixed, edge.high] = edge

    def _beside(self, edge: Edge, place: Place) -> list[tuple[Minimum, str]]:
        """The best minimum and its key just before a place on an edge, and just after it."""
        x, crossings = place[not edge.along_c], self.edges[edge]
        first, last = ((self.nodes[end][0], self.key(end)) for end in edge.ends)
        before = [first, *((each.upper, each.above) for each in crossings if each.x < x)]
        after = [*((each.lower, each.below) for each in crossings if each.x >= x), last]
        return [before[-1], after[0]]

    def _insert(self, edge: Edge, place: Place, starts: list[Start]) -> list[Edge]:
        """Make a node. Returns the edge's two parts if it is not what the edge had implied."""
        plane, x, problem = self.plane, place[not edge.along_c], self.plane.problem(*place)
        beside = self._beside(edge, place)
        implied = polish(problem, [m.W for m, _ in beside])
        found, here = list(implied), point(plane, place)
        for start in sorted(starts, key=lambda start: abs(point(plane, start.place) - here)):
            if any(m.structure.ideal for m in found):
                break
            if not any(shift(start.minimum, m) < start.reach for m in found):
                found += filter(None, [follow(problem, start.minimum)])
        if not found or (is_gas(beside[0][0]) and not any(map(is_gas, found))):
            found += brief_search(problem, plane.settings.seed)  # another member may reach here
        # Where no start leads anywhere, the step in F marks the place as unresolved.
        self.nodes[place] = branches(problem, [], found, plane.keep) or [beside[0][0]]
        crossings, parts = self.edges[edge], self._split(edge, place)
        best = self.nodes[place][0]
        expected = (
            {key for _, key in beside} == {self.key(place)}
            and (best.structure.ideal or all(one_branch(problem, m, best) for m in implied))
            and not any(each.low <= x <= each.high for each in crossings)
        )
        return [] if expected else parts

    def _offer(self, place: Place, minima: list[Minimum]) -> list[Edge]:
        """Add minima to a node. Returns its edges if one of them is the new best."""
        known, problem = self.nodes[place], self.plane.problem(*place)
        if not any(outdoes(problem, new, known[0]) for new in minima):
            return []
        self.nodes[place] = branches(problem, known, minima, self.plane.keep)
        return self._edges_at(place)

    def _spread(self, edge: Edge, minima: list[list[Minimum]]) -> list[Edge]:
        """Try some minima at each end of an edge. Returns the edges at the ends that improve."""
        return [
            other
            for end, own in zip(edge.ends, minima, strict=True)
            for other in self._offer(end, polish(self.plane.problem(*end), [m.W for m in own]))
        ]

    def _repair(self, edges: list[Edge]) -> None:
        """Locate these again, and all that a lower branch reaches from them."""
        while edges:
            queue, reached = deque(edges), dict.fromkeys(edges)
            while queue:
                edge = queue.popleft()
                others = self._spread(edge, [self.nodes[end][:1] for end in edge.ends[::-1]])
                queue += [other for other in others if other != edge]
                reached |= dict.fromkeys(others)
            edges = list(dict.fromkeys(other for edge in reached for other in self._locate(edge)))
            self.changed += reached

    def _locate(self, edge: Edge, expected: Iterable[Crossing] = ()) -> list[Edge]:
        """Find an edge's crossings. Returns the edges in doubt if an end has lacked its best."""
        path = Path(self.plane, edge.along_c, edge.fixed)
        first, last = (named(path, x, self.nodes[edge.place(x)]) for x in edge[2:])
        chain: list[Probe] = [first]
        # The crossings known so far are tried again, so that no thin phase between them is lost.
        stops = [(x, old) for old in (*self.edges[edge], *expected) for x in (old.low, old.high)]
        for x, old in sorted(stops, key=lambda stop: stop[0]):
            if chain[-1].x < x < last.x:
                starts = [old.lower, old.upper, first.best, last.best]
                for near in chain[-1], last:
                    starts += overtaking(path, near, x)[1:]
                chain += filter(None, [probe(path, x, [m.W for m in starts])])
        crossings = self.edges[edge] = locate(path, [*chain, last])
        missed = [m for x in crossings if x.kind == UNRESOLVED for m in (x.lower, x.upper)]
        return self._spread(edge, [missed, missed])
