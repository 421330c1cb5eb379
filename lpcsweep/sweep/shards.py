"""Shards: the shares of a sweep that separate jobs can do, with no word between them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, Self, TypeVar

from lpcsweep.errors import InputError
from lpcsweep.phases.blocks.alone import survey_blocks
from lpcsweep.phases.blocks.partition import Block, blocks
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.plane import Node, Plane
from lpcsweep.phases.report.early import measure_early
from lpcsweep.settings import Config, Grid
from lpcsweep.sweep.searches import grid_calls
from lpcsweep.sweep.tasks import Call, Records
from lpcsweep.work import Run

GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread most evenly over 0 to 1

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Portion:
    """What a shard does of one grid: whole blocks, or single points if the grid is one block."""

    grid: Grid
    blocks: list[Block]
    calls: dict[Node, Call]  # the first searches that it needs

    def analyse(self, config: Config, records: Records, run: Run) -> None:
        grid, plane = self.grid, Plane.of(self.grid, config)
        found: list[list[Any]] = [[None] * len(grid.levels) for _ in grid.c]
        for (i, j), call in self.calls.items():
            (found[i][j],) = records[call.key]
        if self.blocks:
            parts = survey_blocks(plane, grid, self.blocks, found, run)
            run.side_by_side([partial(measure_early, plane, grid, part, run) for part in parts])
        else:
            deepen.top_up(plane, grid, found, run, deepen.shares(plane, grid))


@dataclass(frozen=True)
class Shard:
    """Share `index` of `count`, counting from 0."""

    index: int
    count: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
        if not match or int(match[1]) >= int(match[2]):
            raise InputError(f"--shard must be I/K with I from 0 to K-1, such as 0/4, not {text!r}")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"

    def share(self, items: Sequence[Item]) -> list[Item]:
        """One of each `count` neighbours.

        Each round of the deal starts at another shard, in a sequence that has no period, so that
        no shard gets all the costly low temperatures whatever the length of a line.
        """
        picks = (
            first + (self.index + int(turn * GOLDEN % 1 * self.count)) % self.count
            for turn, first in enumerate(range(0, len(items), self.count))
        )
        return [items[pick] for pick in picks if pick < len(items)]

    def portions(self, config: Config) -> list[Portion]:
        parts = [blocks(grid, config) for grid in config.grids]
        dealt = self.share([(k, each) for k, own in enumerate(parts) if own[1:] for each in own])
        portions = []
        for k, grid in enumerate(config.grids):
            calls: dict[Any, Call] = dict(
                zip(product(*map(range, grid.shape)), grid_calls(grid, config), strict=True)
            )
            ours = [block for owner, block in dealt if owner == k]
            nodes = [node for block in ours for node in product(*block)]
            nodes = nodes if parts[k][1:] else self.share(list(calls))
            portions.append(Portion(grid, ours, {node: calls[node] for node in nodes}))
        return portions
