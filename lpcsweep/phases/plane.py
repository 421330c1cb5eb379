"""The (c, level) plane of one size N, and the minima found at its grid points."""

import math
import pickle
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.family import Family
from lpcsweep.model.minimum import Minimum, Records, pack, record_type, unpack
from lpcsweep.model.problem import Array, Axis, Problem
from lpcsweep.model.sizes import methods_for
from lpcsweep.search.theory import Theory, theory_of
from lpcsweep.search.tolerances import SAME_OBJECTIVE
from lpcsweep.settings import Config, Grid, Settings

Found = list[list[Records]]  # by line and level, lowest first
Node = tuple[int, int]  # line and level

_KEPT = 12  # problems; a place is posed several times running, and keeps its compiled polish
_SHORT_BLOCK = 1000  # points


@dataclass(frozen=True, eq=False)
class Plane:
    """What a task needs in order to pose the problem at any (c, level)."""

    family: Family
    axis: Axis
    settings: Settings
    keep: int

    @classmethod
    def of(cls, grid: Grid, config: Config) -> "Plane":
        return cls(grid.family, grid.axis, config.settings, config.branches)

    @cached_property
    def n(self) -> int:
        return self.family.n

    @cached_property
    def theory(self) -> Theory:
        return theory_of(self.family.kind)

    @property
    def polished(self) -> bool:
        return self.settings.recipe != "paper"

    @property
    def large(self) -> bool:
        """Too large for the polish, so that each point stands alone."""
        return not methods_for(self.n).searched

    @cached_property
    def follows(self) -> bool:
        """Whether a minimum can be followed to a nearby point."""
        return self.polished and not self.large

    @property
    def deepens(self) -> bool:
        """Whether the number of searches is left to the evidence."""
        return self.follows and self.settings.restarts is None

    @cached_property
    def few_branches(self) -> bool:
        """Whether F and S tell branches apart. Rules or a general C make many that are alike."""
        plain = self.family.even and self.settings.wiring.free and self.family.continuous
        return plain and self.axis == "T"

    @cached_property
    def quick(self) -> bool:
        """Whether one search is too short to be a task by itself."""
        return methods_for(self.n).quick and self.family.even

    @property
    def simple(self) -> bool:
        return self.quick and self.few_branches

    def tile(self, grid: Grid) -> tuple[int, int]:
        """The lines and levels that make one task of the analysis."""
        return grid.shape if self.is_short(grid.shape) else methods_for(self.n).tile

    def is_short(self, shape: tuple[int, ...]) -> bool:
        """Whether a whole block of this shape takes only seconds, and so makes one task."""
        return self.simple and min(shape) > 1 and math.prod(shape) < _SHORT_BLOCK

    def problem(self, c: float, level: float) -> Problem:
        posed, place = self._posed, (c, float(level))
        if place not in posed:
            if len(posed) == _KEPT:
                del posed[next(iter(posed))]
            posed[place] = self.settings.problem(self.family.at(c), self.axis, place[1])
        return posed[place]

    @cached_property
    def _posed(self) -> dict[tuple[float, float], Problem]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        """Made once, since every task holds the plane."""
        return pickle.dumps((self.family, self.axis, self.settings, self.keep))

    def height(self, level: float) -> float:
        """The scale on which levels are evenly resolved: ln T, or S."""
        return math.log(level) if self.axis == "T" else level

    def level(self, height: float) -> float:
        return math.exp(height) if self.axis == "T" else height

    def response(self, minimum: Minimum) -> tuple[float, float]:
        """What answers to the level (S to T, or T to S), and its slope in height."""
        if self.axis == "T":
            return minimum.S, minimum.slopes.chi
        return minimum.T, minimum.T / minimum.slopes.chi if minimum.slopes.chi else math.inf


def _unpickled(content: bytes) -> Plane:
    return Plane(*pickle.loads(content))


