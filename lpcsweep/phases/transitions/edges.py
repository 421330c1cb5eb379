"""The transitions on every edge of the grid, along the level and along c."""

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Structure
from lpcsweep.model.sizes import methods_for
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.branches.agreement import Weights
from lpcsweep.phases.branches.carry import Offer, carry
from lpcsweep.phases.plane import Found, Plane, Tile, best_records, lowest, nodes_around, tiles
from lpcsweep.phases.transitions.coarse import read_off
from lpcsweep.phases.transitions.crossings import (
    UNKNOWN,
    Crossing,
    Path,
    pack_crossings,
    unpack_crossings,
)
from lpcsweep.phases.transitions.detect import named, suspicious
from lpcsweep.phases.transitions.locate import locate
from lpcsweep.phases.transitions.top import with_tops
from lpcsweep.results import UNRESOLVED
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

PASSES = 3  # how often a branch first seen between grid points sends the analysis back

Flags = NDArray[np.bool_]


def located(
    plane: Plane, grid: Grid, found: Found, refine: bool, run: Run, weight: Weights = None
) -> tuple[Found, list[Crossing]]:
    """The minima, with any lower ones that were met, and the crossings on the grid's edges."""
    solving = refine and plane.follows
    for passes_left in reversed(range(PASSES)):
        crossings = grid_crossings(plane, grid, found, solving, run)
        lower = _improved(plane, grid, found, crossings, run) if solving and passes_left else None
        if lower is None:
            break
        found = deepen.settle(plane, grid, lower, run, weight)
    doubtful = deepen.in_doubt(plane, grid, found, run)
    crossings = [
        x._replace(kind=UNRESOLVED, cause=UNKNOWN)
        if any(doubtful[node] for node in nodes_around(grid, x.place))
        else x
        for x in crossings
    ]
    return found, with_tops(plane, crossings, run) if refine and plane.large else crossings


def _improved(
    plane: Plane, grid: Grid, found: Found, crossings: list[Crossing], run: Run
) -> Found | None:
    """Offer both sides of each unresolved crossing to the grid. None unless a best one changed."""
    offers: list[Offer] = [
        (node, side.W)
        for x in crossings
        if x.kind == UNRESOLVED
        for node in nodes_around(grid, x.place)
        for side in (x.lower, x.upper)
    ]
    if not offers:
        return None
    trial = carry(plane, grid, found, run, offers)
    return trial if (lowest(trial, grid) < lowest(found, grid, clearly=True)).any() else None


def grid_crossings(
    plane: Plane, grid: Grid, found: Found, refine: bool, run: Run, wanted: Flags | None = None
) -> list[Crossing]:
    """On every edge, or on those `wanted`: first upwards from each point, then to its right."""
    tasks, wanted = [], np.ones((2, *grid.shape), dtype=bool) if wanted is None else wanted
    # Rules and uneven inputs bring many transitions, and on a line the searches at each are long.
    quick, even = methods_for(grid.n).quick, plane.family.even
    shape = plane.tile(grid) if plane.quick and plane.settings.wiring.free else None
    parts = [(wanted, shape or (1, 4 if quick or even else 1))]
    if refine and even and not quick:  # an edge with a change of phase is a long task by itself
        changes = wanted & _changes(grid, found)
        parts = [(changes & only, (1, 1)) for only in np.eye(2, dtype=bool)[..., None, None]]
        parts.append((wanted & ~changes, (1, 8)))
    for edges, shape in parts:
        for lines, levels in tiles(grid, shape):
            # A tile owns the edges that lead up and to the right from its points.
            if (owned := edges[:, lines, levels]).any():
                rimmed = slice(lines.start, lines.stop + 1), slice(levels.start, levels.stop + 1)
                tile = Tile.cut(grid, found, *rimmed)
                tasks.append((plane, tile, owned.copy(), refine, not grid.has_cells))
    results = run("locating", tile_crossings, tasks)
    return [crossing for result in results for crossing in unpack_crossings(result)]


def _changes(grid: Grid, found: Found) -> Flags:
    """The edges whose two ends differ in structure."""
    kinds = best_records(grid, found)[0][list(Structure._fields)]
    changes = np.zeros((2, *grid.shape), dtype=bool)
    changes[0, :, :-1], changes[1, :-1] = kinds[:, 1:] != kinds[:, :-1], kinds[1:] != kinds[:-1]
    return changes


def tile_crossings(plane: Plane, tile: Tile, owned: Flags, refine: bool, search: bool) -> Arrays:
    c, levels = tile.c.tolist(), tile.levels.tolist()
    upwards, rightwards = (set(map(tuple, np.argwhere(each).tolist())) for each in owned)
    ups, rights = [Path(plane, False, x) for x in c], [Path(plane, True, y) for y in levels]
    probes = {
        (i, j): named(ups[i], levels[j], minima)
        for (i, j), minima in tile.minima().items()
        if minima
    }
    crossings: list[Crossing] = []
    for (i, j), here in probes.items():
        edges = []
        if (i, j) in upwards and (above := probes.get((i, j + 1))):
            edges.append((ups[i], here, above))
        if (i, j) in rightwards and plane.family.continuous and (right := probes.get((i + 1, j))):
            edges.append((rights[j], here.at(c[i]), right.at(c[i + 1])))
        for path, a, b in edges:
            if not refine:
                crossings += read_off(path, a, b)
            elif suspicious(path, a, b):
                crossings += locate(path, (a, b), search=search and not path.along_c)
    return pack_crossings(crossings, plane.n)
