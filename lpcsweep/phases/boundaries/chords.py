"""Whether one boundary joins two crossings, and whether a straight line will do for it."""

import numpy as np

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.boundaries.cells import Edge, Gate, Place
from lpcsweep.phases.boundaries.geometry import dot, is_tie, length, normal, place_of, point
from lpcsweep.phases.boundaries.sites import reach_of
from lpcsweep.phases.boundaries.tolerances import BLIND_CHORD, DRIFT, SAG, STEEP_SAG
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, KINK, Crossing
from lpcsweep.phases.transitions.identity import is_gas, one_branch
from lpcsweep.phases.transitions.tolerances import ONE_NETWORK
from lpcsweep.search.minima import follow, resolution
from lpcsweep.search.symmetry import is_near


def bend(plane: Plane, a: Gate, b: Gate) -> float:
    """Over 1 where the chord is too long, or too far from the tangents at its ends."""
    step = point(plane, b.crossing.place) - point(plane, a.crossing.place)
    normals = [normal(plane, gate.crossing) for gate in (a, b)]
    # An arc lies a quarter as far from its chord as the chord's end does from the tangent.
    sags = [
        abs(dot(n, step)) / 4 / max(SAG * abs(n.imag), STEEP_SAG)
        if n
        else length(step) / BLIND_CHORD
        for n in normals
    ]
    # A stretch is settled by its two ends, so the searches there must reach all of it.
    reach = reach_of(plane)
    return max(*sags, abs(step.real) / reach.real, abs(step.imag) / reach.imag)


def expected_on(plane: Plane, cut: Edge, gates: list[Gate]) -> list[Crossing]:
    """The jumps whose tangents lead to a cut, each with a bracket round that place.

    A weak jump hides in the bending of a long interval, and shows in a short one.
    """
    along, hits = 1 if cut.along_c else 1j, []
    start, stop = (point(plane, end) for end in cut.ends)
    for x in (gate.crossing for gate in gates):
        if x.kind == JUMP and (n := normal(plane, x)) and (slant := dot(n, along)):
            here = point(plane, x.place)
            hit = dot(n, here - start) / slant
            margin = DRIFT * abs(start + hit * along - here) / abs(slant)
            if 0 < hit < abs(stop - start) > 4 * margin:
                hits.append((margin, hit, x))
    expected: dict[tuple[frozenset[str], float], Crossing] = {}
    for margin, hit, x in sorted(hits, key=lambda each: each[0]):
        # The two ends of one boundary point at about the same place, and the nearer knows better.
        sides = frozenset((x.below, x.above))
        if not any(own == sides and abs(at - hit) < 4 * margin for own, at in expected):
            ends = (place_of(plane, start + (hit + side * margin) * along) for side in (-1, 1))
            low, high = (end[not cut.along_c] for end in ends)
            expected[sides, hit] = x._replace(low=low, high=high)
    return list(expected.values())


def are_joined(plane: Plane, a: Gate, b: Gate, among_others: bool) -> bool:
    """Whether the branches on the two sides of one crossing continue to those of the other."""
    kind = a.crossing.kind
    if kind not in (JUMP, KINK) or is_tie(plane, a.crossing) or is_tie(plane, b.crossing):
        return True
    pairs = [(a.state(after)[1], *b.state(not after)) for after in (False, True)]
    pairs = [pair for pair in pairs if not is_gas(pair[0])]
    if among_others and not all(_same_zeros(first, second) for first, _, second in pairs):
        return False
    if kind == JUMP:
        return all(_continues(plane, *pair, exact=True) for pair in pairs)
    return not pairs or any(_continues(plane, *pair, exact=False) for pair in pairs)


def _continues(plane: Plane, first: Minimum, place: Place, second: Minimum, exact: bool) -> bool:
    """At a kink the polish ends loosely, and only the objective is `exact` enough to compare."""
    problem = plane.problem(*place)
    if is_near(problem, first, second, ONE_NETWORK):
        return True
    if (moved := follow(problem, first)) is None:
        return False
    if exact:
        return one_branch(problem, moved, second)
    return abs(moved.objective - second.objective) < resolution(second)


def _same_zeros(first: Minimum, second: Minimum) -> bool:
    in_place = first.W.astype(bool).tobytes() == second.W.astype(bool).tobytes()
    return in_place or _zeros(first) == _zeros(second)


def _zeros(minimum: Minimum) -> list[tuple[int, int]]:
    """Which weights are held at zero, as far as no relabelling changes that."""
    held = minimum.W == 0
    if not minimum.structure.zeros:
        return []
    return sorted(zip(np.sum(held, axis=0).tolist(), np.sum(held, axis=1).tolist(), strict=True))
