"""The whole plane: trace the boundaries, search on them, and keep the grid points in step."""

import numpy as np

from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.trials import Record, search_boundaries
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.branches.carry import carry
from lpcsweep.phases.plane import Found, lowest
from lpcsweep.work import Run


def survey(atlas: Atlas, found: Found, run: Run) -> tuple[Found, list[bool] | None]:
    """The grid's minima, with any lower ones that were met; and which crossings are settled.

    The second is None where nothing may be solved.
    """
    plane, grid, record = atlas.plane, atlas.grid, Record()
    atlas.begin(run)
    if not atlas.solving:
        return found, None
    while True:
        settled = search_boundaries(atlas, record, run).tolist()
        limit = lowest(found, grid, clearly=True)
        offers = [(node, m.W) for node, m in atlas.corner_minima() if m.objective < limit[node]]
        if not offers:
            return found, settled
        found = deepen.settle(plane, grid, carry(plane, grid, found, run, offers), run)
        if not (lower := np.argwhere(lowest(found, grid) < limit).tolist()):
            return found, settled
        places = [(grid.c.item(i), grid.levels.item(j)) for i, j in lower]
        atlas.sow(zip(places, [found[i][j]["W"][0] for i, j in lower], strict=True), run)
