"""One rectangle of the plane: how the crossings on its rim join up inside it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.transitions.crossings import Crossing

Place = tuple[float, float]  # c and level


class Edge(NamedTuple):
    """A stretch of a line of fixed level, or of fixed c."""

    along_c: bool
    fixed: float
    low: float
    high: float

    def place(self, x: float) -> Place:
        return (x, self.fixed) if self.along_c else (self.fixed, x)

    @property
    def ends(self) -> tuple[Place, Place]:
        return self.place(self.low), self.place(self.high)

    def holds(self, place: Place) -> bool:
        return (
            place[self.along_c] == self.fixed and self.low <= place[not self.along_c] <= self.high
        )


class Cell(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    def holds(self, place: Place) -> bool:
        return self.left <= place[0] <= self.right and self.bottom <= place[1] <= self.top

    def borders(self, edge: Edge) -> bool:
        left, right, bottom, top = self
        if edge.along_c:
            return edge.fixed in (bottom, top) and edge.low < right and left < edge.high
        return edge.fixed in (left, right) and edge.low < top and bottom < edge.high

    def parts(self, cut: Edge) -> tuple["Cell", "Cell"]:
        if cut.along_c:
            return self._replace(top=cut.fixed), self._replace(bottom=cut.fixed)
        return self._replace(right=cut.fixed), self._replace(left=cut.fixed)

    @property
    def corners(self) -> list[Place]:
        """Anticlockwise from the bottom left."""
        left, right, bottom, top = self
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    @property
    def sides(self) -> list[Edge]:
        """The side after each corner."""
        left, right, bottom, top = self
        return [
            Edge(True, bottom, left, right),
            Edge(False, right, bottom, top),
            Edge(True, top, left, right),
            Edge(False, left, bottom, top),
        ]


class Gate(NamedTuple):
    """A crossing as it is met on an anticlockwise walk round a cell."""

    crossing: Crossing
    side: int

    @property
    def forwards(self) -> bool:
        """Whether the walk passes from its lower end to its upper one."""
        return self.side < 2

    @property
    def keys(self) -> tuple[str, str]:
        """Of the phases before and after it."""
        x = self.crossing
        return (x.below, x.above) if self.forwards else (x.above, x.below)

    def state(self, after: bool) -> tuple[Place, Minimum]:
        return self.crossing.end(upper=after == self.forwards)


class Face(NamedTuple):
    gate: Gate | None  # it begins just after this one; None where no boundary ends it
    corners: list[Place | None]  # anticlockwise; None stands for the junction


@dataclass(frozen=True)
class Linking:
    """The boundaries inside a cell, and the faces that they cut it into."""

    chords: list[tuple[Gate, Gate]]
    loose: list[Gate]  # these run to a junction
    faces: list[Face]
    consistent: bool  # the phases round the rim follow on from each other


# For two gates and the number still loose: how badly a chord fits, or None if none can join them.
Misfit = Callable[[Gate, Gate, int], float | None]


def gates_of(sides: list[list[Crossing]]) -> list[Gate]:
    return [
        Gate(crossing, side)
        for side, crossings in enumerate(sides)
        for crossing in (crossings if side < 2 else reversed(crossings))
    ]


def link(cell: Cell, gates: list[Gate], misfit: Misfit) -> Linking:
    """Pair off neighbouring crossings of one boundary, from the outside in."""
    rim: list[Place | Gate] = []
    for side, corner in enumerate(cell.corners):
        rim += [corner, *(gate for gate in gates if gate.side == side)]
    consistent = all(a.keys[1] == b.keys[0] for a, b in _neighbours(gates))
    chords, faces = [], []
    rest: Gate | None = None
    # Three are a junction even if two match: a weak third one hides between them.
    while len(gates) not in (1, 3):
        pairs = [(a, b) for a, b in _neighbours(gates) if _alike(a, b)]
        fits = [(fit, a, b) for a, b in pairs if (fit := misfit(a, b, len(gates))) is not None]
        if not fits:
            break
        _, a, rest = min(fits, key=lambda each: each[0])
        rim = _from(rim, a)
        end = _position(rim, rest)
        faces.append(Face(a, [_place(item) for item in rim[: end + 1]]))
        rim = [a.crossing.place, rest.crossing.place, *rim[end + 1 :]]
        gates = [gate for gate in gates if gate is not a and gate is not rest]
        chords.append((a, rest))
    for a, b in _neighbours(gates) if len(gates) > 1 else ():
        rim = _from(rim, a)
        faces.append(Face(a, [*map(_place, rim[: _position(rim, b) + 1]), None]))
    if len(gates) < 2:
        faces.append(Face(rest, [_place(item) for item in rim]))
    return Linking(chords, gates, faces, consistent)


def _neighbours(gates: list[Gate]) -> list[tuple[Gate, Gate]]:
    return list(zip(gates, gates[1:] + gates[:1], strict=True))


def _alike(a: Gate, b: Gate) -> bool:
    first, second = a.crossing, b.crossing
    return a.keys == b.keys[::-1] and (first.kind, first.cause) == (second.kind, second.cause)


def _position(rim: list[Place | Gate], gate: Gate) -> int:
    return next(k for k, item in enumerate(rim) if item is gate)


def _from(rim: list[Place | Gate], gate: Gate) -> list[Place | Gate]:
    start = _position(rim, gate)
    return rim[start:] + rim[:start]


def _place(item: Place | Gate) -> Place:
    return item.crossing.place if isinstance(item, Gate) else item
