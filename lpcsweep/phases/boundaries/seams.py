"""Where two cells meet: which crossings they share, and what one lacks of the other."""

from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from lpcsweep.phases.boundaries.atlas import Atlas, Beds
from lpcsweep.phases.boundaries.cells import Edge
from lpcsweep.phases.boundaries.geometry import are_copies
from lpcsweep.phases.boundaries.stored import Seed
from lpcsweep.phases.plane import Node, cells_around
from lpcsweep.phases.transitions.crossings import Crossing, Path
from lpcsweep.search.minima import resolution
from lpcsweep.work import Run


class Side(NamedTuple):
    """A seam as one cell has it."""

    node: Node
    crossings: list[tuple[int, Crossing]]  # with their numbers in that cell


def sow(atlas: Atlas, seeds: Iterable[Seed], run: Run, new: Beds | None = None) -> None:
    """Trace the `new` cells, take in lower minima, and pass those on until neighbours agree."""
    due = ((node, seed) for seed in seeds for node in cells_around(atlas.grid, seed[0]))
    atlas.trace((new or {}) | atlas.beds(due), run)
    while near := atlas.unchecked:
        atlas.unchecked = set()
        atlas.trace(atlas.beds(_disputes(atlas, near)), run)


def seams(atlas: Atlas, nodes: Collection[Node]) -> Iterator[tuple[Edge, Side, Side]]:
    """The sides that these cells share with others."""

    def side(node: Node, edge: Edge) -> Side:
        return Side(node, atlas.traced[node].on_line(edge) if node in atlas.traced else [])

    for i, j in sorted(nodes):
        others = (i, j - 1), (i + 1, j), (i, j + 1), (i - 1, j)
        for other, edge in zip(others, atlas.cell((i, j)).sides, strict=True):
            if atlas.holds(other) and (other > (i, j) or other not in nodes):
                yield edge, side((i, j), edge), side(other, edge)


def matches(atlas: Atlas, first: Side, second: Side) -> list[tuple[int, int]]:
    """The crossings that both cells have."""
    pairs, rest = [], second.crossings
    for k, x in first.crossings:
        for position, (other, y) in enumerate(rest):
            if are_copies(atlas.plane, x, y):
                pairs.append((k, other))
                rest = rest[position + 1 :]
                break
    return pairs


def _disputes(atlas: Atlas, near: Collection[Node]) -> Iterator[tuple[Node, Seed]]:
    """Where two cells differ on a seam, each gets the other's best between its crossings."""
    for edge, *sides in seams(atlas, near):
        if not all(atlas.is_solved(side.node) for side in sides):
            continue
        ends = [[atlas.best_at(side.node, end) for end in edge.ends] for side in sides]
        counts = {len(side.crossings) for side in sides} | {len(matches(atlas, *sides))}
        level = (abs(a.objective - b.objective) < resolution(a) for a, b in zip(*ends, strict=True))
        if len(counts) == 1 and all(level):
            continue
        path = Path(atlas.plane, edge.along_c, edge.fixed)
        for giver, (taker, _), own in zip(sides, sides[::-1], ends, strict=True):
            low, high = (best.W for best in own)
            yield from ((taker, seed) for seed in zip(edge.ends, (low, high), strict=True))
            stops = [(x.x, x.lower.W, x.upper.W) for _, x in giver.crossings]
            stops = [(edge.low, low, low), *stops, (edge.high, high, high)]
            for (before, _, after_it), (after, before_it, _) in pairwise(stops):
                middle = edge.place(path.middle(before, after))
                yield from ((taker, (middle, W)) for W in (after_it, before_it))
