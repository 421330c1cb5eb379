"""Meshes, their drawings and seeds as arrays, which is how they travel between tasks."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Records, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.cells import Cell, Edge, Place
from lpcsweep.phases.boundaries.drawing import Drawing
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.plane import Plane, join, split
from lpcsweep.phases.transitions.crossings import Crossing, pack_crossings, unpack_crossings
from lpcsweep.work import Arrays


class Stored(NamedTuple):
    """A mesh as arrays, so that a later task can go on with it."""

    cells: Array  # (k, 4)
    nodes: Array  # (k, 3): c, level and how many minima; the cell's corners come first
    minima: Records
    edges: Array  # (k, 5): an Edge, and how many crossings it has
    numbers: Array  # these three hold the crossings, edge by edge
    words: NDArray[np.str_]
    sides: Records

    @classmethod
    def of(cls, mesh: Mesh) -> "Stored":
        n = mesh.plane.n
        counts, minima = join(list(mesh.nodes.values()), n)
        edges = np.array([(*edge, len(own)) for edge, own in mesh.edges.items()], dtype=np.float64)
        crossings = pack_crossings(list(chain(*mesh.edges.values())), n)
        nodes = np.column_stack([list(mesh.nodes), counts])
        return cls(np.array(list(mesh.cells)), nodes, minima, edges, *crossings)

    @classmethod
    def read(cls, arrays: Iterator[NDArray[Any]]) -> "Stored":
        return cls(*islice(arrays, len(cls._fields)))

    def crossings(self) -> list[Crossing]:
        return unpack_crossings((self.numbers, self.words, self.sides))

    def mesh(self, plane: Plane) -> Mesh:
        minima = split(unpack(self.minima), self.nodes[:, 2].astype(np.int64))
        nodes = dict(zip(map(tuple, self.nodes[:, :2].tolist()), minima, strict=True))
        edges = [Edge(bool(along_c), *rest) for along_c, *rest in self.edges[:, :4].tolist()]
        crossings = split(self.crossings(), self.edges[:, 4].astype(np.int64))
        cells = [Cell(*row) for row in self.cells.tolist()]
        return Mesh(plane, cells, nodes, dict(zip(edges, crossings, strict=True)))


class Traced:
    """A finished mesh, with what stitching asks of it."""

    def __init__(self, arrays: Iterator[NDArray[Any]]) -> None:
        self.stored = stored = Stored.read(arrays)
        self.drawing = Drawing(*islice(arrays, len(Drawing._fields)))
        self.crossings = stored.crossings()
        counts = stored.nodes[:4, 2].astype(np.int64)
        self.corner_bests = unpack(stored.minima[np.cumsum(counts) - counts])
        self._lines: dict[tuple[bool, float], list[tuple[int, Crossing]]] = defaultdict(list)
        for k, x in sorted(enumerate(self.crossings), key=lambda each: each[1].low):
            self._lines[x.along_c, x.fixed].append((k, x))

    def on_line(self, edge: Edge) -> list[tuple[int, Crossing]]:
        """The numbered crossings in line with an edge, in their order along it."""
        return self._lines.get(edge[:2], [])


Seed = tuple[Place, Array]  # a place on an edge of a mesh, and a W to try there


def pack_seeds(seeds: list[Seed], n: int) -> Arrays:
    places = np.array([place for place, _ in seeds]).reshape(-1, 2)
    return places, np.array([W for _, W in seeds]).reshape(-1, n, n)


def unpack_seeds(places: Array, networks: Array) -> list[Seed]:
    return list(zip(map(tuple, places.tolist()), networks, strict=True))
