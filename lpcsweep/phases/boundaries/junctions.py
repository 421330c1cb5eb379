"""Solving for the place at which the boundaries that enter a finest cell meet."""

from typing import NamedTuple

import numpy as np

from lpcsweep.phases.boundaries.cells import Cell, Linking, Place
from lpcsweep.phases.boundaries.geometry import (
    extent,
    gradient,
    is_tie,
    length,
    meeting,
    place_of,
    point,
)
from lpcsweep.phases.boundaries.tolerances import FINEST_C, FINEST_HEIGHT
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, Crossing
from lpcsweep.phases.transitions.tolerances import BRACKET
from lpcsweep.search.minima import follow

NEWTON_STEPS = 4
SOLVED = 1e-3  # a last step, in finest cells


class Junction(NamedTuple):
    c: float
    level: float
    c_error: float
    level_error: float
    sound: float  # 1 if the phases round its cell follow on from each other, else 0


def junction(plane: Plane, cell: Cell, linking: Linking, solving: bool) -> Junction:
    """The rim shows that it lies in the cell, whose size is therefore its error at the most."""
    arms = [gate.crossing for gate in linking.loose]
    places = [x.place for x in arms] if len(arms) > 1 else cell.corners
    z = sum(point(plane, place) for place in places) / len(places)
    errors = cell.right - cell.left, cell.top - cell.bottom
    if solving and len(arms) > 2:
        if (met := meeting(plane, arms)) and cell.holds(place_of(plane, met[0])):
            z = met[0]
        jumps = [x for x in arms if x.kind == JUMP and not is_tie(plane, x)]
        # Three jumps give two equations. The two of an end point are one curve, and give one.
        if len(arms) == 3 and len(jumps) > 1 and (root := _root(plane, cell, jumps[1:], z)):
            z = root
            if len(jumps) == 3:
                level = place_of(plane, z)[1] if plane.axis == "T" else 1
                errors = SOLVED * FINEST_C + BRACKET, (SOLVED * FINEST_HEIGHT + BRACKET) * level
    return Junction(*_within(cell, place_of(plane, z)), *errors, solving and linking.consistent)


def _root(plane: Plane, cell: Cell, jumps: list[Crossing], z: complex) -> complex | None:
    """Newton's method for the place at which the two branches of each jump are equally good."""
    start = z
    for _ in range(NEWTON_STEPS):
        problem, rows = plane.problem(*place_of(plane, z)), []
        for x in jumps:
            lower, upper = follow(problem, x.lower), follow(problem, x.upper)
            if not (lower and upper and (step := gradient(plane, upper) - gradient(plane, lower))):
                return None
            rows.append(
                np.array([step.real, step.imag, lower.objective - upper.objective]) / abs(step)
            )
        system = np.array(rows)
        move = complex(*np.linalg.lstsq(system[:, :2], system[:, 2], rcond=None)[0])
        z += move
        if not length(z - start) <= length(extent(plane, cell)):
            return None
        if length(move) < SOLVED:
            return z if cell.holds(place_of(plane, z)) else None
    return None


def _within(cell: Cell, place: Place) -> Place:
    return min(max(place[0], cell.left), cell.right), min(max(place[1], cell.bottom), cell.top)
