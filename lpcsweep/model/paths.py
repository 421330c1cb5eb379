"""The most one-sided path through all the units, on which cyclic dominance rests.

A path's ratio is the smaller of |forward sum| and |backward sum| over the larger, which covers
the path and its reverse at once. Where both sums are under `noise` it is 0/0 and counts as 1.
"""

from functools import cache
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from lpcsweep import _paths
from lpcsweep.model.problem import Array

Indices = NDArray[np.intp]

_MAX_LISTED_UNITS = 7  # up to here, rating every path from a list is the quickest
_TILE = 1 << 14  # paths rated at a time: few enough to stay in the processor's cache
_SEARCH_STARTS = 8
_MAX_REARRANGED_UNITS = 64  # rearranging costs N³ a move; above this N, greedy paths must do


def exact_least_ratio(stack: Array, noise: float) -> Array:
    """The least ratio over all N!/2 paths, for each matrix of a (k, N, N) stack."""
    n = stack.shape[-1]
    if n > _MAX_LISTED_UNITS:
        return np.array([_meet_in_the_middle(W, noise) for W in stack])
    steps = _steps(n, from_first=False)
    least = np.empty(len(stack))
    count = max(1, _TILE // steps.shape[1])
    for start in range(0, len(stack), count):
        # One product for each matrix, so that its rounding does not depend on the stack.
        sums = _all_sums(stack[start : start + count, None], steps)
        least[start : start + count] = _ratios(*sums, noise).min(axis=(1, 2))
    return least


def searched_least_ratio(stack: Array, noise: float) -> Array:
    """An upper bound on the least ratio, by local search from greedy paths. Deterministic."""
    return np.array([_search(W, noise) for W in stack])


def _meet_in_the_middle(W: Array, noise: float) -> float:
    """Split paths into a head and a tail, whose sums then serve many paths each."""
    heads, tails = (np.array(_sums_from_joint(W, units)) for units in _splits(len(W)))
    # A head is a path out of the joint, reversed.
    return _paths.least_joined(heads[::-1], tails, noise)


@cache
def _splits(n: int) -> tuple[Indices, Indices]:
    """The units of each head and tail, led by the one they share. Covers all but for reversal."""
    heads, tails = [], []
    for joint in range(n):
        others = [unit for unit in range(n) if unit != joint]
        for before in combinations(others, (n - 1) // 2):
            after = [unit for unit in others if unit not in before]
            # Reversal swaps the two halves, so keep the paths whose lowest unit is in the first.
            first_half = before if n % 2 else (*before, joint)
            if min(first_half) < min(after):
                heads.append((joint, *before))
                tails.append((joint, *after))
    return np.array(heads), np.array(tails)


def _sums_from_joint(W: Array, units: Indices) -> tuple[Array, Array]:
    blocks = W[units[:, :, None], units[:, None, :]]
    return _all_sums(blocks, _steps(units.shape[1], from_first=True))


@cache
def _steps(n: int, from_first: bool) -> Array:
    """Which of the n² weights each path uses: those from unit 0, or all but for reversal."""
    orders = permutations(range(n))
    paths = np.array([p for p in orders if (p[0] == 0 if from_first else p[0] < p[-1])]).T
    steps = np.zeros((n * n, paths.shape[1]))
    steps[paths[:-1] * n + paths[1:], np.arange(paths.shape[1])] = 1.0
    return steps


def _all_sums(stack: Array, steps: Array) -> tuple[Array, Array]:
    """The forward and backward sums of the paths that `steps` describes, along a last axis."""
    shape = (*stack.shape[:-2], len(steps))
    return stack.reshape(shape) @ steps, np.swapaxes(stack, -2, -1).reshape(shape) @ steps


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
