"""From the searches at the grid points to a finished sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpcsweep.model.problem import Problem, uniform_value
from lpcsweep.phases import boundaries, branches, deepen, tables
from lpcsweep.phases.carry import Offer, carry
from lpcsweep.phases.crossings import JUMP, Crossing
from lpcsweep.phases.edges import grid_crossings
from lpcsweep.phases.ends import branch_table
from lpcsweep.phases.hysteresis import cool_and_warm
from lpcsweep.phases.junctions import find_junctions
from lpcsweep.phases.measure import measure, transitions
from lpcsweep.phases.mesh import Mesh
from lpcsweep.phases.plane import Found, Node, Plane, Records
from lpcsweep.phases.tracing import trace
from lpcsweep.phases.work import Run, run_here
from lpcsweep.results import UNRESOLVED, Results, Sheet, Status
from lpcsweep.search.minima import pack
from lpcsweep.search.names import meaning
from lpcsweep.search.solution import Solution
from lpcsweep.settings import Config, Grid, Settings

PASSES = 3  # how often a branch first seen between grid points sends the analysis back


def analyse(grid: Grid, config: Config, searched: Sequence[Sequence[Records]], run: Run) -> Sheet:
    """Complete the minima, thread them into branches, and locate and link the transitions."""
    plane, found = Plane.of(grid, config), [list(line) for line in searched]
    refine = config.refine and plane.polished
    if plane.polished:
        if config.settings.restarts is None:
            deepen.top_up(plane, grid, found, run)
        carry(plane, grid, found, run)
        carry(plane, grid, found, run, deepen.repair(plane, grid, found, run))
    for passes_left in reversed(range(PASSES)):
        parents = branches.thread(plane, grid, found, run)
        crossings = grid_crossings(plane, grid, found, refine, run)
        if not (refine and passes_left and _improve(plane, grid, found, crossings, run)):
            break
    cuts = {_edge(grid, x)[0] for x in crossings if x.kind == JUMP and not x.along_c}
    sheet = _tabulate(plane, grid, found, parents, cuts, run, find_ends=refine)
    if config.hysteresis:
        cooling, warming = (
            tables.protocol_table(grid, measure(plane, grid, states, run)[0])
            for states in cool_and_warm(plane, grid, found, run)
        )
        sheet = replace(sheet, cooling=cooling, warming=warming)
    if grid.matrices is None and min(grid.shape) > 1:
        sheet, crossings = _map(plane, sheet, found, crossings, run if refine else None)
    # A thin phase may touch no grid point.
    between = sorted({name for x in crossings for name in (x.below, x.above)})
    phases = sheet.phases | {name: meaning(name, grid.n) for name in between}
    return replace(sheet, phases=phases, transitions=transitions(plane, crossings, refine))


def preview(grid: Grid, config: Config, searched: Sequence[Sequence[Records | None]]) -> Sheet:
    """The searches as they stand, with no analysis. None marks a point still to do."""
    nothing = pack([], grid.n)
    found = [[nothing if node is None else node for node in line] for line in searched]
    parents = [[np.full(len(node), -1) for node in line] for line in found]
    sheet = _tabulate(Plane.of(grid, config), grid, found, parents, set(), run_here, False)
    pending = np.array([[node is None for node in line] for line in searched])
    sheet.points["status"][pending] = Status.PENDING
    return sheet


def point_results(problem: Problem, settings: Settings, solution: Solution, text: str) -> Results:
    """One solved point as a sweep of that point alone."""
    c = uniform_value(problem.C)
    matrices = problem.C[None] if c is None else None
    names = ("C",) if c is None else ()
    grid = Grid(
        problem.n, np.array([c or 0.0]), problem.axis, np.array([problem.level]), matrices, names
    )
    minima = [each._minimum for each in solution.minima or (solution,) if each._minimum]
    config = Config((grid,), settings, text=text)
    return Results(config, (preview(grid, config, [[pack(minima, problem.n)]]),))


def _map(
    plane: Plane, sheet: Sheet, found: Found, crossings: list[Crossing], run: Run | None
) -> tuple[Sheet, list[Crossing]]:
    """Link the crossings into boundaries. With `run`, lines are added where they are needed."""
    names = np.array([*sheet.phases, UNRESOLVED])[sheet.points["phase"]].tolist()
    mesh = Mesh(plane, sheet.grid, found, names, crossings)
    if run is not None:
        trace(mesh, sheet.grid, run)
    junctions = find_junctions(mesh)
    mapped = replace(
        sheet,
        boundaries=boundaries.boundaries(mesh, junctions),
        patches=boundaries.patches(mesh, junctions),
        special_points=tuple(filter(None, (junction.special_point() for junction in junctions))),
    )
    # On the grid's own lines every crossing is listed, even inside a junction.
    lines = set(sheet.grid.c.tolist())
    return mapped, [
        x
        for x in mesh.crossings()
        if (not x.along_c and x.fixed in lines) or not any(j.absorbs(x) for j in junctions)
    ]


def _tabulate(
    plane: Plane,
    grid: Grid,
    found: Found,
    parents: branches.Parents,
    cuts: set[Node],
    run: Run,
    find_ends: bool,
) -> Sheet:
    numbers = branches.number_branches(parents, cuts)
    rows, names = measure(plane, grid, found, run)
    rows["branch"] = np.concatenate([node for line in numbers for node in line])
    return Sheet(
        grid,
        tables.point_table(grid, rows, deepen.doubtful(plane, grid, found)),
        {name: meaning(name, grid.n) for name in names},
        tables.minima_table(rows),
        branch_table(plane, grid, found, numbers, run if find_ends else None),
    )


def _edge(grid: Grid, crossing: Crossing) -> tuple[Node, Node]:
    """The grid points on either side of a crossing on one of the grid's own edges."""
    c, level = crossing.place
    i = int(np.searchsorted(grid.c, c, side="right")) - 1
    j = int(np.searchsorted(grid.levels, level, side="right")) - 1
    return (i, j), (i + 1, j) if crossing.along_c else (i, j + 1)


def _improve(plane: Plane, grid: Grid, found: Found, crossings: list[Crossing], run: Run) -> bool:
    """Offer both sides of each unresolved crossing to the grid. True if a best minimum changed."""
    offers: list[Offer] = [
        (node, side.W)
        for x in crossings
        if x.kind == UNRESOLVED
        for node in _edge(grid, x)
        for side in (x.lower, x.upper)
    ]
    trial = [list(line) for line in found]
    carry(plane, grid, trial, run, offers)
    improved = any(
        new is not old
        and len(new)
        and not (len(old) and new["objective"][0] >= old["objective"][0])
        for before, after in zip(found, trial, strict=True)
        for old, new in zip(before, after, strict=True)
    )
    if improved:
        found[:] = trial
    return improved
