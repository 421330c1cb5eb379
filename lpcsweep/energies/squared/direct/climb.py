"""Climbing the weighted-trace bound in the gains D, which finds a network with its proof."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lpcsweep.energies.squared.bounds import BEND, convex_root, cost, slope
from lpcsweep.model.problem import Array

LEAST_GAIN = 1e-4  # of the mean; DCD then still gives its least eigenvalue to six digits
_MOST_EVALUATIONS = 250
# Evaluations in which the error in the diagonal must halve; fewer above the size that follows,
# where each takes long.
_PATIENCE, _SHORT_PATIENCE, _QUICK_UP_TO = 30, 12, 500
_NO_BOUND = -1e3  # lower than any height, yet finite for the line search
_SCAN = 48  # values of the largest u between which the roots are sought


class _Arrived(Exception):
    """Ends a climb."""


@dataclass(frozen=True, eq=False)
class Step:
    """The bound for one D, and the network that would meet it if its diagonal were 1."""

    gains: Array
    T: float  # as asked, or else the highest T at which this D leaves room for an ideal gas
    height: float  # what is climbed
    rise: Array  # its gradient
    vectors: Array  # of DCD
    sigma: Array  # the eigenvalues of DA
    diagonal: Array  # of A

    def network(self) -> Array:
        return (self.vectors * self.sigma) @ self.vectors.T / self.gains[:, None]


def evaluate(C: Array, gains: Array, T: float | None) -> Step:
    """With T, the height is the root of the bound's excess; with None, it falls with the top T."""
    squares, vectors = np.linalg.eigh(gains[:, None] * C * gains)
    weights, vectors = np.sqrt(np.abs(squares[::-1])), vectors[:, ::-1]
    weights[-1] *= np.prod(np.sign(gains))
    target = gains.sum()
    if min(target, weights.sum()) <= 0 or not gains.all():  # a line search has gone astray
        return Step(gains, math.inf, _NO_BOUND, gains * 0, vectors, weights, gains * 0)
    if T is None:
        mean = weights.sum() / target
        T, height, sigma, pull = 2 * mean**2, -math.log(mean), weights / mean, 1 / target
    else:
        weights *= math.sqrt(2 / T)
        u = _cheapest(weights / weights[0], target / weights[0])
        height, sigma = math.sqrt(max(cost(u).sum(), 0)), weights * u
        pull = float(slope(u[0])) / weights[0] / (2 * height) if height else 0.0
    diagonal = vectors**2 @ sigma / gains
    return Step(gains, T, height, pull * (1 - diagonal), vectors, sigma, diagonal)


def climb(
    C: Array,
    gains: Array,
    T: float | None,
    within: float,
    enough: Callable[[Step], bool] | None = None,
    signed: bool = False,
) -> Step:
    """The highest step met, once the diagonal is `within` of 1 wherever a gain is free to move.

    Unless `signed`, no gain goes under LEAST_GAIN.
    """
    least = -np.inf if signed else LEAST_GAIN
    best = evaluate(C, np.maximum(gains / gains.mean(), least), T)
    if enough and enough(best):
        return best

    from scipy.optimize import minimize  # slow to import, and often not needed

    # In these units the first step changes the gains by about a tenth.
    unit = 0.1 * math.sqrt(len(C))
    scale = 1 / (np.linalg.norm(best.rise) * unit or 1)

    mark, waited = math.inf, 0

    def downhill(x: Array) -> tuple[float, Array]:
        nonlocal best, mark, waited
        step = best if np.allclose(x * unit, best.gains, 1e-15, 0) else evaluate(C, x * unit, T)
        if step.height >= best.height - 1e-14 * abs(best.height):
            best = step
            free = (step.diagonal < 1) | ~is_slack(step)
            error = np.abs(step.diagonal - 1)[free].max()
            if error < within or (enough and enough(step)):
                raise _Arrived
            if error < mark / 2:
                mark, waited = error, 0
        if (waited := waited + 1) > (_PATIENCE if len(C) <= _QUICK_UP_TO else _SHORT_PATIENCE):
            raise _Arrived
        return -scale * step.height, -scale * unit * step.rise

    options = {"maxfun": _MOST_EVALUATIONS, "maxcor": 40, "ftol": 0, "gtol": 0, "maxls": 8}
    bounds = [(least / unit, None)] * len(C)
    with suppress(_Arrived):
        minimize(downhill, best.gains / unit, (), "L-BFGS-B", True, bounds=bounds, options=options)
    return best


def is_slack(step: Step) -> NDArray[np.bool_]:
    """The units whose gain has run down to nothing."""
    return np.abs(step.gains - LEAST_GAIN) < 1e-6 * LEAST_GAIN


def _cheapest(weights: Array, target: float) -> Array:
    """The u of least cost with weights·u ≥ target, where the first weight is 1.

    A root missed here could only cost a proof, since that is checked apart.
    """
    from scipy.optimize import brentq

    def choice(first: float) -> Array:
        return np.append(first, convex_root(slope(first) * weights[1:]))

    def surplus(first: float) -> float:
        return float(choice(first) @ weights - target)

    if surplus(1) >= 0:
        return np.ones(len(weights))
    most = max(target - weights[1:].sum(), BEND) * 1.01
    firsts = [1.0, *np.geomspace(BEND, most, _SCAN)]
    values = [surplus(first) for first in firsts]
    roots = [
        choice(brentq(surplus, firsts[k], firsts[k + 1], xtol=1e-15))
        for k in range(_SCAN)
        if values[k] < 0 <= values[k + 1]
    ]
    return min(roots, key=lambda u: cost(u).sum())
