"""From the searches at the grid points to a finished sheet: the stages, in their order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lpcsweep.model.family import family_of
from lpcsweep.model.minimum import Records, pack
from lpcsweep.model.problem import Problem
from lpcsweep.phases.blocks.partition import blocks, is_traced
from lpcsweep.phases.blocks.stitch import whole_atlas, whole_grid
from lpcsweep.phases.boundaries import diagram, graph
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.diagram import Diagram
from lpcsweep.phases.branches import deepen, threads
from lpcsweep.phases.branches.agreement import agreement
from lpcsweep.phases.branches.ends import branch_table
from lpcsweep.phases.branches.hysteresis import cool_and_warm
from lpcsweep.phases.plane import Found, Plane, copied, nodes_around
from lpcsweep.phases.report import tables
from lpcsweep.phases.report.measure import measure, transitions
from lpcsweep.phases.transitions.crossings import JUMP, Crossing
from lpcsweep.phases.transitions.edges import located
from lpcsweep.results import Columns, Results, Sheet, Status
from lpcsweep.search.names import meaning
from lpcsweep.search.solution import Solution
from lpcsweep.settings import Config, Grid, Settings
from lpcsweep.work import Run, run_here


def analyse(grid: Grid, config: Config, searched: Sequence[Sequence[Records]], run: Run) -> Sheet:
    """Complete the minima, locate and link the transitions, and thread the minima into branches."""
    plane, settled = Plane.of(grid, config), None
    atlas: Atlas | None
    if is_traced(grid, config):
        joined, parts = whole_grid(plane, grid, blocks(grid, config), searched, run)
        seams = [part.block.levels[0] for part in parts]
        measured = partial(_measured, plane, grid, seams, run)
        # The cells seldom change the grid's minima, so those are measured meanwhile.
        stitched, early = run.both(
            partial(whole_atlas, plane, grid, joined, parts, run),
            partial(measured, joined),
        )
        found, atlas, settled = stitched
        found, parents, rows = early if found is joined else measured(found)
    else:
        found, parents, crossings = _along_edges(plane, grid, copied(searched), config.refine, run)
        if atlas := Atlas(plane, grid, found, False) if grid.has_cells else None:
            atlas.trace(atlas.wanting(crossings), run)
        rows = measure(plane, grid, found, run)
    if atlas:
        crossings = atlas.all_crossings()
    cuts = {
        nodes_around(grid, x.place)[0]
        for x in crossings
        if x.kind == JUMP and not x.along_c and x.fixed in grid.c
    }
    numbers = threads.number_branches(parents, cuts)
    rows |= {"branch": threads.in_rows(numbers)}
    branches, sheet = run.both(
        partial(branch_table, plane, grid, found, numbers, run, config.refine and plane.follows),
        partial(_drawn, plane, grid, config, found, rows, atlas or crossings, settled, run),
    )
    sheet = replace(sheet, branches=branches)
    if config.hysteresis and not plane.large:
        cooling, warming = (
            tables.protocol_table(grid, measure(plane, grid, states, run))
            for states in cool_and_warm(plane, grid, found, run)
        )
        sheet = replace(sheet, cooling=cooling, warming=warming)
    return sheet


def preview(grid: Grid, config: Config, searched: Sequence[Sequence[Records | None]]) -> Sheet:
    """The searches as they stand, with no analysis. None marks a point still to do."""
    nothing = pack([], grid.n)
    found = [[nothing if node is None else node for node in line] for line in searched]
    parents = [[np.full(len(node), -1) for node in line] for line in found]
    plane, numbers = Plane.of(grid, config), threads.number_branches(parents, set())
    rows = measure(plane, grid, found, run_here) | {"branch": threads.in_rows(numbers)}
    agreed = agreement(plane, grid, found).lacking == 0
    sheet = tables.sheet(grid, rows, deepen.doubtful(plane, grid, found), agreed)
    pending = np.array([[node is None for node in line] for line in searched])
    sheet.points["status"][pending] = Status.PENDING
    return replace(sheet, branches=branch_table(plane, grid, found, numbers, run_here, False))


def point_results(problem: Problem, settings: Settings, solution: Solution, text: str) -> Results:
    """One solved point as a sweep of that point alone."""
    family, c = family_of(problem.energy)
    names = () if family.continuous else ("C",)
    grid = Grid(
        family, np.array([c]), problem.axis, np.array([problem.level]), names, solution.units
    )
    minima = [each._minimum for each in solution.minima or (solution,) if each._minimum]
    config = Config((grid,), settings, text=text)
    return Results(config, (preview(grid, config, [[pack(minima, problem.n)]]),))


def _measured(
    plane: Plane, grid: Grid, seams: list[int], run: Run, found: Found
) -> tuple[Found, threads.Parents, Columns]:
    found, parents = threads.thread(plane, grid, found, run)
    return found, parents, measure(plane, grid, found, run, seams)


def _along_edges(
    plane: Plane, grid: Grid, found: Found, refine: bool, run: Run
) -> tuple[Found, threads.Parents, list[Crossing]]:
    """The minima, their branches and the crossings, where nothing is solved inside a cell."""
    if plane.follows:
        found = deepen.complete(plane, grid, found, run, deepen.shares(plane, grid))
    threaded, parents = threads.thread(plane, grid, found, run)
    found, crossings = located(plane, grid, threaded, refine, run)
    if found is not threaded:
        found, parents = threads.thread(plane, grid, found, run)
    return found, parents, crossings


def _drawn(
    plane: Plane,
    grid: Grid,
    config: Config,
    found: Found,
    rows: Columns,
    traced: Atlas | list[Crossing],
    settled: list[bool] | None,
    run: Run,
) -> Sheet:
    """The sheet with its names and its diagram. `settled` is None if no boundary was searched."""
    keys, own = tables.names_on_grid(grid, rows, "key"), tables.names_on_grid(grid, rows, "name")
    doubtful = deepen.in_doubt(plane, grid, found, run)
    agreed = agreement(plane, grid, found).lacking == 0
    crossings = traced.all_crossings() if isinstance(traced, Atlas) else traced
    if settled is None:
        settled = _resting_on(grid, crossings, tables.sheet(grid, rows, doubtful, agreed))
    if isinstance(traced, Atlas):
        drawn = diagram.of_plane(plane, grid, graph.of_atlas(traced, keys.tolist(), settled), own)
    else:
        crossings = [x._replace(settled=flag) for x, flag in zip(crossings, settled, strict=True)]
        drawn = diagram.of_lines(plane, graph.of_lines(grid, keys.tolist(), crossings), own)
    rows = rows | {"name": tables.branch_names(rows, drawn.names)}
    sheet = tables.sheet(grid, rows, doubtful, agreed)
    return _with_diagram(plane, sheet, drawn, config.refine and plane.follows, run)


def _resting_on(grid: Grid, crossings: list[Crossing], sheet: Sheet) -> list[bool]:
    """Where no boundary was searched, a crossing is only as settled as the grid points round it."""
    settled = sheet.points["settled"]
    return [
        x.settled
        and (
            (x.lower.evidence.proved and x.upper.evidence.proved)
            or all(settled[node] for node in nodes_around(grid, x.place))
        )
        for x in crossings
    ]


def _with_diagram(plane: Plane, sheet: Sheet, drawn: Diagram, refined: bool, run: Run) -> Sheet:
    # A thin phase may touch no grid point.
    between = sorted({name for x in drawn.crossings for name in (x.below, x.above)})
    return replace(
        sheet,
        phases=sheet.phases | {name: meaning(plane.theory, name, plane.n) for name in between},
        transitions=transitions(plane, drawn.crossings, refined, run),
        boundaries=drawn.boundaries,
        patches=drawn.patches,
        special_points=drawn.special_points,
    )
