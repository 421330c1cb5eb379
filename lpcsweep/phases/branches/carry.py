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
    wide, high = methods_for(grid.n).tile
    places = {
        (lines.start // wide, levels.start // high): (lines, levels)
        for lines, levels in tiles(grid)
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
            (lines, levels), (counts, records, moves, movers) = places[key], result
            for (i, j), node in zip(nodes_of(counts), split(records, counts), strict=True):
                found[lines.start + i][levels.start + j] = node
            ends = (moves + np.array([lines.start, levels.start])).tolist()
            leaving += zip(ends, unpack(movers), strict=True)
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
    """The tile's minima once settled, and the steps that lead out of it with their minima."""
    known = tile.minima()
    c, levels = tile.c.tolist(), tile.levels.tolist()
    problems = {(i, j): plane.problem(c[i], levels[j]) for i, j in known}
    queue = deque((node, k) for node in known for k in range(len(known[node])) if everything)
    done: set[tuple[Node, int, Node]] = set()
    moves: list[tuple[Node, Node]] = []
    movers: list[Minimum] = []

    def admit(node: Node, new: Minimum) -> int:
        minima = known[node]
        for k, old in enumerate(minima):
            if same(new, old):
                sharper = new.traits != old.traits and better(new, old)
                if (
                    sharper or new.evidence.converged > old.evidence.converged
                ) and not old.structure.ideal:
                    minima[k] = new.with_evidence(
                        hits=old.evidence.hits, votes=old.evidence.votes, proved=old.evidence.proved
                    )
                return k
        if sum(old.objective < new.objective for old in minima) < plane.keep:
            queue.append((node, len(minima)))
        minima.append(new)
        return len(minima) - 1

    first = {node: minima[:1] for node, minima in known.items()}
    for (i, j), W in zip(nodes.tolist(), networks, strict=True):
        for new in polish(problems[i, j], W[None]):
            admit((i, j), new)
    while queue:
        node, k = queue.popleft()
        minimum = known[node][k]
        for di, dj in STEPS if minimum.evidence.converged else ():
            target = (node[0] + di, node[1] + dj)
            if target not in known:
                moves.append((node, target))
                movers.append(minimum)
            elif (
                (node, k, target) not in done
                and _is_new(plane, minimum, known[target], c[target[0]] - c[node[0]])
                and (moved := follow(problems[target], minimum))
            ):
                index = admit(target, moved)
                if continues(minimum, moved):  # so the way back leads here
                    done.add((target, index, node))
    settled = [
        _tidied(problems[node], first[node], merge([], minima, plane.keep))
        for node, minima in known.items()
    ]
    counts, records = join(settled, plane.n)
    steps = np.array(moves, dtype=np.int64).reshape(-1, 2, 2)
    return counts.reshape(tile.counts.shape), records, steps, pack(movers, plane.n)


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
