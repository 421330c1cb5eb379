"""One rectangle of the plane: how the crossings on its rim join up inside it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from lpcsweep.phases.transitions.crossings import Crossing
from lpcsweep.results import UNRESOLVED

Place = tuple[float, float]  # c and level
Key = tuple[str, str, str, str]  # kind, cause and the two phases


class Cell(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    def holds(self, place: Place) -> bool:
        return self.left <= place[0] <= self.right and self.bottom <= place[1] <= self.top

    def runs_backwards(self, crossing: Crossing) -> bool:
        """Whether an anticlockwise walk round the rim meets a crossing from above."""
        return crossing.fixed == (self.top if crossing.along_c else self.left)

    def touches(self, other: "Cell") -> bool:
        left, right, bottom, top = other
        return (
            left <= self.right and self.left <= right and bottom <= self.top and self.bottom <= top
        )

    @property
    def corners(self) -> list[Place]:
        """Anticlockwise from the bottom left."""
        left, right, bottom, top = self
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    @property
    def sides(self) -> list[tuple[bool, float, float, float]]:
        """The side after each corner: whether it runs along c, its fixed value, and its ends."""
        left, right, bottom, top = self
        return [
            (True, bottom, left, right),
            (False, right, bottom, top),
            (True, top, left, right),
            (False, left, bottom, top),
        ]


class Gate(NamedTuple):
    """A crossing as it is met on an anticlockwise walk around a cell."""

    crossing: Crossing
    side: int
    before: str
    after: str


def boundary_key(crossing: Crossing) -> Key:
    """What all the crossings of one boundary share."""
    first, second = sorted((crossing.below, crossing.above))
    return crossing.kind, crossing.cause, first, second


@dataclass(frozen=True)
class Wiring:
    """The boundaries inside a cell, and the faces that they cut it into."""

    chords: list[tuple[Crossing, Crossing]]
    loose: list[Crossing]  # these run to `hub`
    hub: Place
    faces: list[tuple[str, list[Place]]]
    turns_back: bool  # a boundary leaves by the side it came in
    consistent: bool  # the phases around the rim follow on from each other


def wire(cell: Cell, sides: list[list[Crossing]], corner_phase: str) -> Wiring:
    """Pair off neighbouring crossings of one boundary, from the outside in."""
    rim: list[Place | Gate] = []
    for side, (corner, crossings) in enumerate(zip(cell.corners, sides, strict=True)):
        rim.append(corner)
        if side < 2:
            rim += [Gate(x, side, x.below, x.above) for x in crossings]
        else:
            rim += [Gate(x, side, x.above, x.below) for x in reversed(crossings)]
    gates = [item for item in rim if isinstance(item, Gate)]
    consistent = all(a.after == b.before for a, b in _neighbours(gates))
    chords, faces, turns_back, phase = [], [], False, corner_phase
    # Three are a junction even if two match: like names on both sides of the third hide it.
    while len(gates) != 3 and (pairs := [(a, b) for a, b in _neighbours(gates) if _match(a, b)]):
        # A thin band crosses the cell; pairing its two edges on one side would cut it in two.
        a, b = min(pairs, key=lambda pair: (pair[0].side == pair[1].side, _length(cell, *pair)))
        rim = _from(rim, a)
        end = _position(rim, b)
        faces.append((a.after, [_place(item) for item in rim[: end + 1]]))
        rim = [a.crossing.place, b.crossing.place, *rim[end + 1 :]]
        gates = [gate for gate in gates if gate is not a and gate is not b]
        chords.append((a.crossing, b.crossing))
        turns_back |= a.side == b.side
        phase = a.before
    hub = _hub(cell, gates)
    for a, b in _neighbours(gates) if len(gates) > 1 else ():
        rim = _from(rim, a)
        name = a.after if a.after == b.before else UNRESOLVED
        faces.append((name, [*map(_place, rim[: _position(rim, b) + 1]), hub]))
    if len(gates) < 2:
        faces.append((phase if consistent else UNRESOLVED, [_place(item) for item in rim]))
    return Wiring(chords, [gate.crossing for gate in gates], hub, faces, turns_back, consistent)


def _neighbours(gates: list[Gate]) -> list[tuple[Gate, Gate]]:
    return list(zip(gates, gates[1:] + gates[:1], strict=True))


def _match(a: Gate, b: Gate) -> bool:
    return (
        a is not b
        and (a.before, a.after) == (b.after, b.before)
        and boundary_key(a.crossing) == boundary_key(b.crossing)
    )


def _position(rim: list[Place | Gate], gate: Gate) -> int:
    return next(k for k, item in enumerate(rim) if item is gate)


def _from(rim: list[Place | Gate], gate: Gate) -> list[Place | Gate]:
    start = _position(rim, gate)
    return rim[start:] + rim[:start]


def _place(item: Place | Gate) -> Place:
    return item.crossing.place if isinstance(item, Gate) else item


def _length(cell: Cell, a: Gate, b: Gate) -> float:
    (c1, level1), (c2, level2) = a.crossing.place, b.crossing.place
    return math.hypot(
        (c1 - c2) / (cell.right - cell.left), (level1 - level2) / (cell.top - cell.bottom)
    )


def _hub(cell: Cell, gates: list[Gate]) -> Place:
    places = [gate.crossing.place for gate in gates] if len(gates) > 1 else cell.corners
    return sum(c for c, _ in places) / len(places), sum(level for _, level in places) / len(places)
