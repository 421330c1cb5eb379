"""From the searches at the grid points to a finished sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array, Problem, uniform_value
from lpcsweep.phases.boundaries import curves
from lpcsweep.phases.boundaries.junctions import find_junctions
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.tracing import trace
from lpcsweep.phases.branches import deepen, threads
from lpcsweep.phases.branches.carry import Offer, carry
from lpcsweep.phases.branches.ends import branch_table
from lpcsweep.phases.branches.hysteresis import cool_and_warm
from lpcsweep.phases.plane import Found, Node, Plane, Records
from lpcsweep.phases.report import tables
from lpcsweep.phases.report.measure import measure, transitions
from lpcsweep.phases.transitions.crossings import JUMP, UNKNOWN, Crossing
from lpcsweep.phases.transitions.edges import grid_crossings
from lpcsweep.results import UNRESOLVED, Results, Sheet, Status
from lpcsweep.search.minima import SAME_OBJECTIVE, pack
from lpcsweep.search.names import meaning
from lpcsweep.search.solution import Solution
from lpcsweep.settings import Config, Grid, Settings
from lpcsweep.work import Run, run_here

PASSES = 3  # how often a branch first seen between grid points sends the analysis back


def analyse(grid: Grid, config: Config, searched: Sequence[Sequence[Records]], run: Run) -> Sheet:
    """Complete the minima, thread them into branches, and locate and link the transitions."""
    plane, found = Plane.of(grid, config), [list(line) for line in searched]
    refine = config.refine and plane.polished
    deepen.top_up(plane, grid, found, run)
    if plane.polished:
        carry(plane, grid, found, run)
        carry(plane, grid, found, run, deepen.repair(plane, grid, found, run))
    for passes_left in reversed(range(PASSES)):
        parents = threads.thread(plane, grid, found, run)
        crossings = grid_crossings(plane, grid, found, refine, run)
        if not (refine and passes_left and _improve(plane, grid, found, crossings, run)):
            break
    doubtful = deepen.doubtful(plane, grid, found)
    if not plane.polished:
        doubtful |= deepen.outdone(plane, grid, found, run)
    crossings = [
        _doubted(x) if any(doubtful[node] for node in _edge(grid, x)) else x for x in crossings
    ]
    cuts = {_edge(grid, x)[0] for x in crossings if x.kind == JUMP and not x.along_c}
    numbers = threads.number_branches(parents, cuts)
    sheet = _tabulate(plane, grid, found, numbers, doubtful, run, find_ends=refine)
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
    return replace(sheet, phases=phases, transitions=transitions(plane, crossings, refine, run))


def preview(grid: Grid, config: Config, searched: Sequence[Sequence[Records | None]]) -> Sheet:
    """The searches as they stand, with no analysis. None marks a point still to do."""
    nothing = pack([], grid.n)
    found = [[nothing if node is None else node for node in line] for line in searched]
    parents = [[np.full(len(node), -1) for node in line] for line in found]
    plane, numbers = Plane.of(grid, config), threads.number_branches(parents, set())
    doubtful = deepen.doubtful(plane, grid, found)
    sheet = _tabulate(plane, grid, found, numbers, doubtful, run_here, find_ends=False)
    pending = np.array([[node is None for node in line] for line in searched])
    sheet.points["status"][pending] = Status.PENDING
    return sheet


def point_results(problem: Problem, settings: Settings, solution: Solution, text: str) -> Results:
    """One solved point as a sweep of that point alone."""
    c = uniform_value(problem.C)
    matrices = problem.C[None] if c is None else None
    names = ("C",) if c is None else ()
    axes = np.array([c or 0.0]), problem.axis, np.array([problem.level])
    grid = Grid(problem.n, *axes, matrices, names, solution.units)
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
        boundaries=curves.boundaries(mesh, junctions),
        patches=curves.patches(mesh, junctions),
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
    numbers: threads.Numbers,
    doubtful: NDArray[np.bool_],
    run: Run,
    find_ends: bool,
) -> Sheet:
    rows, names = measure(plane, grid, found, run)
    rows["branch"] = np.concatenate([node for line in numbers for node in line])
    return Sheet(
        grid,
        tables.point_table(grid, rows, doubtful),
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


def _doubted(crossing: Crossing) -> Crossing:
    return crossing._replace(kind=UNRESOLVED, cause=UNKNOWN)


def _improve(plane: Plane, grid: Grid, found: Found, crossings: list[Crossing], run: Run) -> bool:
    """Offer both sides of each unresolved crossing to the grid. True if a best minimum changed."""
    offers: list[Offer] = [
        (node, side.W)
        for x in crossings
        if x.kind == UNRESOLVED
        for node in _edge(grid, x)
        for side in (x.lower, x.upper)
    ]
    if not offers:
        return False
    trial = [list(line) for line in found]
    carry(plane, grid, trial, run, offers)
    improved = bool((_lowest(trial) < _lowest(found, SAME_OBJECTIVE)).any())
    if improved:
        found[:] = trial
    return improved


def _lowest(found: Found, margin: float = 0) -> Array:
    """The best objective at each point, less a share of E."""
    best = [node[0] if len(node) else None for line in found for node in line]
    return np.array([np.inf if b is None else b["objective"] - margin * b["E"] for b in best])
