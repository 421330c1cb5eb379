"""The most one-sided path through all the units, on which cyclic dominance rests.

A path's ratio is the smaller of |forward sum| and |backward sum| over the larger, which covers
the path and its reverse at once. Where both sums are under `noise` it is 0/0 and counts as 1.
"""

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from lpcsweep import _paths
from lpcsweep.model.problem import Array

Indices = NDArray[np.intp]

_SEARCH_STARTS = 8
_MAX_REARRANGED_UNITS = 64  # rearranging costs N³ a move; above this N, greedy paths must do


def exact_least_ratio(stack: Array, noise: float) -> Array:
    """The least ratio over all N!/2 paths, for each matrix of a (k, N, N) stack."""
    return np.array([_paths.least_ratio(W, noise) for W in stack])


def searched_least_ratio(stack: Array, noise: float) -> Array:
    """An upper bound on the least ratio, by local search from greedy paths. Deterministic."""
    return np.array([_search(W, noise) for W in stack])


def _ratios(forward: Array, backward: Array, noise: float) -> Array:
    """The ratio of each path. The arguments are overwritten."""
    np.abs(forward, out=forward)
    np.abs(backward, out=backward)
    larger = np.maximum(forward, backward)
    smaller = np.minimum(forward, backward, out=forward)
    if larger.min() <= noise:
        undefined = larger <= noise
        smaller[undefined] = larger[undefined] = 1.0
    return np.divide(smaller, larger, out=smaller)


def _sums(W: Array, paths: Indices) -> tuple[Array, Array]:
    """The forward and backward sums of paths shaped (position, path)."""
    steps = paths[:-1] * len(W) + paths[1:]
    return W.take(steps).sum(axis=0), W.T.take(steps).sum(axis=0)


def _search(W: Array, noise: float) -> float:
    starts = np.hstack([_greedy_paths(cost) for cost in (np.abs(W), W, W - W.T)])
    ratios = _ratios(*_sums(W, starts), noise)
    if len(W) > _MAX_REARRANGED_UNITS:
        return float(ratios.min())
    ranks = np.argsort(ratios, kind="stable")
    moves, best = _rearrangements(len(W)), starts.T[ranks[:_SEARCH_STARTS]]
    return min(_paths.least_rearranged(W, path, moves, noise) for path in best)


def _greedy_paths(cost: Array) -> Indices:
    """Paths that always take the cheapest step, one from each start; shaped (position, start)."""
    units = np.arange(min(len(cost), _MAX_REARRANGED_UNITS))
    visited = np.eye(len(units), len(cost), dtype=bool)
    path = [units]
    for _ in range(len(cost) - 1):
        path.append(np.where(visited, np.inf, cost[path[-1]]).argmin(axis=1))
        visited[units, path[-1]] = True
    return np.array(path)


@cache
def _rearrangements(n: int) -> NDArray[np.int32]:
    """Orders of the positions that reverse a stretch, roll it, or move it to either end."""
    same = tuple(range(n))
    orders = {same}
    for low, high in combinations(range(n + 1), 2):
        before, stretch, after = same[:low], same[low:high], same[high:]
        for changed in stretch[::-1], stretch[1:] + stretch[:1], stretch[-1:] + stretch[:-1]:
            orders.add(before + changed + after)
        orders |= {stretch + before + after, before + after + stretch}
    return np.array(sorted(orders), dtype=np.int32)
