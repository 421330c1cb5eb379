"""Boundaries, regions and special points, traced through a mesh."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from lpcsweep.phases.cells import Cell, Place, boundary_key, junction_kind
from lpcsweep.phases.mesh import Mesh
from lpcsweep.phases.work import Run
from lpcsweep.results import UNRESOLVED, Boundary, Patch, SpecialPoint
from lpcsweep.settings import Grid

# As shares of the whole picture: the longest chord, and how far one may be from its curve.
LONGEST_CHORD, SAG = 1 / 16, 5e-4
MOST_DIVISIONS = 4000  # what is still open after so many is reported as unresolved

Key = tuple[str, str, str, str]


def trace(mesh: Mesh, grid: Grid, run: Run) -> None:
    """Divide cells until every boundary is straight in each, and every junction is pinned down."""
    plane = mesh.plane
    width = grid.c[-1] - grid.c[0]
    height = plane.height(grid.levels[-1]) - plane.height(grid.levels[0])

    def on_page(place: Place) -> complex:
        return complex(place[0] / width, plane.height(place[1]) / height)

    left = MOST_DIVISIONS
    while left > 0:
        open_cells = {
            cell
            for cell, wiring in mesh.wirings.items()
            if wiring.loose or wiring.turns_back or not wiring.consistent
        }
        wanted = sorted(
            cell for cell in open_cells | _bent(mesh, on_page) if not mesh.is_finest(cell)
        )
        if not wanted:
            return
        mesh.divide(wanted[:left], run)
        left -= len(wanted)


def boundaries(mesh: Mesh) -> tuple[Boundary, ...]:
    links: dict[Key, dict[Place, list[Place]]] = defaultdict(lambda: defaultdict(list))
    for _, wiring in sorted(mesh.wirings.items()):
        pieces = [(a, b.place) for a, b in wiring.chords] + [(a, wiring.hub) for a in wiring.loose]
        for crossing, end in pieces:
            links[boundary_key(crossing)][crossing.place].append(end)
            links[boundary_key(crossing)][end].append(crossing.place)
    return tuple(
        Boundary(*key, np.array(curve)) for key in sorted(links) for curve in _chains(links[key])
    )


def patches(mesh: Mesh) -> tuple[Patch, ...]:
    """The faces of the cells that boundaries cut, and the other cells stacked into columns."""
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
    return tuple(Patch(phase, np.array(points)) for phase, points in faces)


def special_points(mesh: Mesh) -> tuple[SpecialPoint, ...]:
    points = []
    for cell, wiring in sorted(mesh.wirings.items()):
        kind = junction_kind(wiring.loose) if wiring.loose else None
        if not wiring.consistent or (kind and not mesh.is_finest(cell)):
            kind = UNRESOLVED
        if kind:
            phases = sorted({name for x in wiring.loose for name in (x.below, x.above)})
            errors = cell.right - cell.left, cell.top - cell.bottom
            points.append(SpecialPoint(*wiring.hub, kind, " | ".join(phases), *errors))
    return tuple(points)


def _bent(mesh: Mesh, on_page: Callable[[Place], complex]) -> set[Cell]:
    """Cells whose chord is long, or turns sharply into the next one."""
    bent = set()
    arms: dict[Place, list[tuple[Cell, complex]]] = defaultdict(list)
    for cell, wiring in mesh.wirings.items():
        for a, b in wiring.chords:
            chord = on_page(b.place) - on_page(a.place)
            arms[a.place].append((cell, chord))
            arms[b.place].append((cell, -chord))
            if abs(chord) > LONGEST_CHORD:
                bent.add(cell)
    for pair in arms.values():
        if len(pair) == 2 and pair[0][1] and pair[1][1]:
            (_, first), (_, second) = pair
            turn = -second / first
            curvature = 2 * abs(math.atan2(turn.imag, turn.real)) / (abs(first) + abs(second))
            bent |= {cell for cell, chord in pair if curvature * abs(chord) ** 2 / 8 > SAG}
    return bent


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
