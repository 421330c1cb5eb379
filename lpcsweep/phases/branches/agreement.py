"""Which grid points are settled. Neighbours on one branch pool their independent searches."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Structure
from lpcsweep.model.problem import Array
from lpcsweep.phases.branches.tolerances import AKIN, NEAR_C, NEAR_HEIGHT
from lpcsweep.phases.plane import Found, Plane, best_records
from lpcsweep.search.evidence import lacking
from lpcsweep.settings import Grid

MOST_STEPS = (3, 6)  # lines and levels to either side; on a finer grid that is already ample

Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Agreement:
    """For each grid point."""

    lacking: Counts  # searches that its pool still needs; 0 where it is settled
    pool: Counts  # how many points it pools with, itself included


def agreement(plane: Plane, grid: Grid, found: Found) -> Agreement:
    best, solved = best_records(grid, found)
    open_ = solved & ~best["proved"]
    votes, searches, pool = np.zeros((3, *grid.shape), dtype=np.int64)
    kinds = _kinds(best)
    for here, there, close in _neighbours(plane, grid):
        pairs = close & open_[here] & open_[there]
        alike = kinds[here] == kinds[there]
        if plane.family.even:  # the units come in any order, and only the structure can be compared
            pairs &= alike
        else:
            pairs[pairs] = _akin(plane, best[here][pairs], best[there][pairs], alike[pairs])
        votes[here] += pairs * best["votes"][there]
        searches[here] += pairs * best["searches"][there]
        pool[here] += pairs
    return Agreement(np.where(solved & ~open_, 0, lacking(votes, searches)), np.maximum(pool, 1))


def sharing(plane: Plane, grid: Grid, widened: float = 1) -> Counts:
    """How many grid points lie near each one, itself included."""
    counts = np.zeros(grid.shape, dtype=np.int64)
    for here, _, close in _neighbours(plane, grid, widened):
        counts[here] += close
    return counts


def _neighbours(
    plane: Plane, grid: Grid, widened: float = 1
) -> Iterator[tuple[Any, Any, NDArray[np.bool_]]]:
    """For each step across the grid: where it starts, where it ends, and where it is short."""
    heights = np.array([plane.height(level) for level in grid.levels])
    reach = widened * NEAR_HEIGHT * (1 if grid.axis == "T" else grid.n / 2)
    for lines, to_lines, near_c in _steps(grid.c, widened * NEAR_C, MOST_STEPS[0]):
        for levels, to_levels, near_level in _steps(heights, reach, MOST_STEPS[1]):
            yield (lines, levels), (to_lines, to_levels), np.outer(near_c, near_level)


def _steps(values: Array, reach: float, most: int) -> Iterator[tuple[slice, slice, Any]]:
    count = len(values)
    for step in range(-min(most, count - 1), min(most, count - 1) + 1):
        here = slice(max(-step, 0), count - max(step, 0))
        there = slice(max(step, 0), count - max(-step, 0))
        if (close := np.abs(values[here] - values[there]) < reach).any():
            yield here, there, close


def _kinds(records: NDArray[Any]) -> Counts:
    """One number for each structure."""
    numbers: dict[object, int] = {}
    structures = records[list(Structure._fields)].ravel().tolist()
    return np.reshape([numbers.setdefault(key, len(numbers)) for key in structures], records.shape)


def _akin(
    plane: Plane, first: NDArray[Any], second: NDArray[Any], alike: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    apart = np.sum((first["W"] - second["W"]) ** 2, axis=(1, 2))
    close = apart < AKIN**2 * (np.sum(first["W"] ** 2, axis=(1, 2)) + plane.n)
    return close | (alike & (first["classes"] == 1))  # the members of a family lie far apart
