"""Searching again: where the grid is too sparse to help itself, and where F is out of shape."""

import numpy as np
from numpy.typing import NDArray

from lpcsweep.phases.branches.carry import STEPS, Offer, carry
from lpcsweep.phases.plane import Found, Node, Plane, Records
from lpcsweep.search import point
from lpcsweep.search.minima import merge, pack, unpack
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

# Points this close in c and in ln T share most basins, so their restarts add up.
NEAR_C, NEAR_HEIGHT = 0.05, 0.25
# F may lie this share of E above a neighbour's tangent: rounding, or the paper's annealing noise.
POLISHED_SLACK, ANNEALED_SLACK = 1e-9, 2e-4


def top_up(plane: Plane, grid: Grid, found: Found, run: Run) -> None:
    """Give a lone point the restarts of `anneal`, and any neighbourhood a third of them.

    A point that is None, as another shard's are, is left alone.
    """
    if not plane.polished or plane.settings.restarts is not None:
        return
    heights = np.array([plane.height(level) for level in grid.levels])
    reach = NEAR_HEIGHT * (1 if grid.axis == "T" else grid.n / 2)
    sharing = np.outer(_within(grid.c, NEAR_C), _within(heights, reach))
    wanted = point.thorough(grid.n) // np.minimum(3 * sharing, sharing**2) - point.BRIEF
    nodes = np.argwhere(wanted >= point.ROUND).tolist()
    sparse = {(i, j): int(wanted[i, j]) for i, j in nodes if found[i][j] is not None}
    _search_again(plane, grid, found, run, sparse, stream=1)


def repair(plane: Plane, grid: Grid, found: Found, run: Run) -> list[Offer]:
    """Search doubtful points thoroughly. Returns their best networks, for their neighbours."""
    nodes = [(i, j) for i, j in np.argwhere(doubtful(plane, grid, found)).tolist()]
    restarts = point.thorough(grid.n) // 4
    _search_again(plane, grid, found, run, dict.fromkeys(nodes, restarts), stream=2)
    return [
        ((i + di, j + dj), found[i][j]["W"][0])
        for i, j in nodes
        if len(found[i][j])
        for di, dj in STEPS
    ]


def doubtful(plane: Plane, grid: Grid, found: Found) -> NDArray[np.bool_]:
    """Points with no converged minimum, or where F is not concave with slope −S."""
    E, S, converged = np.full((3, *grid.shape), np.nan)
    for i, line in enumerate(found):
        for j, node in enumerate(line):
            if len(node):
                best = node[0]
                E[i, j], S[i, j], converged[i, j] = best["E"], best["S"], best["converged"]
    doubts = converged != 1
    if grid.axis == "T":
        # Concavity says that no neighbour's network does better here than this point's own.
        T = grid.levels
        limit = E - T * S - E * (POLISHED_SLACK if plane.polished else ANNEALED_SLACK)
        doubts[:, 1:] |= E[:, :-1] - T[1:] * S[:, :-1] < limit[:, 1:]
        doubts[:, :-1] |= E[:, 1:] - T[:-1] * S[:, 1:] < limit[:, :-1]
    return doubts


def outdone(plane: Plane, grid: Grid, found: Found, run: Run) -> NDArray[np.bool_]:
    """Unpolished points whose anneals all missed a lower basin that was found elsewhere."""
    carried = [list(line) for line in found]
    carry(plane, grid, carried, run)
    missed = np.zeros(grid.shape, dtype=bool)
    for i, j in np.ndindex(grid.shape):
        for own, best in zip(unpack(found[i][j][:1]), unpack(carried[i][j][:1]), strict=False):
            lower = best.objective < own.objective - ANNEALED_SLACK * own.E
            missed[i, j] = lower and best.structure != own.structure
    return missed


def search_more(
    plane: Plane, c: float, level: float, records: Records, restarts: int, stream: int
) -> Arrays:
    known = unpack(records)
    new = point.search(plane.problem(c, level), plane.settings.seed, restarts, stream=stream)
    total = sum(minima[0].restarts for minima in (known, new) if minima)
    return (pack([m._replace(restarts=total) for m in merge(known, new, plane.keep)], plane.n),)


def _search_again(
    plane: Plane, grid: Grid, found: Found, run: Run, restarts: dict[Node, int], stream: int
) -> None:
    nodes = [(i, j) for i, j in restarts if not found[i][j]["proved"][:1].any()]
    tasks = [
        (plane, float(grid.c[i]), float(grid.levels[j]), found[i][j], restarts[i, j], stream)
        for i, j in nodes
    ]
    for (i, j), (records,) in zip(nodes, run("searching again", search_more, tasks), strict=True):
        found[i][j] = records


def _within(values: NDArray[np.float64], reach: float) -> NDArray[np.intp]:
    """How many of the sorted values lie within reach of each."""
    return np.searchsorted(values, values + reach) - np.searchsorted(values, values - reach)
