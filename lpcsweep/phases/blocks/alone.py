"""One block by itself: complete its minima, trace its boundaries, and search on them."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from lpcsweep.model.minimum import Records
from lpcsweep.model.problem import Array
from lpcsweep.phases.blocks.partition import Block
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.cells import Edge
from lpcsweep.phases.boundaries.seams import sow
from lpcsweep.phases.boundaries.stored import Traced
from lpcsweep.phases.boundaries.survey import survey
from lpcsweep.phases.boundaries.tally import Record
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.branches.agreement import weights
from lpcsweep.phases.plane import Found, Node, Plane, Tile, in_lines
from lpcsweep.phases.transitions.edges import located
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run, run_here

STAGE = "surveying blocks"

Searched = Sequence[Sequence[Records]]


class Surveyed(NamedTuple):
    block: Block
    found: Found  # counted from the block's own corner
    traced: dict[Node, Traced]
    record: Record


def survey_blocks(
    plane: Plane, grid: Grid, blocks: list[Block], searched: Searched, run: Run
) -> list[Surveyed]:
    """Only the points of these blocks need to have been searched."""
    shares, tasks = deepen.shares(plane, grid), []
    for block in blocks:
        own, (lines, levels) = block.own(grid), (slice(r.start, r.stop) for r in block)
        tile, weight = Tile.cut(grid, searched, lines, levels), weights(plane, grid, *block, own)
        tasks.append((plane, tile, shares[lines, levels] * own, weight, _inner_sides(grid, tile)))
    # The tasks of a short block would cost more to send and to store than to run.
    short = all(plane.is_short(task[1].counts.shape) for task in tasks)

    def one(k: int) -> Surveyed:
        if short:
            (result,) = run(STAGE, survey_block, [tasks[k]])
        else:
            name = f"block {k + 1} of {len(tasks)}" * (len(tasks) > 1)
            result = run.job(name, survey_block, tasks[k])
        return _read(blocks[k], result)  # while the slower ones are still at work

    jobs = [partial(one, k) for k in range(len(tasks))]
    return run.side_by_side(jobs, STAGE if short else "")


def survey_block(
    plane: Plane, tile: Tile, shares: Array, weight: Array, rims: list[Edge], run: Run = run_here
) -> Arrays:
    """Near its rims it presumes that the next block searches as much, and with the same votes.

    Only the searches that were really made count once the blocks are stitched.
    """
    part = Grid(plane.family, tile.c, plane.axis, tile.levels)
    found = deepen.complete(plane, part, in_lines(tile.counts, tile.records), run, shares, weight)
    found, crossings = located(plane, part, found, True, run, weight)
    atlas, record = Atlas(plane, part, found, True), Record(rims=rims)
    sow(atlas, [], run, atlas.wanting(crossings))
    whole = Tile.cut(part, survey(atlas, found, record, run, weight)[0], slice(None), slice(None))
    return (
        whole.counts,
        whole.records,
        np.array([record.points, record.voted, record.void], dtype=np.complex128),
        np.array(list(atlas.traced), dtype=np.int64).reshape(-1, 2),
        *(array for each in atlas.traced.values() for array in (*each.stored, *each.drawing)),
    )


def _read(block: Block, result: Arrays) -> Surveyed:
    arrays, corner = iter(result), (block.lines[0], block.levels[0])
    counts, records, searches, cells = islice(arrays, 4)
    return Surveyed(
        block,
        in_lines(counts, records),
        {(i, j): Traced(arrays) for i, j in (cells + corner).tolist()},
        Record(searches[0].tolist(), *(searches[1:] != 0).tolist()),
    )


def _inner_sides(grid: Grid, part: Tile) -> list[Edge]:
    (left, right), (bottom, top) = part.c[[0, -1]].tolist(), part.levels[[0, -1]].tolist()
    sides = [Edge(False, c, bottom, top) for c in (left, right) if grid.c[0] < c < grid.c[-1]]
    inner = [y for y in (bottom, top) if grid.levels[0] < y < grid.levels[-1]]
    return sides + [Edge(True, y, left, right) for y in inner]
