"""Lower bounds on F that hold for every valid W. docs/proofs.md derives them.

Write I+W = √(2/T) L B with C = L Lᵀ. Then F is the ideal-gas bound plus T Σ cost(u), over the
singular values u of B. Each further bound shows that not every u can be 1.
"""

import math

import numpy as np

from lpcsweep.energies.squared.exact import gas_bound
from lpcsweep.energies.squared.quantities import multipliers
from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Values
from lpcsweep.model.problem import Array, Problem

BEND = math.sqrt(3)  # the cost is convex below this u and concave above
STEEPEST = 2 / BEND**3  # its slope there

_TIGHT = 1e-14  # a share of the cost; the lines of the weighted trace are refined to this
_REFINEMENTS = 12
_COARSE = np.linspace(1, BEND, 17)
_AROUND = np.outer((-1, 1), np.geomspace(1e-8, 0.05, 15)).ravel()
_BETWEEN = np.linspace(0, 1, 33)[1:-1]


def cost(u: Values) -> Values:
    return (u**-2 - 1) / 2 + np.log(u)


def slope(u: Values) -> Values:
    return 1 / u - u**-3


def convex_root(y: Array) -> Array:
    """The u up to BEND at which the cost has slope y, for |y| up to STEEPEST."""
    return BEND / 2 / np.cos(np.arccos(np.clip(-y / STEEPEST, -1, 1)) / 3)


def lower_bound(problem: Problem, T: float, W: Array) -> float:
    """The highest bound on F at T that is known, given a candidate W. NaN unless T > 0."""
    return lower_bounds(problem, np.array([T]), W[None])[0] if T > 0 else math.nan


def lower_bounds(problem: Problem, T: Array, W: Array) -> list[float]:
    """The same for a stack of candidates, each at its own T above 0."""
    paired = pair_excess(problem)
    traces = trace_excesses(problem.energy.root, T, certificate(problem, T, W))
    return [
        gas_bound(problem.energy, T)
        + T * max(odd_excess(problem.energy, T, problem.floor), trace, paired)
        for T, trace in zip(T.tolist(), traces, strict=True)
    ]


def odd_excess(energy: Energy, T: float, floor: float) -> float:
    """The cost of the real eigenvalue that I+W must have when N is odd."""
    n = energy.n
    if n % 2 == 0:
        return 0.0
    u = (n - (n - 1) * floor) * math.sqrt(T / 2 / energy.least_eigenvalue)
    return float(cost(u)) if u < 1 else 0.0


def pair_excess(problem: Problem) -> float:
    """The cost of the pair of inputs whose correlation the wiring can least match in sign."""
    if problem.wiring.free:
        return 0.0
    positive, negative = problem.wiring.overlaps(problem.n)
    scales = np.sqrt(problem.energy.C.diagonal())
    unmatched = np.where(np.where(problem.energy.C > 0, positive, negative), 0, problem.energy.C)
    return -math.log1p(-((unmatched / scales / scales[:, None]) ** 2).max()) / 2


def certificate(problem: Problem, T: Array, W: Array) -> Array:
    """The D that proves W if any does, kept to entries with tr D(I+W') ≥ tr D for every W'."""
    pulls = multipliers(W, problem.energy.root, T) / T[:, None, None]
    return problem.wiring.resisting(np.where(W == 0, pulls, 0.0)).swapaxes(1, 2)


def trace_excesses(root: Array, T: Array, D: Array) -> list[float]:
    """For each D, a lower bound on Σ cost(u) where det(I+W) > 0 and tr D(I+W) ≥ tr D."""
    targets = D.trace(axis1=1, axis2=2)
    useful = (targets > 0) & (targets < math.inf)
    excesses = np.zeros(len(D))
    if useful.any():
        D, scales = D[useful], np.sqrt(2 / T[useful, None])
        weights = np.linalg.svd(D @ root, compute_uv=False) * scales
        weights[np.linalg.slogdet(D)[0] < 0, -1] *= -1
        excesses[useful] = list(map(least_cost, weights, targets[useful].tolist()))
    return excesses.tolist()


def least_cost(weights: Array, target: float) -> float:
    """A lower bound on Σ cost(u) subject to weights·u ≥ target, which is tight to rounding.

    The weights fall in size, and only the last may be negative. No equation is solved, so no root
    can be missed: any set of lines gives a true bound, and more lines only raise it.
    """
    if weights.sum() >= target:
        return 0.0
    # A stationary candidate's own multiplier is 1, so most lines go there.
    expected = convex_root(weights[0])
    places = _in_order(_COARSE, np.clip(expected + _AROUND, 1, BEND))
    for _ in range(_REFINEMENTS):
        lower, upper = _bracket(weights / weights[0], target / weights[0], places)
        k = int(lower.argmin())
        if upper - lower[k] <= _TIGHT * (len(weights) + target + upper):
            break
        left, right = places[max(k - 1, 0)], places[min(k + 1, len(places) - 1)]
        places = _in_order(places, left + (right - left) * _BETWEEN)
    return max(float(lower[k]), 0.0)


def _in_order(first: Array, second: Array) -> Array:
    """As np.union1d, which takes longer to load its modules than a bound takes."""
    return np.array(sorted({*first.tolist(), *second.tolist()}))


def _bracket(weights: Array, target: float, places: Array) -> tuple[Array, float]:
    """For each line, the least cost it allows on its own stretch of the first u; and the cost of
    the best choice met. The first weight is 1, and line k has the cost's slope at places[k]."""
    slopes = slope(places)
    others = convex_root(slopes[:, None] * weights[1:])
    paid = cost(others).sum(axis=1)
    touching = target - others @ weights[1:]  # the first u at which each line is exact; it falls
    cuts = np.maximum((touching[:-1] + touching[1:]) / 2, 1)
    # The first line is level, so on its endless stretch the least value is at the low end.
    high, low = np.append(cuts[0], cuts), np.append(cuts, 1)
    # The cost less a line has one local minimum, at `places`; otherwise the ends hold the least.
    first = np.stack([low, high, np.clip(places, low, high)])
    lower = (cost(first) + slopes * (touching - first)).min(axis=0) + paid
    lower[1:][cuts == 1] = np.inf  # no u under 1 is worth having, so these stretches are empty
    return lower, float((cost(np.maximum(touching, 1)) + paid).min())
