"""The last check of a reported W: LAPACK's eigenvalues against the floor."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from lpcsweep.model.network import entropy, with_identity
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import MOST_STEPS, descend, solver
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FLOOR_SLACK, NEAR

MOST_LIFTS = 60
TINY_LIFT = 1e-7
SCATTER = 0.05  # with no eigenvalue this near the floor, there is no Jordan block on it
SHARP = 1e-12  # an eigenvalue that LAPACK puts this near the floor has not been scattered


def shortfall(W: Array, floor: float) -> Array:
    """How far under the floor LAPACK puts an eigenvalue, for each W of a stack.

    Rounding scatters the eigenvalues of a Jordan block, so several equal forms are tried.
    """
    A = with_identity(W)
    values = np.linalg.eigvals(np.array([A, A.swapaxes(-1, -2), A[..., ::-1, ::-1], W])).real
    values[-1] += 1
    return floor - values.min(axis=(0, -1))


def _first_shortfall(values: list[complex], floor: float) -> float:
    """From the eigenvalues of one W; NaN where the other forms could say otherwise."""
    missing = floor - 1 - min(value.real for value in values)
    if missing < -SCATTER or missing > FLOOR_SLACK:
        return missing
    sharp = abs(missing) < SHARP and all(abs(a - b) > SCATTER for a, b in combinations(values, 2))
    return missing if sharp else math.nan


def objective(problem: Problem, W: Array) -> Array:
    """F, or E at fixed entropy, for each W of a stack."""
    E = np.asarray(problem.energy.of(W))
    return E - problem.level * entropy(W) if problem.axis == "T" else E


def certified(problems: Sequence[Problem], networks: Array) -> Array:
    """Each W, or if LAPACK disputes it, the network of nearest F that LAPACK passes; or else NaN.

    The problems share one floor.
    """
    # A network too large for the polish was passed by LAPACK as it was made.
    if not problems or not problems[0].methods.searched:
        return networks
    floor = problems[0].floor
    missing = [_first_shortfall(values, floor) for values in np.linalg.eigvals(networks).tolist()]
    if unsure := [k for k, under in enumerate(missing) if math.isnan(under)]:
        for k, under in zip(unsure, shortfall(networks[unsure], floor).tolist(), strict=True):
            missing[k] = under
    if not (disputed := [k for k, under in enumerate(missing) if under > FLOOR_SLACK]):
        return networks
    loose = np.array([_loosened(problems[k], networks[k], missing[k]) for k in disputed])
    W = networks.copy()
    W[disputed] = _lifted([problems[k] for k in disputed], loose)
    return W


def _loosened(problem: Problem, W: Array, missing: float) -> Array:
    """A network almost as good as W that rounding scatters less far under the floor."""
    if (inside := theory_of(problem.energy).clear_of_floor(problem, W, missing)) is not None:
        return inside
    return solver(problem).detuned(W, NEAR, MOST_STEPS, missing)


def _lifted(problems: Sequence[Problem], networks: Array) -> Array:
    """For each, the nearest network above a floor that is raised until LAPACK agrees; or NaN."""
    floor = problems[0].floor
    if (missing := shortfall(networks, floor)).max() <= FLOOR_SLACK:
        return networks
    trials, lifts = networks.copy(), np.zeros(len(networks))
    for _ in range(MOST_LIFTS):
        # A tiny lift costs less in F than another try does in time.
        lifts = np.maximum(1.4 * lifts, np.where(missing < TINY_LIFT, 1.5, 0.5) * missing)
        low = np.flatnonzero((missing > FLOOR_SLACK) & (floor + lifts < 1))
        if not low.size:
            break
        for k in low.tolist():
            raised = replace(problems[k], floor=floor + float(lifts[k]))
            if found := descend(raised, networks[k], steps=0):
                trials[k] = found.W
        missing[low] = shortfall(trials[low], floor)
    trials[missing > FLOOR_SLACK] = np.nan
    return trials
