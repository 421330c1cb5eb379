"""Places as complex numbers in units of the finest cell, and the directions of boundaries."""

import math

import numpy as np

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.boundaries.cells import Cell, Place
from lpcsweep.phases.boundaries.tolerances import FAINT, FINEST_C, FINEST_HEIGHT
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, KINK, Crossing, Path


def point(plane: Plane, place: Place) -> complex:
    return complex(place[0] / FINEST_C, plane.height(place[1]) / FINEST_HEIGHT)


def place_of(plane: Plane, z: complex) -> Place:
    return z.real * FINEST_C, plane.level(z.imag * FINEST_HEIGHT)


def extent(plane: Plane, cell: Cell) -> complex:
    return point(plane, (cell.right, cell.top)) - point(plane, (cell.left, cell.bottom))


def length(step: complex) -> float:
    """The longer side of the rectangle that a step spans."""
    return max(abs(step.real), abs(step.imag))


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def are_copies(plane: Plane, x: Crossing, y: Crossing) -> bool:
    """Whether two that were located separately are one crossing."""
    if (x.kind, x.below, x.above) != (y.kind, y.below, y.above):
        return False
    return x.low == y.low or length(point(plane, x.place) - point(plane, y.place)) < 1


def gradient(plane: Plane, minimum: Minimum) -> complex:
    """Of the objective."""
    in_height = -minimum.T * minimum.S if plane.axis == "T" else minimum.T
    return complex(minimum.slopes.dF_dc * FINEST_C, in_height * FINEST_HEIGHT)


def is_tie(plane: Plane, x: Crossing) -> bool:
    """Whether it stands for the branches that all tie at c = 0."""
    return Path(plane, x.along_c, x.fixed).spans_zero(x.low, x.high)


def normal(plane: Plane, x: Crossing) -> complex | None:
    """The unit normal of the boundary through a crossing, if its two sides give one.

    F is continuous along a jump and S along a kink, so the step in their gradient is normal to it
    (the relations of Clausius and Clapeyron, and of Ehrenfest).
    """
    if x.kind == JUMP and not is_tie(plane, x):
        step = gradient(plane, x.upper) - gradient(plane, x.lower)
    elif x.kind == KINK:
        lower, upper = (
            complex(side.slopes.dS_dc * FINEST_C, side.slopes.chi * FINEST_HEIGHT)
            for side in (x.lower, x.upper)
        )
        step = upper - lower if abs(upper - lower) > FAINT * abs(upper) else 0j
    else:
        return None
    return step / abs(step) if 0 < abs(step) < math.inf else None


def meeting(plane: Plane, crossings: list[Crossing]) -> tuple[complex, float] | None:
    """The point nearest to the tangents at some crossings, and by how much they miss it."""
    lines = [(n, point(plane, x.place)) for x in crossings if (n := normal(plane, x))]
    if len(lines) < 2:
        return None
    origin = lines[0][1]
    normals = np.array([[n.real, n.imag] for n, _ in lines])
    offsets = np.array([dot(n, z - origin) for n, z in lines])
    found, _, rank, spans = np.linalg.lstsq(normals, offsets, rcond=1e-4)
    if rank < 2:
        return None
    return origin + complex(*found), float(np.abs(normals @ found - offsets).max() / spans[-1])