@dataclass(frozen=True, eq=False)
class Tile:
    """A rectangle of grid points with their minima, as a task receives it."""

    c: Array
    levels: Array
    counts: NDArray[np.int64]  # (line, level)
    records: Records

    @classmethod
    def cut(
        cls, grid: Grid, found: Sequence[Sequence[Records]], lines: slice, levels: slice
    ) -> "Tile":
        nodes = [line[levels] for line in found[lines]]
        counts = np.array([[len(node) for node in line] for line in nodes], dtype=np.int64)
        joined = b"".join(node.tobytes() for line in nodes for node in line)
        records = np.frombuffer(joined, dtype=record_type(grid.n))
        return cls(grid.c[lines], grid.levels[levels], counts, records)

    def minima(self) -> dict[Node, list[Minimum]]:
        return dict(
            zip(nodes_of(self.counts), split(unpack(self.records), self.counts), strict=True)
        )


def copied(found: Sequence[Sequence[Records]]) -> Found:
    """For a stage to fill in, so that what it was given stays as it was."""
    return [list(line) for line in found]


def best_records(grid: Grid, found: Found) -> tuple[Records, NDArray[np.bool_]]:
    """The lowest minimum of each point, all zeros where it has none; and where it has one."""
    blank = bytes(record_type(grid.n).itemsize)
    size = len(blank)
    joined = b"".join([node.tobytes()[:size] or blank for line in found for node in line])
    best = np.frombuffer(joined, dtype=record_type(grid.n)).reshape(grid.shape)
    return best, best["E"] != 0


def lowest(found: Found, grid: Grid, clearly: bool = False) -> Array:
    """The best objective at each point; or what another must lie under to be `clearly` lower."""
    best, solved = best_records(grid, found)
    margin = clearly * np.maximum(SAME_OBJECTIVE, best["grain"])
    return np.where(solved, best["objective"] - margin * best["E"], np.inf)


def nodes_around(grid: Grid, place: tuple[float, float]) -> list[Node]:
    """The grid points at the ends of the edge, or the corners of the cell, that holds a place."""
    lines, levels = (
        range(bisect_right(values, x) - 1, bisect_left(values, x) + 1)
        for values, x in zip((grid.c, grid.levels), place, strict=True)
    )
    return [(i, j) for i in lines for j in levels]


def cells_around(grid: Grid, place: tuple[float, float]) -> list[Node]:
    """The bottom left corner of each cell that holds a place, if only on its rim."""
    lines, levels = (
        range(max(bisect_left(values, x) - 1, 0), min(bisect_right(values, x), len(values) - 1))
        for values, x in zip((grid.c, grid.levels), place, strict=True)
    )
    return [(i, j) for i in lines for j in levels]


def nodes_of(counts: NDArray[np.int64]) -> list[Node]:
    return [(i, j) for i in range(counts.shape[0]) for j in range(counts.shape[1])]


def split(rows: Any, counts: NDArray[np.int64]) -> Iterator[Any]:
    """Consecutive slices of the given lengths."""
    start = 0
    for count in counts.ravel().tolist():
        yield rows[start : start + count]
        start += count


def in_lines(counts: NDArray[np.int64], records: Records) -> Found:
    """The minima of a tile, point by point."""
    nodes, levels = list(split(records, counts)), counts.shape[1]
    return [nodes[first : first + levels] for first in range(0, len(nodes), levels)]


def join(groups: Sequence[Sequence[Minimum]], n: int) -> tuple[NDArray[np.int64], Records]:
    """Lists of minima as their lengths and one packed array; `split` undoes it."""
    counts = np.array([len(group) for group in groups], dtype=np.int64)
    return counts, pack([minimum for group in groups for minimum in group], n)


def tiles(grid: Grid, shape: tuple[int, int]) -> list[tuple[slice, slice]]:
    (lines, levels), (wide, high) = grid.shape, shape
    return [
        (slice(i, min(i + wide, lines)), slice(j, min(j + high, levels)))
        for j in range(0, levels, high)
        for i in range(0, lines, wide)
    ]
