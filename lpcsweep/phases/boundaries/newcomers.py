"""Minima that reach a grid point after the cells round it were traced."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np

from lpcsweep.model.minimum import Records, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.seams import sow
from lpcsweep.phases.boundaries.stored import Seed, pack_seeds, unpack_seeds
from lpcsweep.phases.boundaries.tally import Record, Sites
from lpcsweep.phases.boundaries.trials import winners
from lpcsweep.phases.plane import Found, Node, Plane
from lpcsweep.phases.transitions.crossings import Crossing
from lpcsweep.phases.transitions.edges import grid_crossings
from lpcsweep.search.minima import resolution, same_values
from lpcsweep.work import Arrays, Run

TARGETS = 24  # the sites in the cells round a point at which its newcomers may be tried
POINTS_IN_TASK = 400  # over N²

News = list[tuple[Node, Records]]


def unknown(minima: Records, known: Records) -> Records:
    if minima.tobytes() == known.tobytes():
        return minima[:0]
    others = unpack(known)
    new = [not any(same_values(m, other) for other in others) for m in unpack(minima)]
    return minima[new] if any(new) else minima[:0]


def newcomers(before: Found, after: Found, corner: Node = (0, 0)) -> Iterator[tuple[Node, Records]]:
    """`before` may be a part of the grid, which begins at `corner`."""
    for i, line in enumerate(before, corner[0]):
        for j, known in enumerate(line, corner[1]):
            if after[i][j] is not known and len(new := unknown(after[i][j], known)):
                yield (i, j), new


def admit(atlas: Atlas, found: Found, news: News, record: Record, run: Run) -> None:
    """Trace again wherever a newcomer wins: at its own point, on a boundary, or along an edge."""
    atlas.update(found)
    nodes = {node for node, _ in news}
    atlas.unchecked |= {cell for node in nodes for cell in atlas.around(node)} & atlas.traced.keys()
    jobs = (
        partial(_on_plain_edges, atlas, found, nodes, run),
        partial(_on_sites, atlas, found, news, run),
    )
    crossings, seeds = run.both(*jobs)
    for (i, j), best in atlas.corner_minima():
        if (i, j) in nodes and found[i][j]["objective"][0] < best.objective - resolution(best):
            seeds.append((atlas.place((i, j)), found[i][j]["W"][0]))
    record.void_near(atlas.plane, [place for place, _ in seeds])
    sow(atlas, seeds, run, atlas.wanting(crossings, nodes))


def _on_plain_edges(atlas: Atlas, found: Found, nodes: set[Node], run: Run) -> list[Crossing]:
    """The crossings on the sides of the cells that have no mesh, where they end at such a point."""
    wanted = np.zeros((2, *atlas.grid.shape), dtype=bool)
    for i, j in {cell for node in nodes for cell in atlas.around(node)} - atlas.traced.keys():
        for along_c, first, last in (
            (0, (i, j), (i, j + 1)),
            (0, (i + 1, j), (i + 1, j + 1)),
            (1, (i, j), (i + 1, j)),
            (1, (i, j + 1), (i + 1, j + 1)),
        ):
            wanted[along_c, *first] = first in nodes or last in nodes
    return grid_crossings(atlas.plane, atlas.grid, found, True, run, wanted)


def _on_sites(atlas: Atlas, found: Found, news: News, run: Run) -> list[Seed]:
    sites, jobs = Sites.of(atlas), []
    for (i, j), new in news:
        near = np.fromiter(
            chain(*(sites.of_cell.get(cell, ()) for cell in atlas.around((i, j)))), int
        )
        if targets := sites.spread(near, np.full(len(near), 9.0), TARGETS):
            place = np.array(atlas.place((i, j)))
            jobs.append((place, found[i][j][:1], new, sites.places[targets], sites.minima[targets]))
    size = max(1, POINTS_IN_TASK // atlas.plane.n**2)
    tasks = [(atlas.plane, tuple(jobs[k : k + size])) for k in range(0, len(jobs), size)]
    return [seed for arrays in run("offering", offer, tasks) for seed in unpack_seeds(*arrays)]


def offer(plane: Plane, jobs: tuple[tuple[Array, Records, Records, Array, Records], ...]) -> Arrays:
    seeds: list[Seed] = []
    for here, best, new, places, minima in jobs:
        targets = list(zip(map(tuple, places.tolist()), unpack(minima), strict=True))
        seeds += winners(plane, tuple(here.tolist()), unpack(best)[0], unpack(new), targets)
    return pack_seeds(seeds, plane.n)
