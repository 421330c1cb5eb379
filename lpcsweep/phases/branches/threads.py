"""Threading the minima of each line into branches, along which W keeps one order of units."""

import math

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Problem
from lpcsweep.model.sizes import methods_for
from lpcsweep.phases.branches.tolerances import FORETOLD
from lpcsweep.phases.plane import Found, Plane, Tile, copied, split
from lpcsweep.search.minima import continues, follow, same, shift
from lpcsweep.search.symmetry import relabelled
from lpcsweep.search.tolerances import NEAR
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

# For each minimum of a grid point, the rank of the same branch one level up, or -1.
Parents = list[list[NDArray[np.int64]]]
Numbers = list[list[NDArray[np.int64]]]  # likewise, the number of its branch


def thread(plane: Plane, grid: Grid, found: Found, run: Run) -> tuple[Found, Parents]:
    """The minima, each with the W that continues its branch from the level above."""
    found, (lines, levels) = copied(found), grid.shape
    parents: Parents = [[np.full(len(node), -1) for node in line] for line in found]
    length = 5 * methods_for(grid.n).tile[1]
    for top in range(levels - 1, 0, -length):
        low = max(top - length, 0)
        tasks = [
            (plane, Tile.cut(grid, found, slice(i, i + 1), slice(low, top + 1)))
            for i in range(lines)
        ]
        for i, (links, moved, networks) in enumerate(run("threading", thread_stretch, tasks)):
            counts, records = tasks[i][1].counts[0, :-1], tasks[i][1].records.copy()
            records["W"][moved] = networks
            found[i][low:top] = split(records, counts)
            parents[i][low:top] = split(links, counts)
    return found, parents


def thread_stretch(plane: Plane, tile: Tile) -> Arrays:
    """For all levels of a line but the top one: the parents, and the rows that get another W."""
    minima = list(tile.minima().values())
    problems = [plane.problem(tile.c[0], level) for level in tile.levels]
    links = [[-1] * len(node) for node in minima]
    rows, turned = np.cumsum(tile.counts) - tile.counts[0], {}
    for j in range(len(minima) - 2, -1, -1):
        for rank, parent in enumerate(minima[j + 1]):
            free = [k for k, link in enumerate(links[j]) if link < 0]
            if not plane.follows:
                children = [k for k in free if minima[j][k].traits == parent.traits]
            elif parent.structure.ideal and minima[j] and minima[j][0].structure.ideal:
                children = free[:1] if free[:1] == [0] else []
            elif moved := _in_line(plane, problems[j], parent, [minima[j][k] for k in free]) or (
                continuation(problems[j + 1], problems[j], parent)
            ):
                children = [k for k in free if same(moved, minima[j][k])]
                for k in children[: not moved.structure.ideal]:  # a gas keeps its chosen member
                    if moved is not minima[j][k]:
                        minima[j][k] = minima[j][k]._replace(W=moved.W)
                        turned[rows[j] + k] = moved.W
            else:
                continue
            for k in children[:1]:
                links[j][k] = rank
    return (
        np.array([link for node in links[:-1] for link in node], dtype=np.int64),
        np.array(list(turned), dtype=np.int64),
        np.array(list(turned.values())).reshape(-1, plane.n, plane.n),
    )


def foretold(plane: Plane, a: Minimum, b: Minimum, dc: float = 0) -> bool:
    """Whether F and S change from a to b as their slopes at both say, so that b is on a's branch.

    The two differ in T or in c, not in both.
    """
    if not (plane.few_branches and b.evidence.converged) or a.traits != b.traits:
        return False
    first, last = dc * a.slopes.dF_dc - (b.T - a.T) * a.S, dc * b.slopes.dF_dc - (b.T - a.T) * b.S
    rise = (
        dc * (a.slopes.dS_dc + b.slopes.dS_dc) / 2
        if dc
        else math.log(b.T / a.T) * (a.slopes.chi + b.slopes.chi) / 2
    )
    miss = b.objective - a.objective - (first + last) / 2
    fits = abs(miss) <= FORETOLD * abs(last - first)
    return fits and abs(b.S - a.S - rise) <= FORETOLD * abs(rise)


def _in_line(
    plane: Plane, problem: Problem, parent: Minimum, minima: list[Minimum]
) -> Minimum | None:
    """The one on the same branch, if no polish is needed to put its units in the same order."""
    for child in (each for each in minima if foretold(plane, parent, each)):
        if shift(parent, child) < NEAR / 3:
            return child
        W = relabelled(problem, parent.W, child.W)
        if W is not None and shift(parent, child := child._replace(W=W)) < NEAR / 3:
            return child
    return None


def continuation(origin: Problem, target: Problem, minimum: Minimum) -> Minimum | None:
    """The same branch in a nearby problem, or None if the minimum falls into another."""
    moved = follow(target, minimum)
    if moved is None or continues(minimum, moved):
        return moved
    back = follow(origin, moved)
    if back is None or not same(back, minimum):
        return None
    # All ideal gases count as one minimum, so there only W can tell.
    return None if minimum.structure.ideal and shift(minimum, back) > 2 * NEAR else moved


def in_rows(numbers: Numbers) -> NDArray[np.int64]:
    """By line, level and rank, as minima are tabulated."""
    return np.concatenate([node for line in numbers for node in line])


def number_branches(parents: Parents, cuts: set[tuple[int, int]]) -> Numbers:
    """A branch number for each minimum. At a cut, the best one jumps on its way up a level."""
    total = 0
    numbers = []
    for i, line in enumerate(parents):
        above: list[int] = []
        column = []
        for j in range(len(line) - 1, -1, -1):
            here = []
            for rank, parent in enumerate(line[j].tolist()):
                fresh = parent < 0 or (rank == parent == 0 and (i, j) in cuts)
                here.append(total if fresh else above[parent])
                total += fresh
            column.append(np.array(here, dtype=np.int64))
            above = here
        numbers.append(column[::-1])
    return numbers
