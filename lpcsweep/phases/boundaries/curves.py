"""The crossings of a graph, strung into curves from one junction to the next."""

from collections import defaultdict
from typing import NamedTuple

from lpcsweep.phases.boundaries.cells import Place
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.settings import Grid


class Curve(NamedTuple):
    """Crossings in order. An end is a junction's number, or None on the rim or in a loop."""

    crossings: list[int]
    start: int | None
    stop: int | None
    closed: bool = False

    @property
    def ends(self) -> list[int]:
        return [k for k in (self.start, self.stop) if k is not None]

    def reversed(self) -> "Curve":
        return Curve(self.crossings[::-1], self.stop, self.start, self.closed)


def chains(grid: Grid, graph: Graph, junctions: list[Junction]) -> list[Curve]:
    """Walk the links. An end that leads nowhere inside the grid becomes an unsound junction."""
    curves, seen = [], set()

    def walk(start: int, onward: int | None) -> tuple[list[int], int | None]:
        path, previous = [], start
        while onward is not None and onward >= 0 and onward not in seen:
            seen.add(onward)
            path.append(onward)
            rest = list(graph.links[onward])
            rest.remove(previous)
            previous, onward = onward, rest[0] if rest else None
        if onward is None and not _on_rim(grid, place := graph.crossings[previous].place):
            junctions.append(Junction(*place, 0, 0, sound=False))
            return path, len(junctions) - 1
        return path, ~onward if onward is not None and onward < 0 else None

    for k, links in graph.links.items():
        if k not in seen:
            seen.add(k)
            first, second = [*links, None, None][:2]
            (ahead, stop), (behind, start) = walk(k, first), walk(k, second)
            closed = len(links) == 2 and bool(ahead) and ahead[-1] == second
            curves.append(Curve([*behind[::-1], k, *ahead], start, stop, closed))
    return curves


def _on_rim(grid: Grid, place: Place) -> bool:
    return place[0] in (grid.c[0], grid.c[-1]) or place[1] in (grid.levels[0], grid.levels[-1])


def arms_of(curves: list[Curve]) -> dict[int, list[Curve]]:
    """The curves that leave each junction, each starting there."""
    arms = defaultdict(list)
    for curve in curves:
        for each in (curve, curve.reversed()):
            if each.start is not None:
                arms[each.start].append(each)
    return arms
