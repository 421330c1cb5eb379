"""Which grid points are settled. Neighbours on one branch pool their independent searches."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Records, Structure
from lpcsweep.model.problem import Array
from lpcsweep.phases.branches.tolerances import AKIN, NEAR_C, NEAR_HEIGHT
from lpcsweep.phases.plane import Found, Plane, best_records
from lpcsweep.search.evidence import lacking
from lpcsweep.settings import Grid

MOST_STEPS = (3, 6)  # lines and levels to either side; on a finer grid that is already ample

Counts = NDArray[np.int64]
# In a block, how many times the searches near each point count, so that they stand in for those
# beyond the rim. It is 0 at the points that another block searches, and None for a whole grid.
Weights = Array | None


@dataclass(frozen=True, eq=False)
class Agreement:
    """For each grid point."""

    lacking: Counts  # searches that its pool still needs; 0 where it is settled
    pool: Array  # how many points it pools with, itself included


def agreement(plane: Plane, grid: Grid, found: Found, weight: Weights = None) -> Agreement:
    best, solved = best_records(grid, found)
    weight = np.ones(grid.shape) if weight is None else weight
    open_ = solved & ~best["proved"] & (weight > 0)
    number, own = np.where(open_, open_.cumsum().reshape(grid.shape) - 1, -1), best[open_]
    (lines, near_c), (levels, near_level) = _windows(plane, grid)
    i, j = np.nonzero(open_)
    others = number[lines[i, :, None], levels[j, None, :]]
    near = near_c[i, :, None] & near_level[j, None, :] & (others >= 0)
    here, there, kinds = np.nonzero(near)[0], others[near], _kinds(own)
    pairs = kinds[here] == kinds[there]
    if not plane.family.even:  # or else the units come in any order, and only the structure counts
        pairs = _akin(plane, own, here, there, pairs)
    here, there = here[pairs], there[pairs]
    sums = np.zeros((3, *grid.shape))
    for total, each in zip(sums, (own["votes"], own["searches"], np.ones(len(own))), strict=True):
        total[open_] = np.bincount(here, each[there], len(own))
    votes, searches = np.rint(weight * sums[:2]).astype(np.int64)
    done = (solved & ~open_) | (weight == 0)
    return Agreement(np.where(done, 0, lacking(votes, searches)), np.maximum(weight * sums[2], 1))


def weights(plane: Plane, grid: Grid, lines: range, levels: range, own: NDArray[np.bool_]) -> Array:
    """For a block: all the points near each of its `own`, over those of them that it owns."""
    factors = []
    for axis, (part, (others, near)) in enumerate(
        zip((lines, levels), _windows(plane, grid), strict=True)
    ):
        inside = near & np.isin(others, np.array(part)[own.any(axis=1 - axis)])
        factors.append((near.sum(axis=1) / np.maximum(inside.sum(axis=1), 1))[part])
    return own * np.outer(*factors)


def sharing(plane: Plane, grid: Grid, widened: float = 1) -> Counts:
    """How many grid points lie near each one, itself included."""
    return np.outer(*(near.sum(axis=1) for _, near in _windows(plane, grid, widened)))


def _windows(
    plane: Plane, grid: Grid, widened: float = 1
) -> list[tuple[Counts, NDArray[np.bool_]]]:
    """For each line and for each level: some others on either side, and which of them are near."""
    heights = np.array([plane.height(level) for level in grid.levels.tolist()])
    reaches = NEAR_C, NEAR_HEIGHT * (1 if grid.axis == "T" else grid.n / 2)
    windows = []
    for values, reach, most in zip((grid.c, heights), reaches, MOST_STEPS, strict=True):
        steps = np.arange(len(values))[:, None] + np.arange(-most, most + 1)
        others = steps.clip(0, len(values) - 1)
        near = (others == steps) & (np.abs(values[others] - values[:, None]) < widened * reach)
        windows.append((others[:, near.any(axis=0)], near[:, near.any(axis=0)]))
    return windows


def _kinds(records: Records) -> Counts:
    """One number for each structure."""
    columns = np.array([records[name] for name in Structure._fields], dtype=np.int64)
    kinds = np.zeros(len(records), dtype=np.int64)
    for column in columns[columns.any(axis=1)]:
        kinds = np.unique(kinds * (column.max() + 1) + column, return_inverse=True)[1]
    return kinds


def _akin(
    plane: Plane, records: Records, here: Counts, there: Counts, alike: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    W = records["W"].reshape(-1, plane.n**2)
    limits, close = AKIN**2 * (np.sum(W**2, axis=1) + plane.n), np.empty(len(here), dtype=bool)
    for first in range(0, len(here), size := max(len(W), 1)):  # in parts, to spare memory
        a, b = here[first : first + size], there[first : first + size]
        close[first : first + size] = np.sum((W[a] - W[b]) ** 2, axis=1) < limits[a]
    return close | (alike & (records["classes"][here] == 1))  # a family's members lie far apart
