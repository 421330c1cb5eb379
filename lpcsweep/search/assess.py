"""The shape of F around one network: stationary, a minimum, part of a continuous family."""

import math
from dataclasses import dataclass

import numpy as np

from lpcsweep import _polish
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.certify import objective
from lpcsweep.search.minima import Minimum, polish

ON_FLOOR = 1e-8  # the slack promised for reported networks
# A relative gradient. Weights rounded to six digits stay under it, and F is good to its square.
STATIONARY = 1e-5
FLAT = 1e-8  # relative curvature: families give under 1e-10, soft modes far more
AT_MINIMUM = 1e-4  # a polish moves such weights, or a lifted Jordan block, by under this share
DETUNED, DETUNED_GAIN = 0.1, 1e-6  # a detuned one moves further, for a gain that is far smaller
LARGEST_SHAPE = 32  # above this N, the N²×N² Hessian is not formed


@dataclass(frozen=True)
class Assessment:
    stable: bool  # the dynamics converge, and the floor holds
    stationary: bool  # under the constraints that bind
    local_minimum: bool
    residual: float  # the relative gradient along those constraints
    curvature: float  # the lowest curvature along them, over the largest


def assess(problem: Problem, W: Array) -> Assessment:
    """Judge a network as it stands."""
    lowest = float(np.linalg.eigvals(W).real.min()) + 1
    stable = lowest > 0 and lowest >= problem.floor - ON_FLOOR
    valid = stable and not (problem.nonnegative and W.min() < 0)
    settled = polish(problem, W[None]) if valid else []
    if not settled:
        return Assessment(stable, False, False, math.nan, math.nan)
    # Rounding leaves W just off the bounds that hold it, so they are judged where it settles.
    distance = np.linalg.norm(settled[0].W - W) / np.linalg.norm(W + np.eye(len(W)))
    gain = objective(problem, W) - settled[0].objective
    detuned = settled[0].on_floor > 2 and distance < DETUNED and gain < DETUNED_GAIN * settled[0].E
    near = bool(distance < AT_MINIMUM or detuned)
    here = settled[0] if near else polish(problem, W[None], steps=0)[0]
    shape = _shape(problem, here.W)
    curvature = math.nan if shape is None else float(shape[0][0])
    at_minimum = near and bool(here.converged)
    stationary = at_minimum or here.residual < STATIONARY
    return Assessment(stable, stationary, at_minimum, here.residual, curvature)


def family_dimension(problem: Problem, minimum: Minimum) -> int | None:
    """How many ways a minimum can change at no cost. None where N is too large to tell."""
    n = problem.n
    if n > LARGEST_SHAPE:
        # An ideal gas is free up to a rotation, less one condition for each diagonal entry.
        return n * (n - 3) // 2 if minimum.ideal else None
    shape = _shape(problem, minimum.W)
    if shape is None:
        return None
    curvatures, motions = shape
    # Some flat directions only turn the Schur basis, and leave W where it is.
    moved = motions[curvatures < FLAT]
    return int(np.linalg.matrix_rank(moved, tol=1e-3)) if len(moved) else 0


def _shape(problem: Problem, W: Array) -> tuple[Array, Array] | None:
    """The principal curvatures, ascending, and the change of W along each."""
    shape = (
        _polish.local_shape(problem, np.ascontiguousarray(W)) if len(W) <= LARGEST_SHAPE else None
    )
    if shape is None:
        return None
    curvatures, directions = np.linalg.eigh(shape[0])
    return curvatures, directions.T @ shape[1]
