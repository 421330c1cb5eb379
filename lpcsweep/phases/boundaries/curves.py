"""Boundaries, regions and special points, read off a mesh."""

from collections import defaultdict

import numpy as np

from lpcsweep.phases.boundaries.cells import Cell, Key, Place, boundary_key
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.results import Boundary, Patch


def boundaries(
    mesh: Mesh, junctions: list[Junction], unsettled: set[Place]
) -> tuple[Boundary, ...]:
    """One that passes through any of the `unsettled` crossings is not settled."""
    links: dict[Key, dict[Place, list[Place]]] = defaultdict(lambda: defaultdict(list))
    hubs = {cell: junction for junction in junctions for cell in junction.cells}
    for cell, wiring in sorted(mesh.wirings.items()):
        pieces = [(a, b.place) for a, b in wiring.chords]
        pieces += [(a, hubs[cell].place) for a in wiring.loose]
        for crossing, end in pieces:
            if not any(junction.absorbs(crossing) for junction in junctions):
                links[boundary_key(crossing)][crossing.place].append(end)
                links[boundary_key(crossing)][end].append(crossing.place)
    return tuple(
        Boundary(*key, np.array(curve), unsettled.isdisjoint(curve))
        for key in sorted(links)
        for curve in _chains(links[key])
    )


def patches(mesh: Mesh, junctions: list[Junction]) -> tuple[Patch, ...]:
    """The faces of the cells that boundaries cut, and the other cells stacked into columns."""
    junctions = [junction for junction in junctions if junction.slivers]
    columns: list[tuple[str, Cell]] = []
    faces = []
    for cell in sorted(mesh.cells):
        if cell in mesh.wirings:
            faces += mesh.wirings[cell].faces
            continue
        phase = mesh.phase(cell)
        if columns and columns[-1] == (
            phase,
            cell._replace(bottom=columns[-1][1].bottom, top=cell.bottom),
        ):
            cell = cell._replace(bottom=columns.pop()[1].bottom)
        columns.append((phase, cell))
    faces += [(phase, cell.corners) for phase, cell in columns]
    return tuple(Patch(_outside_name(*face, junctions), np.array(face[1])) for face in faces)


def _outside_name(phase: str, points: list[Place], junctions: list[Junction]) -> str:
    """A sliver inside a junction is drawn as one of the phases that meet there."""
    for junction in junctions:
        if phase in junction.slivers and all(map(junction.box.holds, points)):
            return junction.phases[0]
    return phase


def _chains(links: dict[Place, list[Place]]) -> list[list[Place]]:
    """Walk the links into curves: the open ones from an end, and then the loops."""
    curves = []
    for start in sorted(links, key=lambda place: (len(links[place]) % 2 == 0, place)):
        curve = [start]
        while links[curve[-1]]:
            step = links[curve[-1]].pop()
            links[step].remove(curve[-1])
            curve.append(step)
        if len(curve) > 1:
            curves.append(curve)
    return curves
