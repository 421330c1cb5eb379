"""The last check of a reported W: LAPACK's eigenvalues against the floor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpcsweep.model.problem import MAX_SEARCHED, Array, Problem
from lpcsweep.model.quantities import energy, entropy
from lpcsweep.search.minima import MOST_STEPS, polish, solver
from lpcsweep.search.tolerances import CHEAP, FLOOR_SLACK, NEAR

MOST_LIFTS = 60
DETUNINGS = np.geomspace(1e-4, 1, 24)  # as shares of the size of I+W


def shortfall(W: Array, floor: float) -> Array:
    """How far under the floor LAPACK puts an eigenvalue, for each W of a stack.

    Rounding scatters the eigenvalues of a Jordan block, so several equal forms are tried.
    """
    A = W + np.eye(W.shape[-1])
    forms = np.stack([A, A.swapaxes(-1, -2), A[..., ::-1, ::-1], W])
    lowest = np.linalg.eigvals(forms).real.min(axis=-1)
    lowest[-1] += 1
    return floor - lowest.min(axis=0)


def objective(problem: Problem, W: Array) -> Array:
    """F, or E at fixed entropy, for each W of a stack."""
    E = np.asarray(energy(W, problem.C))
    return E - problem.level * entropy(W) if problem.axis == "T" else E


def certified(problem: Problem, W: Array) -> Array | None:
    """W, or if LAPACK disputes it, the network of nearest F that LAPACK passes."""
    (passed,) = certified_all([problem], W[None])
    return passed if np.isfinite(passed).all() else None


def certified_all(problems: Sequence[Problem], networks: Array) -> Array:
    """`certified` for a stack of problems with one floor; NaN where it fails."""
    # A network too large for the polish was passed by LAPACK as it was made.
    if not problems or problems[0].n > MAX_SEARCHED:
        return networks
    W, missing = networks.copy(), shortfall(networks, problems[0].floor)
    for k in np.flatnonzero(missing > FLOOR_SLACK).tolist():
        repaired = _repaired(problems[k], W[k], float(missing[k]))
        W[k] = np.nan if repaired is None else repaired
    return W


def _repaired(problem: Problem, W: Array, missing: float) -> Array | None:
    lifted = _lifted(problem, W, missing)
    if lifted is None:
        return None
    exact = objective(problem, W)
    cost = objective(problem, lifted) - exact
    if cost < CHEAP * energy(W, problem.C):
        return lifted
    loose = _loosened(problem, W, missing, float(cost))
    repaired = _lifted(problem, loose, float(shortfall(loose, problem.floor)))
    cheaper = repaired is not None and abs(objective(problem, repaired) - exact) < cost
    return repaired if cheaper else lifted


def _loosened(problem: Problem, W: Array, missing: float, cost: float) -> Array:
    """A network almost as good as W that rounding scatters less far under the floor."""
    if any(minimum.ideal for minimum in polish(problem, W[None])):
        # An ideal gas only touches the floor, and has an equal further in.
        raised = replace(problem, floor=min(problem.floor + 4 * missing, (1 + problem.floor) / 2))
        return next((minimum.W for minimum in polish(raised, W[None])), W)
    spread = solver(problem).detuned(W, NEAR, MOST_STEPS, DETUNINGS)
    # What is still under the floor will cost about as much to lift as it did for W.
    left = np.maximum(shortfall(spread, problem.floor), 0) / missing * cost
    return spread[np.argmin(np.abs(objective(problem, spread) - objective(problem, W)) + left)]


def _lifted(problem: Problem, W: Array, missing: float) -> Array | None:
    """The nearest network above a floor that is raised until LAPACK agrees."""
    lift, trial = 0.0, W
    for _ in range(MOST_LIFTS):
        if missing <= FLOOR_SLACK:
            return trial
        lift = max(1.4 * lift, missing / 2)
        if problem.floor + lift >= 1:
            break
        for lifted in polish(replace(problem, floor=problem.floor + lift), W[None], steps=0):
            trial = lifted.W
        missing = float(shortfall(trial, problem.floor))
    return None
