"""Which of the branches known round a cell could be the best inside it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.boundaries.cells import Cell, Gate, Place
from lpcsweep.phases.boundaries.geometry import dot, extent, gradient
from lpcsweep.phases.boundaries.tolerances import FINEST_C, FINEST_HEIGHT
from lpcsweep.phases.branches.tolerances import AKIN
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import KINK
from lpcsweep.phases.transitions.identity import is_gas
from lpcsweep.search.minima import shift

CAUTION = 3  # a rival may gain so many times as much as its tangent plane says
CURVED_C = 10  # a difference in F bends about as much over 1/10 in c as over 1 in ln T
NEAREST = 0.05  # a minimum further than this from a start may well be another


class Start(NamedTuple):
    place: Place
    minimum: Minimum
    reach: float  # a minimum within this distance is where it would lead


Nodes = Mapping[Place, list[Minimum]]


def contenders(plane: Plane, cell: Cell, nodes: Nodes, gates: list[Gate]) -> list[Start]:
    size = extent(plane, cell)
    curving = (CURVED_C * size.real * FINEST_C + size.imag * FINEST_HEIGHT) ** 2
    starts = []
    for corner, rivals in _rivals(plane, cell, nodes, CAUTION, curving):
        minima = nodes[corner]
        starts += [_start(corner, m, minima) for m in (minima[0], *rivals)]
    for x in (gate.crossing for gate in gates):
        # The two sides of a kink lead to each other, but no gas tells where it came from.
        if x.kind != KINK or is_gas(x.lower) or is_gas(x.upper):
            starts += [_start(x.place, m, [x.lower, x.upper]) for m in (x.lower, x.upper)]
    return starts


def hides_a_rival(plane: Plane, cell: Cell, nodes: Nodes, gates: list[Gate]) -> bool:
    """Whether, seen from every corner, a branch that wins nowhere on the rim may win inside.

    Its lead is then concave, and so lies under each of its tangent planes.
    """
    winners = [m for gate in gates for m in (gate.crossing.lower, gate.crossing.upper)]

    def wins_on_the_rim(rival: Minimum) -> bool:
        alike = (m for m in winners if m.traits == rival.traits)
        return any(plane.family.even or shift(m, rival) < AKIN for m in alike)

    return all(not all(map(wins_on_the_rim, rivals)) for _, rivals in _rivals(plane, cell, nodes))


def _rivals(
    plane: Plane, cell: Cell, nodes: Nodes, caution: float = 1, curving: float = 0
) -> Iterator[tuple[Place, list[Minimum]]]:
    """At each corner, the minima whose tangent planes come under the best one's in the cell."""
    size = extent(plane, cell)
    diagonals = size, -size.conjugate(), -size, size.conjugate()
    for corner, inwards in zip(cell.corners, diagonals, strict=True):
        best, *others = nodes[corner]
        rivals = []
        for m in others:
            tilt = gradient(plane, m) - gradient(plane, best)
            fall = min(dot(tilt, inwards.real), 0) + min(dot(tilt, 1j * inwards.imag), 0)
            if m.objective - best.objective + caution * fall < curving * best.E:
                rivals.append(m)
        yield corner, rivals


def _start(place: Place, minimum: Minimum, beside: list[Minimum]) -> Start:
    apart = [shift(minimum, other) / 3 for other in beside if other is not minimum]
    return Start(place, minimum, min([NEAREST, *apart]))
