"""Searching again: where the grid is sparse, where searches disagree, where F is out of shape."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Minimum, pack, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.branches.agreement import Counts, Weights, agreement, sharing
from lpcsweep.phases.branches.carry import STEPS, Offer, carry
from lpcsweep.phases.branches.tolerances import ANNEALED_SLACK, POLISHED_SLACK, WIDER
from lpcsweep.phases.plane import Found, Plane, best_records, copied
from lpcsweep.search import evidence, point
from lpcsweep.search.minima import merge, same
from lpcsweep.search.restarts import ROUND, search_once
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

ROUNDS = 10  # of searching and carrying; each point's own budget usually ends it sooner
EVEN_STEPS = 0.7548777, 0.5698403  # their multiples spread evenly over 0 to 1, in two dimensions
AHEAD = 4  # further searches at each point that idle workers may begin
REPAIRS = 4  # searches at a point in doubt
REPAIR_NUMBERS = 10**6  # where their numbers start, clear of all others
# Where a search is short, a stage of more than so many tasks puts up to so many points in each.
QUICK_TASKS, QUICK_POINTS = 6, 4

Order = tuple[float, float, int, int]  # c, level, the number of the first search, and how many


def complete(
    plane: Plane, grid: Grid, found: Found, run: Run, share: Array, weight: Weights = None
) -> Found:
    """From the first searches to minima that agree with their neighbours'."""
    found = carry(plane, grid, top_up(plane, grid, found, run, share), run)
    return repair(plane, grid, settle(plane, grid, found, run, weight), run)


def shares(plane: Plane, grid: Grid) -> Array:
    """The searches at each point that give its neighbourhood as many as `anneal` makes at least."""
    if not plane.deepens:
        return np.zeros(grid.shape)
    # Those beyond a quorum seek narrow basins, which carrying brings from further away.
    fewest = _budgets(plane, grid, "fewest")
    quorum = np.minimum(fewest, evidence.UNANIMOUS * plane.settings.effort)
    return np.maximum(quorum / sharing(plane, grid), fewest / sharing(plane, grid, WIDER))


def top_up(plane: Plane, grid: Grid, found: Found, run: Run, share: Array) -> Found:
    """Give each point its share of searches. One that is None, as another shard's are, has none."""
    made = np.array([[0 if node is None else _searches(node) for node in line] for line in found])
    wanted = np.rint(share - made * point.BRIEF / ROUND).astype(np.int64)
    own = np.array([[node is not None for node in line] for line in found])
    return _search_again(plane, grid, found, run, wanted * own, made + 1)[0]


def settle(plane: Plane, grid: Grid, found: Found, run: Run, weight: Weights = None) -> Found:
    """Search wherever the evidence is lacking, and carry what is new, up to each point's budget."""
    if not plane.deepens:
        return found
    most = _budgets(plane, grid, "most")
    made = best_records(grid, found)[0]["searches"].astype(np.int64)
    # Where a pool lacks fewer searches than it has points, lots say which of them make one.
    lots = np.add.outer(
        *(np.arange(size) * step for size, step in zip(grid.shape, EVEN_STEPS, strict=True))
    )
    for turn in range(ROUNDS):
        state = agreement(plane, grid, found, weight)
        share = np.where(made < most, state.lacking / state.pool, 0)
        if not share.any():
            break
        drawn = 2 ** (turn + 1) * share > (lots + turn / 3) % 1
        wanted = np.clip(np.ceil(share).astype(np.int64) * drawn, 0, most - made)
        found, offers = _search_again(plane, grid, found, run, wanted, made + 1)
        found = carry(plane, grid, found, run, offers)
        made += np.maximum(wanted, 0)
    return found


def repair(plane: Plane, grid: Grid, found: Found, run: Run) -> Found:
    """Search the doubtful points again, and offer their best networks to their neighbours."""
    doubts = doubtful(plane, grid, found)
    numbers = np.full(grid.shape, REPAIR_NUMBERS)
    found, offers = _search_again(plane, grid, found, run, REPAIRS * doubts, numbers)
    for i, j in np.argwhere(doubts).tolist():
        offers += [((i + di, j + dj), W) for W in found[i][j]["W"][:1] for di, dj in STEPS]
    return carry(plane, grid, found, run, offers)


