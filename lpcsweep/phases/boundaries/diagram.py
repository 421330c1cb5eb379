"""The graph with its names: the boundaries, patches and special points that are stored."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lpcsweep.phases.boundaries.curves import Curve
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.outline import Outline, outline_of
from lpcsweep.phases.boundaries.regions import name_regions, specks
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Crossing
from lpcsweep.results import UNRESOLVED, Boundary, Patch, SpecialPoint
from lpcsweep.settings import Grid


@dataclass(frozen=True, eq=False)
class Diagram:
    names: NDArray[np.str_]  # of the region at each grid point
    crossings: list[Crossing]  # those on the grid's lines, and one to stand for any other boundary
    boundaries: tuple[Boundary, ...] = ()
    patches: tuple[Patch, ...] = ()
    special_points: tuple[SpecialPoint, ...] = ()


def of_lines(plane: Plane, graph: Graph, own: NDArray[np.str_]) -> Diagram:
    """`own` is each grid point's name by itself."""
    gone = specks(plane, graph)
    for k in gone:
        graph.regions.join((k, 0), (k, 1))
    kept = [k for k in graph.crossings if k not in gone]
    names = _Names(plane, graph, own, kept)
    return Diagram(names.on_grid, [names.crossing(k) for k in kept])


def of_plane(plane: Plane, grid: Grid, graph: Graph, own: NDArray[np.str_]) -> Diagram:
    outline = outline_of(plane, grid, graph)
    lines = {(False, c) for c in grid.c.tolist()} | {(True, y) for y in grid.levels.tolist()}
    on_lines = {k for k, x in graph.crossings.items() if (x.along_c, x.fixed) in lines}
    # On the grid's own lines every crossing is listed, even inside a junction.
    inside = [k for each in outline.dropped if not each.closed for k in each.crossings]
    listed = [k for k in inside if k in on_lines and not graph.crossings[k].along_c]
    drawn = [k for curve in outline.curves for k in curve.crossings]
    names = _Names(plane, graph, own, drawn + listed)
    names.adopt_slivers(inside)
    boundaries = []
    for curve in outline.curves:
        middle = curve.crossings[len(curve.crossings) // 2]
        own_crossings = [k for k in curve.crossings if k in on_lines] or [middle]
        unsettled = [k for k in curve.crossings if not graph.crossings[k].settled]
        listed += own_crossings + (
            unsettled[:1] if set(unsettled).isdisjoint(own_crossings) else []
        )
        boundaries.append(_boundary(graph, outline, curve, names.crossing(middle)))
    points = [
        SpecialPoint(*at[:2], each.kind, " | ".join(names.around(each.arms)), *at[2:4])
        for each in outline.points.values()
        for at in [each.junction]
    ]
    return Diagram(
        names.on_grid,
        [names.crossing(k) for k in listed if k not in graph.copies],
        tuple(sorted(boundaries, key=lambda b: (b.kind, b.cause, b.first, b.second, *b.points[0]))),
        tuple(Patch(names.of(region), corners) for region, corners in graph.faces),
        tuple(sorted(points, key=lambda point: (point.c, point.level))),
    )


def _boundary(graph: Graph, outline: Outline, curve: Curve, x: Crossing) -> Boundary:
    vertices = [(graph.vertex(k), graph.crossings[k].settled) for k in curve.crossings]
    if curve.start is not None:
        vertices.insert(0, (outline.places[curve.start], vertices[0][1]))
    if curve.stop is not None:
        vertices.append((outline.places[curve.stop], vertices[-1][1]))
    vertices += vertices[: curve.closed]
    if vertices[-1][0] < vertices[0][0]:
        vertices.reverse()
    points, settled = map(np.array, zip(*vertices, strict=True))
    first, second = sorted((x.below, x.above))
    return Boundary(x.kind, x.cause, first, second, points, bool(settled.all()), settled)


class _Names:
    def __init__(
        self, plane: Plane, graph: Graph, own: NDArray[np.str_], crossings: list[int]
    ) -> None:
        self._graph = graph
        nodes = dict(zip(np.ndindex(own.shape), own.ravel().tolist(), strict=True))
        self._chosen = name_regions(plane, graph, nodes, crossings)  # type: ignore[arg-type]
        self.on_grid = np.array([self.of(("node", *node)) for node in nodes]).reshape(own.shape)

    def of(self, spot: Hashable | None) -> str:
        return self._chosen.get(spot and self._graph.regions.of(spot), UNRESOLVED)

    def crossing(self, k: int) -> Crossing:
        return self._graph.crossings[k]._replace(below=self.of((k, 0)), above=self.of((k, 1)))

    def around(self, crossings: list[int]) -> list[str]:
        return sorted({self.of((k, upper)) for k in crossings for upper in (0, 1)})

    def adopt_slivers(self, crossings: list[int]) -> None:
        """A region that lies inside a junction is drawn as one of those that meet there."""
        beside = defaultdict(list)
        for k in crossings:
            below, above = (self._graph.regions.of((k, upper)) for upper in (0, 1))
            beside[below].append(above)
            beside[above].append(below)
        named = [region for region in beside if region in self._chosen]
        for region in named:
            for other in beside[region]:
                if other not in self._chosen:
                    self._chosen[other] = self._chosen[region]
                    named.append(other)
