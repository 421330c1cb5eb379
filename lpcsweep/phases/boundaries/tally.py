"""The sites on the boundaries, the searches made at them, and what those say of each site."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Records, record_type
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.cells import Edge, Place
from lpcsweep.phases.boundaries.geometry import point
from lpcsweep.phases.boundaries.sites import reach_of
from lpcsweep.phases.plane import Node, Plane
from lpcsweep.search import evidence

Points = NDArray[np.complex128]  # in units of the reach within which searches add up
Flags = NDArray[np.bool_]

CLOSE = 0.5  # a site also needs one search within this share of the reach,
AT_JUNCTION = 0.1  # and a junction within this one


@dataclass(frozen=True, eq=False)
class Sites:
    """One for each crossing of an atlas, cell by cell."""

    places: Array
    minima: Records
    points: Points
    at_junction: Flags
    of_cell: dict[Node, range]

    @classmethod
    def of(cls, atlas: Atlas) -> "Sites":
        drawings = [traced.drawing for traced in atlas.traced.values()]
        places = np.concatenate([np.empty((0, 2)), *(each.site_places for each in drawings)])
        joined = b"".join(each.site_minima.tobytes() for each in drawings)
        at_junction, of_cell, first = np.zeros(len(places), dtype=bool), {}, 0
        for node, drawing in zip(atlas.traced, drawings, strict=True):
            at_junction[first + drawing.arms[:, 0]] = True
            of_cell[node] = range(first, first + len(drawing.site_places))
            first += len(drawing.site_places)
        minima = np.frombuffer(joined, record_type(atlas.plane.n))
        return cls(places, minima, _points(atlas.plane, places.tolist()), at_junction, of_cell)

    def spread(self, among: NDArray[np.intp], room: Array, most: int) -> list[int]:
        """Some that are not proved, far from each other and with the most `room` already.

        Junctions go first, since a new phase begins at those.
        """
        weights, points = np.where(self.at_junction[among], 8, 1), self.points[among]
        worth = np.where(self.minima["proved"][among], 0.0, room * weights)
        chosen: list[int] = []
        while len(chosen) < min(most, len(among)) and worth[k := int(worth.argmax())] > AT_JUNCTION:
            chosen.append(k)
            np.minimum(worth, distances(points, points[k]) * weights, out=worth)
        return among[chosen].tolist()


@dataclass
class Record:
    """The searches made so far. A find voids those near it, for they had all missed it."""

    points: list[complex] = field(default_factory=list)
    voted: list[bool] = field(default_factory=list)
    void: list[bool] = field(default_factory=list)
    rims: list[Edge] = field(default_factory=list)  # beyond these, another block is searching

    def include(self, other: "Record") -> None:
        self.points += other.points
        self.voted += other.voted
        self.void += other.void

    def void_near(self, plane: Plane, finds: Sequence[Place]) -> None:
        for z in _points(plane, finds).tolist():
            near = distances(np.array(self.points, dtype=np.complex128), z) < CLOSE
            self.void = (near | np.array(self.void, dtype=bool)).tolist()


class Tally:
    """Where a boundary leaves by a rim, each search counts again at its image beyond that exit."""

    def __init__(self, sites: Sites, record: Record) -> None:
        self.sites = sites
        self.votes, self.searches, self.spent = np.zeros((3, len(sites.points)), dtype=np.int64)
        self.nearest = np.full(len(sites.points), np.inf)
        on_rims = [sites.places[:, int(rim.along_c)] == rim.fixed for rim in record.rims]
        self._exits = sites.points[np.any(on_rims, axis=0)] if on_rims else sites.points[:0]
        for each in zip(record.points, record.voted, record.void, strict=True):
            self.add(*each)

    def add(self, z: complex, voted: bool, void: bool) -> None:
        apart = distances(self.sites.points, z)
        counts = (apart < 1).astype(np.int64)
        if not void and len(self._exits):
            way_out = distances(self._exits, z)
            if 0 < way_out.min() < 1:
                counts += distances(self.sites.points, 2 * self._exits[way_out.argmin()] - z) < 1
        self.spent += counts
        if not void:
            self.searches += counts
            self.votes += counts * voted
            np.minimum(self.nearest, apart, out=self.nearest)

    @property
    def visited(self) -> Flags:
        return self.nearest <= np.where(self.sites.at_junction, AT_JUNCTION, CLOSE)

    @property
    def settled(self) -> Flags:
        agreed = evidence.lacking(self.votes, self.searches) == 0
        return self.sites.minima["proved"] | (agreed & self.visited)


def distances(points: Points, z: complex) -> Array:
    steps = np.abs((points - z).view(np.float64))
    return np.maximum(steps[::2], steps[1::2])


def _points(plane: Plane, places: Sequence[Place]) -> Points:
    z, reach = np.array([point(plane, place) for place in places], complex), reach_of(plane)
    return z.real / reach.real + 1j * z.imag / reach.imag
