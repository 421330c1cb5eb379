"""Search on the traced boundaries, and keep the grid points in step with what that finds."""

from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.newcomers import admit, newcomers
from lpcsweep.phases.boundaries.tally import Record
from lpcsweep.phases.boundaries.trials import search_boundaries
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.branches.agreement import Weights
from lpcsweep.phases.branches.carry import carry
from lpcsweep.phases.plane import Found, lowest
from lpcsweep.work import Run


def survey(
    atlas: Atlas, found: Found, record: Record, run: Run, weight: Weights = None
) -> tuple[Found, list[bool]]:
    """The grid's minima, with any lower ones that were met; and which crossings are settled."""
    plane, grid = atlas.plane, atlas.grid
    while True:
        settled = search_boundaries(atlas, record, run).tolist()
        limit = lowest(found, grid, clearly=True)
        offers = [(node, m.W) for node, m in atlas.corner_minima() if m.objective < limit[node]]
        if not offers:
            return found, settled
        grown = deepen.settle(plane, grid, carry(plane, grid, found, run, offers), run, weight)
        if not (lowest(grown, grid) < limit).any():
            return grown, settled
        admit(atlas, grown, list(newcomers(found, grown)), record, run)
        found = grown