def doubtful(plane: Plane, grid: Grid, found: Found) -> NDArray[np.bool_]:
    """Points with no converged minimum, or where F is not concave with slope −S."""
    best, solved = best_records(grid, found)
    E, S = np.where(solved, best["E"], np.nan), best["S"]
    doubts = ~(best["converged"] | best["proved"])
    if grid.axis == "T":
        # Concavity says that no neighbour's network does better here than this point's own.
        T = grid.levels
        limit = E - T * S - E * (POLISHED_SLACK if plane.polished else ANNEALED_SLACK)
        doubts[:, 1:] |= E[:, :-1] - T[1:] * S[:, :-1] < limit[:, 1:]
        doubts[:, :-1] |= E[:, 1:] - T[:-1] * S[:, 1:] < limit[:, :-1]
    return doubts


def in_doubt(plane: Plane, grid: Grid, found: Found, run: Run) -> NDArray[np.bool_]:
    """The points that are reported as unresolved."""
    doubts = doubtful(plane, grid, found)
    return doubts if plane.polished or plane.large else doubts | _outdone(plane, grid, found, run)


def _outdone(plane: Plane, grid: Grid, found: Found, run: Run) -> NDArray[np.bool_]:
    """Unpolished points whose anneals all missed a lower basin that was found elsewhere."""
    carried = carry(plane, grid, found, run)
    missed = np.zeros(grid.shape, dtype=bool)
    for i, j in np.ndindex(grid.shape):
        for own, best in zip(unpack(found[i][j][:1]), unpack(carried[i][j][:1]), strict=False):
            lower = best.objective < own.objective - ANNEALED_SLACK * own.E
            missed[i, j] = lower and best.traits != own.traits
    return missed


def search_more(plane: Plane, orders: tuple[Order, ...]) -> Arrays:
    return tuple(pack(_searched(plane, *order), plane.n) for order in orders)


def _searched(plane: Plane, c: float, level: float, first: int, count: int) -> list[Minimum]:
    problem = plane.problem(c, level)
    budget = evidence.budget(problem, plane.settings.effort)
    minima: list[Minimum] = []
    for number in range(first, first + count):
        more = search_once(problem, plane.settings.seed, number, budget.restarts, budget.patience)
        minima = point.combine(problem, minima, more)
        if minima and minima[0].evidence.proved:
            break
    return minima[: plane.keep]


def _search_again(
    plane: Plane, grid: Grid, found: Found, run: Run, counts: Counts, firsts: Counts
) -> tuple[Found, list[Offer]]:
    """So many searches at each point that has no proof. What is new goes to its neighbours."""
    nodes, orders = [], list[Order]()
    for i, j in np.argwhere(counts > 0).tolist():
        if found[i][j]["proved"][:1].any():
            continue
        first, count = int(firsts[i, j]), int(counts[i, j])
        size = count if plane.quick else 1
        for number in range(first, first + count, size):
            nodes.append((i, j))
            orders.append((float(grid.c[i]), float(grid.levels[j]), number, size))
    if not plane.quick:
        lasts = dict(zip(nodes, orders, strict=True)).values()
        later = [(c, y, last + k, 1) for k in range(1, AHEAD + 1) for c, y, last, _ in lasts]
        run.ahead(search_more, [(plane, (order,)) for order in later])
    size = min(QUICK_POINTS, 1 + len(orders) // QUICK_TASKS) if plane.quick else 1
    tasks = [(plane, tuple(orders[k : k + size])) for k in range(0, len(orders), size)]
    results = chain(*run("searching again", search_more, tasks))
    before = {(i, j): unpack(found[i][j]) for i, j in nodes}
    after = dict(before)
    for node, records in zip(nodes, results, strict=True):
        after[node] = point.pooled(after[node], unpack(records))[: plane.keep]
    found = copied(found)
    offers: list[Offer] = []
    for (i, j), minima in after.items():
        found[i][j] = pack(merge([], minima), plane.n)
        new = [m for m in minima if not any(same(m, old) for old in before[i, j])]
        offers += [((i + di, j + dj), m.W) for m in new for di, dj in STEPS]
    return found, offers


def _searches(node: NDArray[np.void]) -> int:
    return int(node["searches"][0]) if len(node) else 0


def _budgets(plane: Plane, grid: Grid, name: str) -> Counts:
    """One field of the budget of each line, as a column."""
    problems = (plane.problem(c, grid.levels[0]) for c in grid.c)
    return np.array([[getattr(evidence.budget(p, plane.settings.effort), name)] for p in problems])
