"""What a shard can measure of its blocks before they are stitched.

The last job makes the same calls wherever stitching has changed nothing, and finds them stored.
"""

import numpy as np

from lpcsweep.model.sizes import methods_for
from lpcsweep.phases.blocks.alone import Surveyed
from lpcsweep.phases.plane import Plane, Tile
from lpcsweep.phases.report.measure import measure_stretch, sides_of, stretches
from lpcsweep.phases.transitions.crossings import SMOOTH
from lpcsweep.settings import Grid
from lpcsweep.work import Run


def measure_early(plane: Plane, grid: Grid, part: Surveyed, run: Run) -> None:
    if methods_for(grid.n).quick:  # a task then measures too much to fit in a block
        return
    own, inside = part.block.own(grid), part.block.of(grid)
    tiles = [
        Tile.cut(inside, part.found, slice(i, i + 1), levels)
        for i in np.flatnonzero(own.any(axis=1)).tolist()
        for levels in stretches(grid.n, [0, int(own[i].sum())])
    ]
    # Threading gives other minima another W.
    run("measuring", measure_stretch, [(plane, t) for t in tiles if t.records["proved"].all()])
    crossings = (x for traced in part.traced.values() for x in traced.crossings)
    on_lines = [x for x in crossings if x.fixed in (inside.levels if x.along_c else inside.c)]
    if real := [x for x in on_lines if x.kind != SMOOTH]:
        sides_of(plane, real, run)
