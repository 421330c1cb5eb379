"""Cutting a cell until each part holds only straight boundaries, or is a finest one."""

from functools import partial

from lpcsweep.phases.boundaries.cells import Cell, Edge, Gate, Linking, link
from lpcsweep.phases.boundaries.chords import are_joined, bend
from lpcsweep.phases.boundaries.geometry import extent, length, meeting, place_of, point
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.rivals import hides_a_rival
from lpcsweep.phases.boundaries.tolerances import CROWDED, SMALLEST_ISLAND
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.tolerances import UNCORRELATED
from lpcsweep.results import UNRESOLVED

# Around the place where the tangents meet, a cut leaves so many times their miss, and this share
# of the cell for their own bending.
MARGIN, BENDING = 3, 1 / 64


def unrefined(mesh: Mesh) -> dict[Cell, Linking]:
    """With the crossings paired by their phases alone, and nothing solved."""
    plane = mesh.plane

    def misfit(a: Gate, b: Gate, loose: int) -> float:
        # A thin band crosses the cell; pairing its two edges on one side would cut it in two.
        apart = point(plane, a.crossing.place) - point(plane, b.crossing.place)
        return (a.side == b.side) - 1 / (1 + abs(apart))

    return {cell: link(cell, mesh.gates(cell), misfit) for cell in mesh.cells}


def refined(mesh: Mesh, most_work: float) -> tuple[dict[Cell, Linking], list[Cell]]:
    """The cells that are finished, and the others. Past `most_work` it stops once there are
    several of those, since they can go on side by side.

    A cut has more crossings, and more branches to try at each, the more gates its cell has. So it
    counts as the square of their number.
    """
    plane = mesh.plane
    linkings: dict[Cell, Linking] = {}
    cuts: dict[Cell, Edge] = {}
    joined: dict[tuple[object, ...], bool] = {}

    def misfit(finest: bool, a: Gate, b: Gate, loose: int) -> float | None:
        fit = bend(plane, a, b)
        if fit > 1 and not finest:
            return None
        ends = sorted((g.crossing.place, id(g.crossing)) for g in (a, b))
        if (key := (*ends, loose > 2)) not in joined:
            joined[key] = are_joined(plane, a, b, among_others=loose > 2)
        return fit if joined[key] else None

    waiting, work = list(mesh.cells), 0
    while True:
        for cell in waiting:
            gates = mesh.gates(cell)
            finest = _halving(plane, cell, 1) is None or _is_noise(mesh, cell, gates)
            linking = link(cell, gates, partial(misfit, finest))
            if cut := _cut(mesh, cell, gates, linking):
                cuts[cell] = cut
            else:
                linkings[cell] = linking
        if not cuts or (work >= most_work and len(cuts) > 1):
            return {cell: linkings[cell] for cell in mesh.cells if cell in linkings}, list(cuts)
        mesh.changed.clear()
        work += len(mesh.gates(cell := next(iter(cuts)))) ** 2
        parts = mesh.divide(cell, cuts.pop(cell))
        stale = [old for old in (*linkings, *cuts) if any(map(old.borders, mesh.changed))]
        for old in stale:
            del (cuts if old in cuts else linkings)[old]
        waiting = [*parts, *stale]


def _is_noise(mesh: Mesh, cell: Cell, gates: list[Gate]) -> bool:
    """Where the polish fails all round a cell, cutting it would only find more failures."""
    if mesh.plane.family.is_faint(cell.right):
        return True
    failed = sum(not mesh.nodes[corner][0].evidence.converged for corner in cell.corners)
    return failed > 1 or sum(gate.crossing.kind == UNRESOLVED for gate in gates) > 3


def _cut(mesh: Mesh, cell: Cell, gates: list[Gate], linking: Linking) -> Edge | None:
    plane = mesh.plane
    if _is_noise(mesh, cell, gates):
        return None
    if linking.loose or not linking.consistent:
        halving = _halving(plane, cell, CROWDED if len(gates) > 3 else 1)
        return halving and (_aimed(plane, cell, linking.loose) or halving)
    if hides_a_rival(plane, cell, mesh.nodes, gates):
        return _halving(plane, cell, SMALLEST_ISLAND)
    return None


def _touches_zero(plane: Plane, cell: Cell) -> bool:
    return plane.family.ties_at_zero and cell.left <= 0 <= cell.right


def _halving(plane: Plane, cell: Cell, smallest: float) -> Edge | None:
    """The cut across the longer side, unless both are as short as they need to be."""
    size, (left, right, bottom, top) = extent(plane, cell), cell
    if _touches_zero(plane, cell) and right - left <= 2 * UNCORRELATED:
        size = 1j * size.imag
    if length(size) <= smallest:
        return None
    if size.real < size.imag:
        return Edge(True, plane.level((plane.height(bottom) + plane.height(top)) / 2), left, right)
    return Edge(False, 0.0 if left < 0 < right else (left + right) / 2, bottom, top)


def _aimed(plane: Plane, cell: Cell, loose: list[Gate]) -> Edge | None:
    """A cut that passes just by the junction, if the boundaries all point at one."""
    met = meeting(plane, [gate.crossing for gate in loose]) if len(loose) in (3, 4) else None
    if met is None or _touches_zero(plane, cell) or not cell.holds(place_of(plane, met[0])):
        return None
    (left, right, bottom, top), size = cell, extent(plane, cell)
    margin = max(MARGIN * met[1], BENDING * length(size), 0.45) * (1 + 1j)
    low, high = place_of(plane, met[0] - margin), place_of(plane, met[0] + margin)
    before = met[0] - margin - point(plane, (left, bottom))
    after = size - before - 2 * margin
    removed, cut = max(
        (before.real, Edge(False, low[0], bottom, top)),
        (after.real, Edge(False, high[0], bottom, top)),
        (before.imag, Edge(True, low[1], left, right)),
        (after.imag, Edge(True, high[1], left, right)),
    )
    return cut if removed > length(size) / 4 else None
