"""Where to divide the mesh: wherever a boundary bends, ends or meets another."""

import math
from collections import defaultdict
from collections.abc import Callable

from lpcsweep.phases.boundaries.cells import Cell, Place
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.tolerances import LONGEST_CHORD, SAG
from lpcsweep.settings import Grid
from lpcsweep.work import Run

# Cells divided at most, and one more for every four of the grid, times the effort. N=5 needs under
# a hundred; a non-negative one could use thousands. What stays open is reported as unresolved.
DIVISIONS = 600


def trace(mesh: Mesh, grid: Grid, run: Run) -> None:
    """Divide cells until every boundary is straight in each, and every junction is pinned down."""
    if not mesh.cells:
        return
    plane = mesh.plane
    width = grid.c[-1] - grid.c[0]
    height = plane.height(grid.levels[-1]) - plane.height(grid.levels[0])

    def on_page(place: Place) -> complex:
        return complex(place[0] / width, plane.height(place[1]) / height)

    left = math.ceil((DIVISIONS + len(mesh.cells) // 4) * max(plane.settings.effort, 1))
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
        wanted.sort(key=lambda cell: cell.left - cell.right)  # the widest first
        mesh.divide(wanted[:left], run)
        left -= len(wanted)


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
