"""The (c, level) plane of one size N, and the minima found at its grid points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array, Axis, Problem, blended_correlation, uniform_correlation
from lpcsweep.search.minima import Minimum, pack, record_type, unpack
from lpcsweep.settings import Config, Grid, Settings

Records = NDArray[Any]  # packed minima
Found = list[list[Records]]  # by line and level, lowest first
Node = tuple[int, int]  # line and level


@dataclass(frozen=True, eq=False)
class Plane:
    """What a task needs in order to pose the problem at any (c, level)."""

    n: int
    axis: Axis
    settings: Settings
    keep: int
    matrices: Array | None  # if given, c is an index into these
    blend: Array | None  # if given, c runs from independent inputs to this matrix

    @classmethod
    def of(cls, grid: Grid, config: Config) -> "Plane":
        return cls(grid.n, grid.axis, config.settings, config.branches, grid.matrices, grid.blend)

    @property
    def polished(self) -> bool:
        return self.settings.recipe != "paper"

    def problem(self, c: float, level: float) -> Problem:
        if self.blend is not None:
            problem = self.settings.problem(blended_correlation(self.blend, c), self.axis, level)
            return replace(problem, dC=self.blend - blended_correlation(self.blend, 0))
        C = uniform_correlation(self.n, c) if self.matrices is None else self.matrices[int(c)]
        return self.settings.problem(C, self.axis, level)

    def height(self, level: float) -> float:
        """The scale on which levels are evenly resolved: ln T, or S."""
        return math.log(level) if self.axis == "T" else level

    def level(self, height: float) -> float:
        return math.exp(height) if self.axis == "T" else height

    def response(self, minimum: Minimum) -> tuple[float, float]:
        """What answers to the level (S to T, or T to S), and its slope in height."""
        if self.axis == "T":
            return minimum.S, minimum.chi
        return minimum.T, minimum.T / minimum.chi if minimum.chi else math.inf


@dataclass(frozen=True, eq=False)
class Tile:
    """A rectangle of grid points with their minima, as a task receives it."""

    c: Array
    levels: Array
    counts: NDArray[np.int64]  # (line, level)
    records: Records

    @classmethod
    def cut(cls, grid: Grid, found: Found, lines: slice, levels: slice) -> "Tile":
        nodes = [line[levels] for line in found[lines]]
        counts = np.array([[len(node) for node in line] for line in nodes], dtype=np.int64)
        joined = b"".join(node.tobytes() for line in nodes for node in line)
        records = np.frombuffer(joined, dtype=record_type(grid.n))
        return cls(grid.c[lines], grid.levels[levels], counts, records)

    def minima(self) -> dict[Node, list[Minimum]]:
        return dict(
            zip(nodes_of(self.counts), split(unpack(self.records), self.counts), strict=True)
        )


def nodes_of(counts: NDArray[np.int64]) -> list[Node]:
    return [(i, j) for i in range(counts.shape[0]) for j in range(counts.shape[1])]


def split(rows: Any, counts: NDArray[np.int64]) -> Iterator[Any]:
    """Consecutive slices of the given lengths."""
    start = 0
    for count in counts.ravel().tolist():
        yield rows[start : start + count]
        start += count


def join(groups: Sequence[Sequence[Minimum]], n: int) -> tuple[NDArray[np.int64], Records]:
    """Lists of minima as their lengths and one packed array; `split` undoes it."""
    counts = np.array([len(group) for group in groups], dtype=np.int64)
    return counts, pack([minimum for group in groups for minimum in group], n)


def tile_shape(n: int) -> tuple[int, int]:
    """Lines and levels of a tile, so that one task takes seconds at most."""
    return (4, 20) if n <= 6 else (2, 8) if n <= 12 else (1, 2)


def tiles(grid: Grid) -> list[tuple[slice, slice]]:
    (lines, levels), (wide, high) = grid.shape, tile_shape(grid.n)
    return [
        (slice(i, min(i + wide, lines)), slice(j, min(j + high, levels)))
        for j in range(0, levels, high)
        for i in range(0, lines, wide)
    ]
