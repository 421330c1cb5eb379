"""The last check of a reported W: LAPACK's eigenvalues against the floor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpcsweep.model.problem import MAX_SEARCHED, Array, Problem
from lpcsweep.model.quantities import energy, entropy
from lpcsweep.search import gas
from lpcsweep.search.minima import MOST_STEPS, descend, solver
from lpcsweep.search.tolerances import CHEAP, FLOOR_SLACK, NEAR

MOST_LIFTS = 60
TINY_LIFT = 1e-7
SCATTER = 0.05  # with no eigenvalue this near the floor, there is no Jordan block on it
DETUNINGS = np.geomspace(1e-4, 1, 13)  # as shares of the size of I+W


def shortfall(W: Array, floor: float) -> Array:
    """How far under the floor LAPACK puts an eigenvalue, for each W of a stack.

    Rounding scatters the eigenvalues of a Jordan block, so several equal forms are tried.
    """
    A = W + np.eye(W.shape[-1])
    lowest = np.array(np.linalg.eigvals(A).real.min(axis=-1))
    if (near := lowest < floor + SCATTER).any():
        A = A[near]
        forms = np.array([A.swapaxes(-1, -2), A[:, ::-1, ::-1], W[near]])
        others = np.linalg.eigvals(forms).real.min(axis=-1)
        others[-1] += 1
        lowest[near] = np.minimum(lowest[near], others.min(axis=0))
    return floor - lowest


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
    disputed = np.flatnonzero(missing > FLOOR_SLACK)
    if disputed.size:
        W[disputed] = _repaired(
            [problems[k] for k in disputed.tolist()], W[disputed], missing[disputed]
        )
    return W


def _repaired(problems: Sequence[Problem], networks: Array, missing: Array) -> Array:
    lifted = _lifted(problems, networks, missing)
    passed = np.flatnonzero(np.isfinite(lifted[:, 0, 0]))
    for k in passed.tolist():
        problem, W = problems[k], networks[k]
        exact, raised = objective(problem, np.array([W, lifted[k]])).tolist()
        cost = raised - exact
        if cost < CHEAP * energy(W, problem.C):
            continue
        loose = _loosened(problem, W, float(missing[k]), cost)[None]
        (repaired,) = _lifted([problem], loose, shortfall(loose, problem.floor))
        if np.isfinite(repaired).all() and abs(objective(problem, repaired) - exact) < cost:
            lifted[k] = repaired
    return lifted


def _loosened(problem: Problem, W: Array, missing: float, cost: float) -> Array:
    """A network almost as good as W that rounding scatters less far under the floor."""
    if objective(problem, W) < gas.ceiling(problem):
        # An ideal gas only touches the floor, and may have an equal further in.
        floor = min(problem.floor + 4 * missing, (1 + problem.floor) / 2)
        if inside := gas.refloored(problem, W, floor):
            return inside.W
    spread = solver(problem).detuned(W, NEAR, MOST_STEPS, DETUNINGS)
    prices = np.abs(objective(problem, spread) - objective(problem, W))
    if not (useful := prices < cost).any():
        return W
    # What is still under the floor will cost about as much to lift as it did for W.
    left = np.maximum(shortfall(spread[useful], problem.floor), 0) / missing * cost
    return spread[useful][np.argmin(prices[useful] + left)]


def _lifted(problems: Sequence[Problem], networks: Array, missing: Array) -> Array:
    """For each, the nearest network above a floor that is raised until LAPACK agrees; or NaN."""
    floor, trials, missing = problems[0].floor, networks.copy(), missing.copy()
    lifts = np.zeros(len(networks))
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
