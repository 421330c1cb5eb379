"""Comparing two networks up to the relabellings and sign flips that leave the problem alone."""

import math
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.correlation import SAME_CORRELATION
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.wiring import Rule
from lpcsweep.search.minima import shift

BEAM = 256  # partial relabellings that are kept; that is all of them up to N=5

Labels = NDArray[np.int64]


def is_near(problem: Problem, a: Minimum, b: Minimum, reach: float) -> bool:
    """Whether a symmetry may bring them within `reach`, beside the size of I+W.

    Sorting the weights within each set that symmetries mix can only bring two networks closer.
    """
    if shift(a, b) < reach:
        return True
    if problem.energy.even and problem.wiring.is_even(problem.n) and not _may_flip(problem):
        first, second = np.sort(a.W, axis=None), np.sort(b.W, axis=None)
    else:
        sets = _entry_labels(problem).ravel()
        flat = (np.abs(m.W.ravel()) if _may_flip(problem) else m.W.ravel() for m in (a, b))
        first, second = (W[np.lexsort((W, sets))] for W in flat)
    return bool(np.sum((first - second) ** 2) < reach**2 * (first @ first + problem.n))


def relabelled(problem: Problem, first: Array, second: Array) -> Array | None:
    """`second` in the order nearest to `first`. None unless all orders will do, and are few."""
    n = problem.n
    if math.factorial(n) > BEAM or not (problem.energy.even and problem.wiring.is_even(n)):
        return None
    if _may_flip(problem):
        return None
    every = second.take(_orders(n))
    return every[:, np.abs(every - first.reshape(-1, 1)).max(axis=0).argmin()].reshape(n, n).copy()


@cache
def _orders(n: int) -> Labels:
    """A column of flat indices for each order of the units."""
    orders = np.array(list(permutations(range(n)))).T
    return (n * orders[:, None] + orders).reshape(n * n, -1)


def weight_step(problem: Problem, first: Array, second: Array) -> float:
    """The largest change of a weight, after the symmetry that makes it least.

    Units are matched one by one. Where that has more than BEAM choices, the worst are dropped.
    """
    if (nearest := relabelled(problem, first, second)) is not None:
        return float(np.abs(first - nearest).max())
    n, kinds, least = problem.n, _unit_labels(problem), float(np.abs(first - second).max())
    flips = _may_flip(problem)
    if len(set(kinds.tolist())) == n and not flips:
        return least
    # Unit n + k is unit k with its sign flipped.
    units = np.arange(2 * n if flips else n) % n
    signs = np.where(np.arange(len(units)) < n, 1, -1)
    both, flip = np.ix_(units, units), np.outer(signs, signs)
    rules, signature = problem.wiring.rules(n), _signature(problem)
    own: tuple[NDArray[Any], ...] = first, signature, rules
    turned = np.where(rules[both] == Rule.ABSENT, Rule.ABSENT, flip * rules[both])
    other: tuple[NDArray[Any], ...] = flip * second[both], flip * signature[both], turned
    orders, steps = np.zeros((1, 0), dtype=np.intp), np.zeros(1)
    for k in range(n):
        unused = (units[orders][:, :, None] != units).all(axis=1)
        parent, image = np.nonzero(unused & (kinds[units] == kinds[k]))
        before, new = orders[parent], image[:, None]
        weights, inputs, wiring = (
            np.maximum(abs(Y[before, new] - X[:k, k]), abs(Y[new, before] - X[k, :k])).max(
                axis=1, initial=0
            )
            for X, Y in zip(own, other, strict=True)
        )
        steps = np.where(inputs + wiring > 0, np.inf, np.maximum(steps[parent], weights))
        kept = np.argsort(steps, kind="stable")[: min(BEAM, int((steps < least).sum()))]
        orders, steps = np.hstack([before, new])[kept], steps[kept]
    return float(steps.min(initial=least))


def _signature(problem: Problem) -> Array:
    """In whole multiples of what rounding leaves."""
    signature = problem.energy.signature
    return np.rint(signature / (100 * SAME_CORRELATION * np.abs(signature).max()))


def _may_flip(problem: Problem) -> bool:
    """A unit can change its sign only against those whose inputs it does not share."""
    return not problem.energy.signature.all()


def _unit_labels(problem: Problem) -> Labels:
    """Equal for any two units that a symmetry exchanges."""
    signature, rules = np.abs(_signature(problem)), np.abs(problem.wiring.rules(problem.n))
    if not _may_flip(problem):
        rules = problem.wiring.rules(problem.n)
    rows = np.hstack([signature.diagonal()[:, None], *map(np.sort, (signature, rules, rules.T))])
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])


def _entry_labels(problem: Problem) -> Labels:
    kinds = _unit_labels(problem)
    return kinds[:, None] * problem.n + kinds
