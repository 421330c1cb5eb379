"""What a finished mesh shows: its chords, junctions, regions and sites."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Records, pack
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.cells import Cell, Linking, Place
from lpcsweep.phases.boundaries.junctions import Junction, junction
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.sets import Sets
from lpcsweep.phases.boundaries.sites import sites_of

Integers = NDArray[np.int64]


class Drawing(NamedTuple):
    """What a mesh shows. Crossings go by their order in it, and regions by numbers of its own."""

    chords: Integers  # (k, 3): two crossings, and 1 if the lower side of one is the other's upper
    arms: Integers  # (k, 2): a crossing, and the junction that it runs to
    junctions: Array  # (k, 5): each a Junction
    regions: Integers  # of the cell's four corners, then of each crossing's lower and upper side
    faces: Integers  # (k, 2): its region or -1, and how many vertices it has
    vertices: Array  # (k, 2)
    site_places: Array  # (crossing, 2)
    site_minima: Records


def drawing_of(mesh: Mesh, linkings: dict[Cell, Linking], solving: bool) -> Drawing:
    plane = mesh.plane
    number = {id(x): k for k, x in enumerate(chain(*mesh.edges.values()))}
    chords = [
        # A walk round the rim meets the two ends of a chord from opposite sides.
        (number[id(a.crossing)], number[id(b.crossing)], a.forwards == b.forwards)
        for linking in linkings.values()
        for a, b in linking.chords
    ]
    spots = _regions(mesh, number, chords)
    labels: dict[object, int] = defaultdict(lambda: len(labels))
    sides = [(k, upper) for k in range(len(number)) for upper in (0, 1)]
    corners = [("node", place) for place in list(mesh.nodes)[:4]]
    regions = [labels[spots.of(spot)] for spot in (*corners, *sides)]
    junctions: list[Junction] = []
    arms: list[tuple[int, int]] = []
    faces, vertices = [], []
    for cell, linking in linkings.items():
        hub: Place | None = None
        if linking.loose or not linking.consistent:
            arms += [(number[id(gate.crossing)], len(junctions)) for gate in linking.loose]
            junctions.append(junction(plane, cell, linking, solving))
            hub = junctions[-1][:2]
        for gate, outline in linking.faces:
            spot = (number[id(gate.crossing)], gate.forwards) if gate else ("node", cell.corners[0])
            faces.append(
                (labels.get(spots.of(spot), -1) if linking.consistent else -1, len(outline))
            )
            vertices += [place or hub for place in outline]
    sites = sites_of(plane, mesh.edges) if solving else []
    return Drawing(
        np.array(chords, dtype=np.int64).reshape(-1, 3),
        np.array(arms, dtype=np.int64).reshape(-1, 2),
        np.array(junctions, dtype=np.float64).reshape(-1, len(Junction._fields)),
        np.array(regions, dtype=np.int64),
        np.array(faces, dtype=np.int64),
        np.array(vertices, dtype=np.float64),
        np.array([site.place for site in sites], dtype=np.float64).reshape(-1, 2),
        pack([site.best for site in sites], plane.n),
    )


def _regions(mesh: Mesh, number: dict[int, int], chords: list[tuple[int, int, bool]]) -> Sets:
    """Nodes and sides of crossings, joined wherever no transition lies between them."""
    spots, keys = Sets(), {place: mesh.key(place) for place in mesh.nodes}
    for edge, crossings in mesh.edges.items():
        first, last = ((("node", end), keys[end]) for end in edge.ends)
        spots.join_along(first, [(number[id(x)], x) for x in crossings], last)
    for first_end, second_end, turned in chords:
        for upper in (0, 1):
            spots.join((first_end, upper), (second_end, upper ^ turned))
    return spots
