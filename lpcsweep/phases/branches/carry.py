"""Carrying every minimum to its neighbours, so that a basin found once is found everywhere."""

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Minimum, pack, unpack
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.sizes import methods_for
from lpcsweep.phases.branches.threads import foretold
from lpcsweep.phases.plane import (
    Found,
    Node,
    Plane,
    Tile,
    copied,
    in_lines,
    join,
    nodes_of,
    split,
    tiles,
)
from lpcsweep.search.minima import better, continues, follow, merge, polish, same
from lpcsweep.search.proof import with_proof
from lpcsweep.search.theory import theory_of
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

Offer = tuple[Node, Array]  # a W to try at a grid point
SETTLING_ROUNDS = 20
STEPS = ((0, -1), (0, 1), (-1, 0), (1, 0))


def carry(
    plane: Plane, grid: Grid, found: Found, run: Run, offers: Iterable[Offer] | None = None
) -> Found:
    """Spread the minima in `found`, or only what comes of `offers`, until nothing is new.

    Each tile settles by itself and offers what reaches its rim to the next round.
    """
    # Uneven inputs have many minima at each point, and each is carried four ways.
    wide, high = plane.tile(grid) if plane.family.even else methods_for(grid.n).uneven_tile
    places = {
        (lines.start // wide, levels.start // high): (lines, levels)
        for lines, levels in tiles(grid, (wide, high))
    }
    found, everything = copied(found), offers is None
    pending = list(offers or ())
    # A new minimum crosses a tile a round, so only one that never settles needs more rounds.
    for _ in range(SETTLING_ROUNDS + 2 * len(places)):
        if not (everything or pending):
            break
        inbox: dict[Node, list[Offer]] = defaultdict(list)
        for (i, j), W in pending:
            if 0 <= i < grid.shape[0] and 0 <= j < grid.shape[1]:
                inbox[i // wide, j // high].append(((i % wide, j % high), W))
        keys = [key for key in places if everything or key in inbox]
        tasks = [
            (plane, Tile.cut(grid, found, *places[key]), *_packed(inbox[key], grid.n), everything)
            for key in keys
        ]
        leaving: list[tuple[list[list[int]], Minimum]] = []
        for key, result in zip(keys, run("carrying", carry_tile, tasks), strict=True):
            corner = np.array([part.start for part in places[key]])
            changed, counts, records, moves, movers = result
            for (i, j), node in zip(
                (changed + corner).tolist(), split(records, counts), strict=True
            ):
                found[i][j] = node
            leaving += zip((moves + corner).tolist(), unpack(movers), strict=True)
        pending, everything = _wanted(plane, grid, found, leaving), False
    return found


def _wanted(
    plane: Plane, grid: Grid, found: Found, leaving: list[tuple[list[list[int]], Minimum]]
) -> list[Offer]:
    """Of the minima that step out of their tiles, those that are new where they arrive."""
    c, known = grid.c.tolist(), cache(lambda i, j: unpack(found[i][j]))
    lines, levels = grid.shape
    return [
        ((i, j), minimum.W)
        for ((origin, _), (i, j)), minimum in leaving
        if 0 <= i < lines and 0 <= j < levels
        if _is_new(plane, minimum, known(i, j), c[i] - c[origin])
    ]


def _is_new(plane: Plane, minimum: Minimum, known: list[Minimum], dc: float) -> bool:
    """To a neighbour. All ideal gases are one minimum, so a second one brings nothing."""
    if minimum.structure.ideal:
        return not any(old.structure.ideal for old in known)
    return not any(foretold(plane, minimum, old, dc) for old in known)


def carry_tile(
    plane: Plane, tile: Tile, nodes: NDArray[np.int64], networks: Array, everything: bool
) -> Arrays:
    """The points that change and their minima, and the steps that lead out with theirs."""
    c, levels, stored = tile.c.tolist(), tile.levels.tolist(), in_lines(tile.counts, tile.records)
    known = cache(lambda i, j: unpack(stored[i][j]))
    problem = cache(lambda i, j: plane.problem(c[i], levels[j]))
    first: dict[Node, list[Minimum]] = {}  # the best that each changed point had
    starting = nodes_of(tile.counts) if everything else []
    queue = deque(((i, j), k) for i, j in starting for k in range(len(stored[i][j])))
    done: set[tuple[Node, int, Node]] = set()
    moves: list[tuple[Node, Node]] = []
    movers: list[Minimum] = []

    def admit(node: Node, new: Minimum) -> int:
        minima = known(*node)
        for k, old in enumerate(minima):
            if same(new, old):
                sharper = new.traits != old.traits and better(new, old)
                if (
                    sharper or new.evidence.converged > old.evidence.converged
                ) and not old.structure.ideal:
                    first.setdefault(node, minima[:1])
                    minima[k] = new.with_evidence(
                        hits=old.evidence.hits, votes=old.evidence.votes, proved=old.evidence.proved
                    )
                return k
        if sum(old.objective < new.objective for old in minima) < plane.keep:
            queue.append((node, len(minima)))
        first.setdefault(node, minima[:1])
        minima.append(new)
        return len(minima) - 1

    for (i, j), W in zip(nodes.tolist(), networks, strict=True):
        for new in polish(problem(i, j), W[None]):
            admit((i, j), new)
    while queue:
        node, k = queue.popleft()
        minimum = known(*node)[k]
        for di, dj in STEPS if minimum.evidence.converged else ():
            target = (node[0] + di, node[1] + dj)
            if not (0 <= target[0] < len(c) and 0 <= target[1] < len(levels)):
                moves.append((node, target))
                movers.append(minimum)
            elif (
                (node, k, target) not in done
                and _is_new(plane, minimum, known(*target), c[target[0]] - c[node[0]])
                and (moved := follow(problem(*target), minimum))
            ):
                index = admit(target, moved)
                if continues(minimum, moved):  # so the way back leads here
                    done.add((target, index, node))
    settled = [
        _tidied(problem(*node), best, merge([], known(*node), plane.keep))
        for node, best in first.items()
    ]
    changed = np.array(list(first), dtype=np.int64).reshape(-1, 2)
    steps = np.array(moves, dtype=np.int64).reshape(-1, 2, 2)
    return changed, *join(settled, plane.n), steps, pack(movers, plane.n)


def _tidied(problem: Problem, first: list[Minimum], minima: list[Minimum]) -> list[Minimum]:
    """With the point's own counts; and a new best with its proof, and its chosen member."""
    if minima and not (first and same(first[0], minima[0])):
        best = with_proof(problem, minima[0])
        minima[0] = (
            theory_of(problem.energy).representative(problem, best)
            if best.structure.ideal
            else best
        )
    restarts, searches = (
        (first[0].evidence.restarts, first[0].evidence.searches) if first else (0, 0)
    )
    return [
        m
        if m.evidence.restarts == restarts
        else m.with_evidence(restarts=restarts, searches=searches)
        for m in minima
    ]


def _packed(offers: list[Offer], n: int) -> tuple[NDArray[np.int64], Array]:
    nodes = np.array([node for node, _ in offers], dtype=np.int64).reshape(-1, 2)
    return nodes, np.array([W for _, W in offers], dtype=np.float64).reshape(-1, n, n)
