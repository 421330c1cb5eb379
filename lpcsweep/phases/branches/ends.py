"""Where each branch ends, and why."""

import numpy as np

from lpcsweep.model.minimum import Records, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.branches.threads import Numbers
from lpcsweep.phases.branches.tolerances import END_HALVINGS, END_STEPS
from lpcsweep.phases.plane import Found, Plane
from lpcsweep.results import Columns
from lpcsweep.search.minima import continues, descend
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

BATCH = 250  # over N², the ends that make one task


def branch_table(
    plane: Plane, grid: Grid, found: Found, numbers: Numbers, run: Run, seek: bool
) -> Columns:
    """The `branches` of a sheet. With `seek`, ends between grid points are sought by solving."""
    places: dict[int, list[tuple[int, int, int]]] = {}
    for i, line in enumerate(numbers):
        for j, node in enumerate(line):
            for rank, branch in enumerate(node.tolist()):
                places.setdefault(branch, [(i, j, rank)] * 2)[1] = (i, j, rank)
    branches = sorted(places)
    levels = np.zeros((len(branches), 2))
    reasons = np.full((len(branches), 2), "grid", dtype="U8")
    sought, ends = [], []
    for row, branch in enumerate(branches):
        for side, (i, j, rank) in enumerate(places[branch]):
            levels[row, side], beyond = grid.levels[j], j + 2 * side - 1
            if not 0 <= beyond < grid.shape[1]:
                continue
            reasons[row, side] = "dropped" if len(found[i][beyond]) >= plane.keep else "unstable"
            if reasons[row, side] == "unstable":
                sought.append((row, side))
                last = found[i][j][rank : rank + 1]
                ends.append((float(grid.c[i]), grid.levels[[j, beyond]], last))
    if seek and ends:
        size = max(1, BATCH // grid.n**2)
        tasks = [(plane, tuple(ends[k : k + size])) for k in range(0, len(ends), size)]
        results = run("ending branches", find_ends, tasks)
        levels[tuple(np.transpose(sought))] = np.concatenate([result[0] for result in results])
    return {
        "branch": np.array(branches, dtype=np.int64),
        "line": np.array([places[branch][0][0] for branch in branches], dtype=np.int64),
        "low": levels[:, 0],
        "high": levels[:, 1],
        "low_end": reasons[:, 0],
        "high_end": reasons[:, 1],
    }


def find_ends(plane: Plane, ends: tuple[tuple[float, Array, Records], ...]) -> Arrays:
    return (np.array([_find_end(plane, *end) for end in ends]),)


def _find_end(plane: Plane, c: float, levels: Array, record: Records) -> float:
    """The last level, from the first of two towards the second, at which the minimum holds."""
    (minimum,), (inside, outside) = unpack(record), levels.tolist()
    for _ in range(END_HALVINGS):
        middle = (inside + outside) / 2
        moved = descend(plane.problem(c, middle), minimum.W, steps=END_STEPS)
        if moved and moved.evidence.converged and continues(minimum, moved):
            inside, minimum = middle, moved
        else:
            outside = middle
    return float(inside)
