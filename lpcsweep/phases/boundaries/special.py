"""What kind of special point a junction is, from the boundaries that leave it."""

import math
from collections import Counter

from lpcsweep.phases.boundaries.curves import Curve
from lpcsweep.phases.boundaries.geometry import point
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.phases.boundaries.tolerances import (
    FINEST_C,
    FINEST_HEIGHT,
    KINK_RESOLUTION,
    RESOLUTION,
)
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, KINK, SMOOTH, Crossing, separation
from lpcsweep.phases.transitions.identity import is_gas
from lpcsweep.results import UNRESOLVED
from lpcsweep.search.symmetry import weight_step

KINDS = {(1, 0): "critical", (1, 1): "tricritical", (3, 0): "triple", (2, 1): "end"}


def special_point(
    plane: Plane, graph: Graph, at: Junction, arms: list[Curve]
) -> tuple[Junction, str] | None:
    """The junction and its kind, or None where only a name changes."""
    kinds = Counter(graph.crossings[arm.crossings[0]].kind for arm in arms)
    counts = kinds[JUMP], kinds[KINK]
    if not at.sound or kinds[UNRESOLVED]:
        return at, UNRESOLVED
    if kinds[SMOOTH] and counts in ((0, 0), (2, 0), (0, 2)):
        return None
    if counts in ((1, 0), (1, 1)):
        (jump,) = (arm for arm in arms if graph.crossings[arm.crossings[0]].kind == JUMP)
        beyond = _fades_beyond(plane, at, [graph.crossings[k] for k in jump.crossings])
        if not beyond < KINK_RESOLUTION:
            return at, UNRESOLVED
        further = plane.level(plane.height(at.level) + beyond * FINEST_HEIGHT) - at.level
        errors = max(at.c_error, beyond * FINEST_C), max(at.level_error, further)
        at = at._replace(c_error=errors[0], level_error=errors[1])
    return at, KINDS.get(counts, "multicritical" if sum(counts) > 2 else UNRESOLVED)


def _fades_beyond(plane: Plane, at: Junction, jump: list[Crossing]) -> float:
    """How far past its junction a jump falls to nothing, in W and in S, if it falls at all.

    Towards a critical point the square of a step falls linearly, and towards others faster.
    """
    here = point(plane, at[:2])
    distances = [abs(point(plane, x.place) - here) for x in jump]
    further = (k for k, apart in enumerate(distances) if apart > distances[0] + RESOLUTION)
    far = next(further, -1)

    def steps(x: Crossing) -> tuple[float, float]:
        # The members of a gas differ in W anyway.
        free = is_gas(x.lower) or is_gas(x.upper)
        step = 0 if free else weight_step(plane.problem(*x.place), x.lower.W, x.upper.W)
        return step, separation(x.lower, x.upper)

    reaches = [
        (distances[far] - distances[0]) * near**2 / (rest**2 - near**2) if rest > near else math.inf
        for near, rest in zip(steps(jump[0]), steps(jump[far]), strict=True)
        if near
    ]
    return max(reaches, default=0) - distances[0]
