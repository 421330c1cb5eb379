"""The most one-sided path through all the units, on which cyclic dominance rests.

A path's ratio is the smaller of |forward sum| and |backward sum| over the larger, which covers
the path and its reverse at once. Where both sums are under `noise` it is 0/0 and counts as 1.
"""

from functools import cache
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array

Indices = NDArray[np.intp]

_TILE = 1 << 14  # paths rated at a time: few enough to stay in the processor's cache
_SEARCH_STARTS = 8


def exact_least_ratio(stack: Array, noise: float) -> Array:
    """The least ratio over all N!/2 paths, for each matrix of a (k, N, N) stack."""
    heads, tails = _half_paths(stack.shape[-1])
    step = max(1, _TILE // tails[0].size)
    least = np.ones(len(stack))
    for start in range(0, len(stack), step):
        # The stack's axis goes last, so that NumPy's inner loops are long.
        weights = np.ascontiguousarray(np.moveaxis(stack[start : start + step], 0, -1))
        least[start : start + step] = _join(_sums(weights, heads), _sums(weights, tails), noise)
    return least


def searched_least_ratio(stack: Array, noise: float) -> Array:
    """An upper bound on the least ratio, by local search from greedy paths. Deterministic."""
    return np.array([_search(W, noise) for W in stack])


@cache
def _half_paths(n: int) -> tuple[Indices, Indices]:
    """Heads and tails, shaped (position, ordering, group).

    Within a group every head ends on the unit where every tail begins, and any head joins any
    tail into a whole path. The groups hold every path, or its reverse.
    """
    heads, tails = [], []
    for joint in range(n):
        others = [unit for unit in range(n) if unit != joint]
        for before in combinations(others, (n - 1) // 2):
            after = [unit for unit in others if unit not in before]
            # Reversal swaps the two halves, so keep the paths whose lowest unit is in the first.
            first_half = before if n % 2 else (*before, joint)
            if min(first_half) < min(after):
                heads.append([(*order, joint) for order in permutations(before)])
                tails.append([(joint, *order) for order in permutations(after)])
    return np.array(heads).T.copy(), np.array(tails).T.copy()


def _sums(weights: Array, paths: Indices) -> tuple[Array, Array]:
    """The forward and backward sums of paths whose first axis is the position."""
    n = len(weights)
    flat = weights.reshape(n * n, *weights.shape[2:])
    forward = flat.take(paths[:-1] * n + paths[1:], axis=0).sum(axis=0)
    backward = flat.take(paths[1:] * n + paths[:-1], axis=0).sum(axis=0)
    return forward, backward


def _join(heads: tuple[Array, Array], tails: tuple[Array, Array], noise: float) -> Array:
    """The least ratio of any head with any tail. Sums are shaped (ordering, group, matrix)."""
    rows = max(1, _TILE // tails[0][0].size)
    least = np.ones(tails[0][:rows].shape)
    for start in range(0, len(tails[0]), rows):
        tail_forward, tail_backward = (sums[start : start + rows] for sums in tails)
        tile = least[: len(tail_forward)]
        for forward, backward in zip(*heads, strict=True):
            ratios = _ratios(forward + tail_forward, backward + tail_backward, noise)
            np.minimum(tile, ratios, out=tile)
    return least.min(axis=(0, 1))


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


def _search(W: Array, noise: float) -> float:
    starts = np.hstack([_greedy_paths(cost) for cost in (np.abs(W), W, W - W.T)])
    ranks = np.argsort(_ratios(*_sums(W, starts), noise), kind="stable")
    return min(_descend(W, starts[:, rank], noise) for rank in ranks[:_SEARCH_STARTS])


def _greedy_paths(cost: Array) -> Indices:
    """From each unit, the path that always takes the cheapest step; shaped (position, start)."""
    units = np.arange(len(cost))
    visited = np.eye(len(cost), dtype=bool)
    path = [units]
    for _ in units[1:]:
        path.append(np.where(visited, np.inf, cost[path[-1]]).argmin(axis=1))
        visited[units, path[-1]] = True
    return np.array(path)


def _descend(W: Array, path: Indices, noise: float) -> float:
    """Take the best rearrangement of the path until none lowers its ratio."""
    moves = _rearrangements(len(W))
    least = np.inf
    while True:
        ratios = _ratios(*_sums(W[np.ix_(path, path)], moves), noise)
        best = ratios.argmin()
        if ratios[best] >= least:
            return float(least)
        least, path = ratios[best], path[moves[:, best]]


@cache
def _rearrangements(n: int) -> Indices:
    """Orders of the positions that reverse a stretch, roll it, or move it to either end."""
    same = tuple(range(n))
    orders = {same}
    for low, high in combinations(range(n + 1), 2):
        before, stretch, after = same[:low], same[low:high], same[high:]
        for changed in stretch[::-1], stretch[1:] + stretch[:1], stretch[-1:] + stretch[:-1]:
            orders.add(before + changed + after)
        orders |= {stretch + before + after, before + after + stretch}
    return np.array(sorted(orders)).T.copy()
