"""The last check of a reported W: LAPACK's eigenvalues against the floor."""

from dataclasses import replace

import numpy as np

from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import polish

FLOOR_SLACK = 1e-9  # a tenth of the 1e-8 that is promised
MOST_LIFTS = 60


def shortfall(W: Array, floor: float) -> Array:
    """How far under the floor LAPACK puts an eigenvalue, for each W of a stack.

    Rounding scatters the eigenvalues of a Jordan block, so several equal forms are tried.
    """
    A = W + np.eye(W.shape[-1])
    forms = np.stack([A, A.swapaxes(-1, -2), A[..., ::-1, ::-1], W])
    lowest = np.linalg.eigvals(forms).real.min(axis=-1)
    lowest[-1] += 1
    return floor - lowest.min(axis=0)


def certified(problem: Problem, W: Array) -> Array | None:
    """W, or the nearest network above a slightly higher floor if LAPACK disputes it."""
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
