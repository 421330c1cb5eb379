"""The last check of a reported W: LAPACK's eigenvalues against the floor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import MAX_SEARCHED, Array, Problem
from lpcsweep.model.quantities import energy, entropy, with_identity
from lpcsweep.search import gas
from lpcsweep.search.minima import MOST_STEPS, descend, solver
from lpcsweep.search.tolerances import FLOOR_SLACK, NEAR

MOST_LIFTS = 60
TINY_LIFT = 1e-7
GAS_LIFT = 1e-6  # an ideal gas is lifted by less than this at no cost in F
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


def _plainly_valid(W: Array, floor: float) -> NDArray[np.bool_]:
    """Where one form is enough: eigenvalues are clear of the floor, or apart and right on it."""
    values = np.linalg.eigvals(with_identity(W))
    margin = values.real.min(axis=1) - floor
    close = (abs(values[:, None] - values[:, :, None]) < SCATTER).sum(axis=(1, 2))
    return (margin > SCATTER) | ((abs(margin) < SHARP) & (close == W.shape[-1]))


def objective(problem: Problem, W: Array) -> Array:
    """F, or E at fixed entropy, for each W of a stack."""
    E = np.asarray(energy(W, problem.C))
    return E - problem.level * entropy(W) if problem.axis == "T" else E


def certified(problems: Sequence[Problem], networks: Array) -> Array:
    """Each W, or if LAPACK disputes it, the network of nearest F that LAPACK passes; or else NaN.

    The problems share one floor.
    """
    # A network too large for the polish was passed by LAPACK as it was made.
    if not problems or problems[0].n > MAX_SEARCHED:
        return networks
    floor = problems[0].floor
    if (plain := _plainly_valid(networks, floor)).all():
        return networks
    W, missing = networks.copy(), np.zeros(len(networks))
    missing[~plain] = shortfall(W[~plain], floor)
    if disputed := np.flatnonzero(missing > FLOOR_SLACK).tolist():
        loose = np.array([_loosened(problems[k], W[k], missing[k]) for k in disputed])
        W[disputed] = _lifted([problems[k] for k in disputed], loose)
    return W


def _loosened(problem: Problem, W: Array, missing: float) -> Array:
    """A network almost as good as W that rounding scatters less far under the floor."""
    if missing > GAS_LIFT and objective(problem, W) < gas.ceiling(problem):
        # An ideal gas only touches the floor, and may have an equal further in.
        floor = min(problem.floor + 4 * missing, (1 + problem.floor) / 2)
        if inside := gas.refloored(problem, W, floor):
            return inside.W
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
