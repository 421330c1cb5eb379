"""The whole plane from its blocks: each gets what the others found, and their evidence adds up."""

from itertools import product

import numpy as np

from lpcsweep.model.minimum import Records
from lpcsweep.phases.blocks.alone import Searched, Surveyed, survey_blocks
from lpcsweep.phases.blocks.partition import Block
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.newcomers import admit, newcomers, unknown
from lpcsweep.phases.boundaries.survey import survey
from lpcsweep.phases.boundaries.tally import Record
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.branches.carry import STEPS, Offer, carry
from lpcsweep.phases.plane import Found, Node, Plane, copied
from lpcsweep.settings import Grid
from lpcsweep.work import Run


def whole_grid(
    plane: Plane, grid: Grid, blocks: list[Block], searched: Searched, run: Run
) -> tuple[Found, list[Surveyed]]:
    """The grid's minima, and the blocks from which they come."""
    parts, found = survey_blocks(plane, grid, blocks, searched, run), copied(searched)
    for block, local, *_ in parts:
        for i, j in np.argwhere(block.own(grid)).tolist():
            found[block.lines[i]][block.levels[j]] = local[i][j]
    offers = [each for part in parts for each in _exchanged(grid, part.block, part.found, found)]
    return deepen.settle(plane, grid, carry(plane, grid, found, run, offers), run), parts


def whole_atlas(
    plane: Plane, grid: Grid, found: Found, parts: list[Surveyed], run: Run
) -> tuple[Found, Atlas, list[bool]]:
    """The minima, seldom with more; the meshes of the cells; and which crossings are settled."""
    atlas, record = Atlas(plane, grid, found, True), Record()
    news: list[tuple[Node, Records]] = []
    for part in parts:
        atlas.include(part.traced)
        atlas.unchecked -= set(product(*(side[1:-2] for side in part.block)))  # it has done those
        record.include(part.record)
        news += newcomers(part.found, found, (part.block.lines[0], part.block.levels[0]))
    admit(atlas, found, news, record, run)
    found, settled = survey(atlas, found, record, run)
    return found, atlas, settled


def _exchanged(grid: Grid, block: Block, local: Found, found: Found) -> list[Offer]:
    """At each point that another block owns, what either of the two lacks."""
    own, offers = block.own(grid), list[Offer]()
    for i, j in np.argwhere(~own).tolist():
        node = block.lines[i], block.levels[j]
        ours, theirs = local[i][j], found[node[0]][node[1]]
        offers += [(node, W) for W in unknown(ours, theirs)["W"]]
        lacking = unknown(theirs, ours)["W"]
        for di, dj in STEPS if len(lacking) else ():
            if 0 <= i + di < own.shape[0] and 0 <= j + dj < own.shape[1] and own[i + di, j + dj]:
                offers += [((node[0] + di, node[1] + dj), W) for W in lacking]
    return offers
