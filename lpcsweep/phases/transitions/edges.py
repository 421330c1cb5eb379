"""The transitions on every edge of the grid, along the level and along c."""

from lpcsweep.model.sizes import methods_for
from lpcsweep.phases.plane import Found, Plane, Tile, tiles
from lpcsweep.phases.transitions.coarse import read_off
from lpcsweep.phases.transitions.crossings import Crossing, Path, pack_crossings, unpack_crossings
from lpcsweep.phases.transitions.detect import named
from lpcsweep.phases.transitions.locate import locate
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run


def grid_crossings(
    plane: Plane, grid: Grid, found: Found, refine: bool, run: Run
) -> list[Crossing]:
    tasks = []
    # Rules and uneven inputs bring many transitions, and on a line the searches at each are long.
    methods, few = methods_for(grid.n), plane.family.even and plane.settings.wiring.free
    levels_in_task = min(methods.tile[1], 8) if methods.quick or plane.family.even else 1
    for lines, levels in tiles(grid, None if few else (1, levels_in_task)):
        # A tile owns the edges that lead up and to the right from its points.
        with_rim = slice(lines.start, lines.stop + 1), slice(levels.start, levels.stop + 1)
        owned = lines.stop - lines.start, levels.stop - levels.start
        tasks.append((plane, Tile.cut(grid, found, *with_rim), owned, refine, not grid.has_cells))
    results = run("locating", tile_crossings, tasks)
    return [crossing for result in results for crossing in unpack_crossings(result)]


def tile_crossings(
    plane: Plane, tile: Tile, owned: tuple[int, int], refine: bool, search: bool
) -> Arrays:
    c, levels = tile.c.tolist(), tile.levels.tolist()
    probes = {
        (i, j): named(Path(plane, False, c[i]), levels[j], minima)
        for (i, j), minima in tile.minima().items()
        if minima
    }
    crossings: list[Crossing] = []
    for (i, j), here in probes.items():
        if i >= owned[0] or j >= owned[1]:
            continue
        edges = []
        if above := probes.get((i, j + 1)):
            edges.append((Path(plane, False, c[i]), here, above))
        if plane.family.continuous and (right := probes.get((i + 1, j))):
            edges.append((Path(plane, True, levels[j]), here.at(c[i]), right.at(c[i + 1])))
        for path, a, b in edges:
            crossings += (
                locate(path, (a, b), search=search and not path.along_c)
                if refine
                else read_off(path, a, b)
            )
    return pack_crossings(crossings, plane.n)
