"""From the searches at the grid points to a finished sheet: the stages, in their order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.family import family_of
from lpcsweep.model.minimum import Records, pack
from lpcsweep.model.problem import Array, Problem
from lpcsweep.phases.boundaries import curves
from lpcsweep.phases.boundaries.junctions import find_junctions
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.regions import name_regions
from lpcsweep.phases.boundaries.tracing import trace
from lpcsweep.phases.branches import deepen, threads
from lpcsweep.phases.branches.agreement import agreement
from lpcsweep.phases.branches.carry import Offer, carry
from lpcsweep.phases.branches.ends import branch_table
from lpcsweep.phases.branches.hysteresis import cool_and_warm
from lpcsweep.phases.plane import Found, Plane, best_records, nodes_around
from lpcsweep.phases.report import tables
from lpcsweep.phases.report.measure import measure, transitions
from lpcsweep.phases.transitions.crossings import JUMP, UNKNOWN, Crossing
from lpcsweep.phases.transitions.edges import grid_crossings
from lpcsweep.phases.transitions.top import with_tops
from lpcsweep.results import UNRESOLVED, Results, Sheet, Status
from lpcsweep.search.names import meaning
from lpcsweep.search.solution import Solution
from lpcsweep.search.tolerances import SAME_OBJECTIVE
from lpcsweep.settings import Config, Grid, Settings
from lpcsweep.work import Run, run_here

PASSES = 3  # how often a branch first seen between grid points sends the analysis back

Flags = NDArray[np.bool_]


def analyse(grid: Grid, config: Config, searched: Sequence[Sequence[Records]], run: Run) -> Sheet:
    """Complete the minima, thread them into branches, and locate and link the transitions."""
    plane, found = Plane.of(grid, config), [list(line) for line in searched]
    refine = config.refine and plane.follows
    found = _completed(plane, grid, found, run)
    found, parents, crossings, doubtful = _locate(plane, grid, found, config.refine, run)
    cuts = {nodes_around(grid, x.place)[0] for x in crossings if x.kind == JUMP and not x.along_c}
    numbers = threads.number_branches(parents, cuts)
    rows = measure(plane, grid, found, run) | {"branch": threads.in_rows(numbers)}

    mesh = Mesh(plane, grid, found, tables.names_on_grid(grid, rows, "key"), crossings)
    if refine:
        trace(mesh, grid, run)
        doubtful |= _lowest(mesh.on_grid(), grid) < _lowest(found, grid, SAME_OBJECTIVE)
    own = tables.names_on_grid(grid, rows, "name")
    name_regions(mesh, dict(zip(mesh.grid_places(), own.ravel().tolist(), strict=True)))
    rows["name"] = tables.branch_names(rows, mesh.names_on_grid())

    sheet = tables.sheet(grid, rows, doubtful, agreement(plane, grid, found).lacking == 0)
    sheet = replace(sheet, branches=branch_table(plane, grid, found, numbers, run, refine))
    if config.hysteresis and not plane.large:
        cooling, warming = (
            tables.protocol_table(grid, measure(plane, grid, states, run))
            for states in cool_and_warm(plane, grid, found, run)
        )
        sheet = replace(sheet, cooling=cooling, warming=warming)
    return _with_transitions(sheet, mesh, refine, run)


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


def _completed(plane: Plane, grid: Grid, found: Found, run: Run) -> Found:
    for stage in (deepen.top_up, carry, deepen.settle, deepen.repair) if plane.follows else ():
        found = stage(plane, grid, found, run)
    return found


def _locate(
    plane: Plane, grid: Grid, found: Found, refine: bool, run: Run
) -> tuple[Found, threads.Parents, list[Crossing], Flags]:
    """The minima, their branches, the crossings on the grid's edges, and the points in doubt."""
    solving = refine and plane.follows
    for passes_left in reversed(range(PASSES)):
        found, parents = threads.thread(plane, grid, found, run)
        crossings = grid_crossings(plane, grid, found, solving, run)
        lower = _improved(plane, grid, found, crossings, run) if solving and passes_left else None
        if lower is None:
            break
        found = deepen.settle(plane, grid, lower, run)
    doubtful = deepen.doubtful(plane, grid, found)
    if not (plane.polished or plane.large):
        doubtful |= deepen.outdone(plane, grid, found, run)
    crossings = [
        x._replace(kind=UNRESOLVED, cause=UNKNOWN)
        if any(doubtful[node] for node in nodes_around(grid, x.place))
        else x
        for x in crossings
    ]
    if refine and plane.large:
        crossings = with_tops(plane, crossings, run)
    return found, parents, crossings, doubtful


def _improved(
    plane: Plane, grid: Grid, found: Found, crossings: list[Crossing], run: Run
) -> Found | None:
    """Offer both sides of each unresolved crossing to the grid. None unless a best one changed."""
    offers: list[Offer] = [
        (node, side.W)
        for x in crossings
        if x.kind == UNRESOLVED
        for node in nodes_around(grid, x.place)
        for side in (x.lower, x.upper)
    ]
    if not offers:
        return None
    trial = carry(plane, grid, found, run, offers)
    return trial if (_lowest(trial, grid) < _lowest(found, grid, SAME_OBJECTIVE)).any() else None


def _lowest(found: Found, grid: Grid, margin: float = 0) -> Array:
    """The best objective at each point, less a share of E."""
    best, solved = best_records(grid, found)
    return np.where(solved, best["objective"] - margin * best["E"], np.inf)


def _with_transitions(sheet: Sheet, mesh: Mesh, refined: bool, run: Run) -> Sheet:
    """With the mesh's crossings as transitions, and linked into boundaries where it has cells."""
    grid, settled = sheet.grid, sheet.points["settled"]

    def rests_on_settled(x: Crossing) -> bool:
        proved = x.lower.evidence.proved and x.upper.evidence.proved
        return x.settled and (proved or all(settled[k] for k in nodes_around(grid, x.place)))

    junctions = find_junctions(mesh)
    # On the grid's own lines every crossing is listed, even inside a junction.
    lines = set(grid.c.tolist())
    crossings = [
        x._replace(settled=bool(rests_on_settled(x)))
        for x in mesh.crossings()
        if (not x.along_c and x.fixed in lines) or not any(j.absorbs(x) for j in junctions)
    ]
    unsettled = {x.place for x in crossings if not x.settled}
    # A thin phase may touch no grid point.
    between = sorted({name for x in crossings for name in (x.below, x.above)})
    return replace(
        sheet,
        phases=sheet.phases | {name: meaning(mesh.plane.theory, name, grid.n) for name in between},
        transitions=transitions(mesh.plane, crossings, refined, run),
        boundaries=curves.boundaries(mesh, junctions, unsettled),
        patches=curves.patches(mesh, junctions),
        special_points=tuple(filter(None, (junction.special_point() for junction in junctions))),
    )
