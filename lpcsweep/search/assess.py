"""The shape of F around one network: stationary, or a minimum."""

import math
from dataclasses import dataclass

import numpy as np

from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.certify import objective
from lpcsweep.search.family import principal_curvatures
from lpcsweep.search.minima import polish
from lpcsweep.search.tolerances import AT_MINIMUM, DETUNED, DETUNED_GAIN, ON_FLOOR, STATIONARY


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
    valid = stable and problem.wiring.allows(W)
    settled = polish(problem, W[None]) if valid else []
    if not settled:
        return Assessment(stable, False, False, math.nan, math.nan)
    # Rounding leaves W just off the bounds that hold it, so they are judged where it settles.
    distance = np.linalg.norm(settled[0].W - W) / np.linalg.norm(W + np.eye(len(W)))
    gain = objective(problem, W) - settled[0].objective
    detuned = (
        settled[0].structure.on_floor > 2
        and distance < DETUNED
        and gain < DETUNED_GAIN * settled[0].E
    )
    # Within a grain the polish may wander far along a flat valley, for no gain that counts.
    grain = settled[0].evidence.grain
    flat = grain > 0 and gain < grain * settled[0].E and _residual(problem, W) < STATIONARY
    near = bool(distance < AT_MINIMUM or detuned or flat)
    here = settled[0] if near else polish(problem, W[None], steps=0)[0]
    shape = principal_curvatures(problem, here.W)
    curvature = math.nan if shape is None or not shape[0].size else float(shape[0][0])
    at_minimum = near and bool(here.evidence.converged)
    stationary = at_minimum or here.evidence.residual < STATIONARY
    return Assessment(stable, stationary, at_minimum, here.evidence.residual, curvature)


def _residual(problem: Problem, W: Array) -> float:
    return polish(problem, W[None], steps=0)[0].evidence.residual
