"""The last check of a reported W: LAPACK's eigenvalues against the floor."""

from dataclasses import replace

import numpy as np

from lpcsweep import _polish
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.quantities import energy, entropy
from lpcsweep.search.minima import MOST_STEPS, NEAR, polish

FLOOR_SLACK = 1e-9  # a tenth of the 1e-8 that is promised
MOST_LIFTS = 60
# Shares of E. Over the first, a cheaper repair is sought; over the second, the network that LAPACK
# passes is no longer the minimum that was found.
CHEAP, COSTLY = 1e-8, 1e-4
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
    lifted = _lifted(problem, W)
    if lifted is W or lifted is None:
        return lifted
    exact = objective(problem, W)
    cost = objective(problem, lifted) - exact
    if cost < CHEAP * energy(W, problem.C):
        return lifted
    repaired = _lifted(problem, _loosened(problem, W, float(cost)))
    cheaper = repaired is not None and abs(objective(problem, repaired) - exact) < cost
    return repaired if cheaper else lifted


def _loosened(problem: Problem, W: Array, cost: float) -> Array:
    """A network almost as good as W that rounding scatters less far under the floor."""
    missing = float(shortfall(W, problem.floor))
    if any(minimum.ideal for minimum in polish(problem, W[None])):
        # An ideal gas only touches the floor, and has an equal further in.
        raised = replace(problem, floor=min(problem.floor + 4 * missing, (1 + problem.floor) / 2))
        return next((minimum.W for minimum in polish(raised, W[None])), W)
    spread = _polish.detuned(problem, np.ascontiguousarray(W), NEAR, MOST_STEPS, DETUNINGS)
    # What is still under the floor will cost about as much to lift as it did for W.
    left = np.maximum(shortfall(spread, problem.floor), 0) / missing * cost
    return spread[np.argmin(np.abs(objective(problem, spread) - objective(problem, W)) + left)]


def _lifted(problem: Problem, W: Array) -> Array | None:
    """The nearest network above a floor that is raised until LAPACK agrees."""
    lift, trial = 0.0, W
    for _ in range(MOST_LIFTS):
        missing = float(shortfall(trial, problem.floor))
        if missing <= FLOOR_SLACK:
            return trial
        lift = max(1.4 * lift, missing / 2)
        if problem.floor + lift >= 1:
            break
        for lifted in polish(replace(problem, floor=problem.floor + lift), W[None], steps=0):
            trial = lifted.W
    return None
