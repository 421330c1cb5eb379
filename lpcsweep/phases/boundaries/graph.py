"""The drawings of all cells, stitched into one graph of crossings, junctions and regions."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.atlas import Atlas, corners_of
from lpcsweep.phases.boundaries.cells import Place
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.phases.boundaries.seams import matches, seams
from lpcsweep.phases.boundaries.sets import Sets
from lpcsweep.phases.plane import Node, nodes_around, split
from lpcsweep.phases.transitions.crossings import Crossing
from lpcsweep.settings import Grid


@dataclass
class Graph:
    """In `regions`, a grid point is ("node", i, j) and the upper side of crossing k is (k, 1)."""

    crossings: dict[int, Crossing] = field(default_factory=dict)
    # What each crossing leads to along its boundary: crossings, or ~k for junction k.
    links: dict[int, list[int]] = field(default_factory=dict)
    junctions: list[Junction] = field(default_factory=list)
    regions: Sets = field(default_factory=Sets)
    faces: list[tuple[Hashable | None, Array]] = field(default_factory=list)  # None: unresolved
    copies: dict[int, Place] = field(default_factory=dict)  # crossings that are drawn elsewhere

    def vertex(self, k: int) -> Place:
        return self.copies.get(k) or self.crossings[k].place


def of_lines(grid: Grid, keys: list[list[str]], crossings: list[Crossing]) -> Graph:
    """For a grid that has no cells."""
    graph = Graph(dict(enumerate(sorted(crossings, key=lambda x: (x.along_c, x.fixed, x.x)))))
    lines, levels = grid.shape
    steps = [((i, j), (i, j + 1)) for i in range(lines) for j in range(levels - 1)]
    steps += [((i, 0), (i + 1, 0)) for i in range(lines - 1) if grid.family.continuous]
    between: dict[tuple[Node, ...], list[tuple[int, Crossing]]] = {step: [] for step in steps}
    for k, x in graph.crossings.items():
        between.get(tuple(nodes_around(grid, x.place)), []).append((k, x))
    for step, numbered in between.items():
        first, last = ((("node", i, j), keys[i][j]) for i, j in step)
        graph.regions.join_along(first, numbered, last)
    return graph


def of_atlas(atlas: Atlas, keys: list[list[str]], settled: list[bool]) -> Graph:
    graph, first = Graph(), {}
    for node, traced in atlas.traced.items():
        start = first[node] = len(graph.crossings)
        drawing = traced.drawing
        for k, x in enumerate(traced.crossings, start):
            graph.crossings[k], graph.links[k] = x._replace(settled=settled[k]), []
        for a, b, _ in drawing.chords.tolist():
            graph.links[start + a].append(start + b)
            graph.links[start + b].append(start + a)
        for k, junction in drawing.arms.tolist():
            graph.links[start + k].append(~(len(graph.junctions) + junction))
        graph.junctions += map(Junction._make, drawing.junctions.tolist())
        sides = ((k, upper) for k in range(start, len(graph.crossings)) for upper in (0, 1))
        spots = [*(("node", *corner) for corner in corners_of(node)), *sides]
        for spot, region in zip(spots, drawing.regions.tolist(), strict=True):
            graph.regions.join(spot, ("region", node, region))
        outlines = split(drawing.vertices, drawing.faces[:, 1])
        for region, outline in zip(drawing.faces[:, 0].tolist(), outlines, strict=True):
            graph.faces.append((("region", node, region) if region >= 0 else None, outline))
    for _, a, b in seams(atlas, atlas.traced):
        for own, other in matches(atlas, a, b):
            _identify(graph, first[a.node] + own, first[b.node] + other)
    _add_plain_cells(graph, atlas, keys)
    return graph


def _identify(graph: Graph, kept: int, twin: int) -> None:
    """Two cells' copies of one crossing."""
    for upper in (0, 1):
        graph.regions.join((kept, upper), (twin, upper))
    del graph.crossings[twin]
    for onward in graph.links.pop(twin):
        graph.links[kept].append(onward)
        if onward >= 0:
            graph.links[onward][graph.links[onward].index(twin)] = kept


def _add_plain_cells(graph: Graph, atlas: Atlas, keys: list[list[str]]) -> None:
    """Those without a mesh, stacked into columns."""
    columns: list[tuple[Hashable | None, Node, Node]] = []  # a region, the lowest and highest cell
    for node in atlas.nodes():
        if node in atlas.traced:
            continue
        corners, region = corners_of(node), None
        above = columns and columns[-1][2] == (node[0], node[1] - 1)
        if atlas.is_solved(node) and len({keys[i][j] for i, j in corners}) == 1:
            region = ("node", *node)
            # The cell below may have joined the lower corners already.
            for corner in corners[2 if above and columns[-1][0] else 1 :]:
                graph.regions.join(("node", *corner), region)
        if above and (columns[-1][0] is None) == (region is None):
            columns[-1] = *columns[-1][:2], node
        else:
            columns.append((region, node, node))
    for spot, lowest, highest in columns:
        column = atlas.cell(lowest)._replace(top=atlas.cell(highest).top)
        graph.faces.append((spot, np.array(column.corners)))
