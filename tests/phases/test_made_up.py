"""Tracing on made-up branches, whose diagrams are known exactly. Here h is ln T."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.family import Blend
from lpcsweep.model.minimum import Evidence, Minimum, Slopes, Structure, pack
from lpcsweep.phases.boundaries import diagram, graph, tracing, trials
from lpcsweep.phases.boundaries.atlas import Atlas
from lpcsweep.phases.boundaries.cells import Cell, Edge
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.seams import sow
from lpcsweep.phases.boundaries.survey import survey
from lpcsweep.phases.boundaries.tally import Record
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Path
from lpcsweep.phases.transitions.detect import phase_key, probe
from lpcsweep.phases.transitions.edges import grid_crossings
from lpcsweep.phases.transitions.locate import locate
from lpcsweep.search import family, minima
from lpcsweep.search.theory import Theory
from lpcsweep.settings import Config, Grid, Settings
from lpcsweep.work import run_here

STEP = 1e-5


class Unknown(Squared):
    theory = Theory()


FAMILY = Blend(Unknown, np.array([[1, 0.5, 0.2], [0.5, 1, 0.1], [0.2, 0.1, 1]]))


def network(x):
    return np.array([[0, x, 0], [0, 0, 0], [0, 0, 0.0]])


def flat(*branches):
    """Branch k has the weight k, and its own F(c, h). Each is a minimum everywhere."""

    def settle(c, h, x):
        k = round(x)
        return k, branches[k]

    return settle, range(len(branches))


def landau(c0, h0, tilt):
    """F = x⁴/4 − (c − c0) x²/2 − b x jumps along b = 0, from its critical point on."""

    def root(c, h, x):
        a, b = c - c0, h - h0 - tilt * (c - c0)
        roots = sorted(r.real for r in np.roots([1, 0, -a, -b]) if abs(r.imag) < 1e-12)
        return (roots[0] if len(roots) < 3 or x < roots[1] else roots[-1]), a, b

    def settle(c, h, x):
        x, a, b = root(c, h, x)

        def F(c_near, h_near):
            """To second order, so that differences never step over the end of the branch."""
            da, db = c_near - c, h_near - h - tilt * (c_near - c)
            response = (db + x * da) ** 2 / (3 * x * x - a)
            return x**4 / 4 - (a + da) * x * x / 2 - (b + db) * x - response / 2

        return x, F

    return settle, (-2, 2)


def posed(monkeypatch, landscape, known=None, lines=4, levels=4):
    """A plane on c from 0.2 to 0.8 and h from -1 to 0, whose grid knows the `known` starts."""
    settle, starts = landscape

    def polish(problem, W):
        c, T = 2 * problem.energy.C[0, 1], problem.level
        h = math.log(T)
        x, F = settle(c, h, W[0, 1])

        def S(c, h):
            return (F(c, h - STEP / 10) - F(c, h + STEP / 10)) / (STEP / 5) / math.exp(h)

        slopes = Slopes(
            (S(c, h + STEP) - S(c, h - STEP)) / (2 * STEP),
            (F(c + STEP / 10, h) - F(c - STEP / 10, h)) / (STEP / 5),
            (S(c + STEP, h) - S(c - STEP, h)) / (2 * STEP),
        )
        evidence = Evidence(True, False, 0, 1, 0)
        return Minimum(
            F(c, h), T, 1, S(c, h), network(x), 1, slopes, Structure(classes=3), evidence
        )

    def search(problem, *_, starts=starts):
        return minima.merge([], [polish(problem, network(x)) for x in starts])

    monkeypatch.setattr(
        minima, "solver", lambda problem: SimpleNamespace(polish=lambda W, *_: polish(problem, W))
    )
    monkeypatch.setattr(family, "dimension", lambda *_: 0)
    monkeypatch.setattr(trials, "search_once", search)
    grid = Grid(FAMILY, np.linspace(0.2, 0.8, lines), "T", np.exp(np.linspace(-1, 0, levels)))
    plane = Plane.of(grid, Config((grid,), Settings(restarts=1)))
    problems = [[plane.problem(c, T) for T in grid.levels] for c in grid.c]
    best = [[search(problem, starts=known or starts) for problem in line] for line in problems]
    return plane, grid, best


def traced(*how, **options):
    plane, grid, best = posed(*how, **options)
    found = [[pack(node, 3) for node in line] for line in best]
    atlas = Atlas(plane, grid, found, True)
    sow(atlas, [], run_here, atlas.wanting(grid_crossings(plane, grid, found, True, run_here)))
    _, settled = survey(atlas, found, Record(), run_here)
    keys = np.full(grid.shape, phase_key(plane.problem(0.2, 1), best[0][0][0]))
    return diagram.of_plane(
        plane, grid, graph.of_atlas(atlas, keys.tolist(), settled), np.full(grid.shape, "phase")
    )


def heights(boundary):
    return boundary.points[:, 0], np.log(boundary.points[:, 1])


@pytest.mark.parametrize("centre", [(0.5, -0.5), (0.4, -0.62), (0.45, -0.41)])
def test_a_closed_loop_is_found_even_if_it_touches_no_grid_line(monkeypatch, centre):
    def lead(c, h):
        return (c - centre[0]) ** 2 + ((h - centre[1]) / 2) ** 2 - 0.03**2

    drawn = traced(monkeypatch, flat(lambda c, h: 0, lead))
    (loop,) = drawn.boundaries
    assert loop.kind == "discontinuous" and loop.settled and not drawn.special_points
    assert (loop.points[0] == loop.points[-1]).all() and len(loop.points) > 12
    assert lead(*heights(loop)) == pytest.approx(0, abs=1e-7)
    assert len({patch.phase for patch in drawn.patches}) == 2 and drawn.crossings


def test_a_jump_that_fades_ends_in_a_critical_point(monkeypatch):
    drawn = traced(monkeypatch, landau(0.47, -0.55, 0.6))
    (jump,), (point,) = drawn.boundaries, drawn.special_points
    assert (jump.kind, point.kind) == ("discontinuous", "critical")
    assert abs(point.c - 0.47) <= point.c_error < 2e-4
    assert abs(point.level - math.exp(-0.55)) <= point.level_error
    c, h = heights(jump)
    assert h[1:] == pytest.approx(-0.55 + 0.6 * (c[1:] - 0.47), abs=1e-6)


def along_T(monkeypatch, landscape, c):
    """The crossings of a line from h = -1 to 0, and how many places were solved to find them."""
    plane, _, _ = posed(monkeypatch, landscape, None, 2, 2)
    path, places = Path(plane, False, c), set()
    ends = [probe(path, T, [network(x) for x in landscape[1]]) for T in (math.exp(-1), 1.0)]
    real = minima.descend
    monkeypatch.setattr(minima, "descend", lambda p, *rest: places.add(p.level) or real(p, *rest))
    return locate(path, ends), len(places)


@pytest.mark.parametrize("past", [1e-1, 1e-2, 1e-3, 1e-4, -1e-4, -1e-3, -1e-2])
@pytest.mark.parametrize("h", [-0.5, -0.537, -0.81])
def test_beside_a_critical_point_a_weak_jump_is_told_from_a_steep_curve(monkeypatch, past, h):
    crossings, _ = along_T(monkeypatch, landau(0.5, h + 1e-9, 0), 0.5 + past)
    assert [x.kind for x in crossings] == ["discontinuous"] * (past > 0)
    for x in crossings:
        assert math.log(x.x) == pytest.approx(h, abs=2e-7)
        assert (x.upper.S - x.lower.S) * x.x == pytest.approx(2 * math.sqrt(past), rel=0.1)


def test_a_jump_far_weaker_than_the_drift_of_s_takes_few_solves(monkeypatch):
    def lead(c, h):
        return -math.exp(h) + 1e-4 * (h + 0.3) * (h - 4)

    (jump,), solves = along_T(monkeypatch, flat(lambda c, h: -math.exp(h), lead), 0.5)
    assert math.log(jump.x) == pytest.approx(-0.3, abs=2e-7)
    assert solves < 10  # halving takes 23


def test_a_jump_that_stops_without_fading_is_unresolved(monkeypatch):
    def settle(c, h, x):
        """Left of c = 0.47 the two branches have one F, so no crossing shows there."""
        sign = 1 if x > 0 else -1
        return sign, lambda c, h: sign * (h + 0.55) if c > 0.47 else -abs(h + 0.55)

    real = minima.descend

    def blind(problem, W, *rest):
        found = real(problem, W, *rest)
        if problem.energy.C[0, 1] > 0.235:
            return found
        return found._replace(objective=0.0, S=0.0, W=network(1), slopes=Slopes(0, 0, 0))

    monkeypatch.setattr(minima, "descend", blind)
    kinds = {point.kind for point in traced(monkeypatch, (settle, (-1, 1))).special_points}
    assert "unresolved" in kinds and "critical" not in kinds


THREE = (
    lambda c, h: 0,
    lambda c, h: (c - 0.53) + 0.3 * (h + 0.42) + (c - 0.53) ** 2,
    lambda c, h: 0.2 * (c - 0.53) - (h + 0.42) + 0.5 * (h + 0.42) ** 2,
)


@pytest.mark.parametrize("shape", [(2, 2), (4, 5)])
def test_a_triple_point_meets_its_equations_to_its_stated_error(monkeypatch, shape):
    drawn = traced(monkeypatch, flat(*THREE), None, *shape)
    (point,) = drawn.special_points
    assert point.kind == "triple" and [b.kind for b in drawn.boundaries] == ["discontinuous"] * 3
    assert abs(point.c - 0.53) <= point.c_error < 1e-6
    assert abs(point.level - math.exp(-0.42)) <= point.level_error < 1e-6


def test_a_crossing_with_no_step_in_s_is_a_jump(monkeypatch):
    drawn = traced(monkeypatch, flat(lambda c, h: -h, lambda c, h: -h + 1e-3 * (c - 0.53)))
    (jump,) = drawn.boundaries
    assert jump.kind == "discontinuous" and not drawn.special_points
    assert jump.points[:, 0] == pytest.approx(0.53, abs=1e-6)
    assert all(abs(x.upper.S - x.lower.S) < 1e-8 for x in drawn.crossings)


@pytest.mark.parametrize("work", [0, math.inf], ids=["in parts", "whole"])
def test_a_basin_that_the_grid_never_met_is_found_at_a_junction(monkeypatch, work):
    monkeypatch.setattr(tracing, "WORK_IN_TASK", work)

    def fourth(c, h):
        return sum(branch(c, h) for branch in THREE) / 3 - 0.002

    drawn = traced(monkeypatch, flat(*THREE, fourth), known=(0, 1, 2))
    assert [point.kind for point in drawn.special_points] == ["triple"] * 3
    assert len(drawn.boundaries) == 6 and all(b.settled for b in drawn.boundaries)


@pytest.mark.parametrize("order", [1, -1])
def test_a_branch_that_one_part_finds_reaches_the_other_when_they_are_grafted(monkeypatch, order):
    landscape = flat(lambda c, h: 0, lambda c, h: h + 0.5 + 0.1 * c)
    plane, grid, best = posed(monkeypatch, landscape, (0,), 2, 2)
    cell = Cell(*grid.c, *grid.levels)
    nodes = dict(zip(cell.corners, (best[0][0], best[1][0], best[1][1], best[0][1]), strict=True))
    mesh = Mesh(plane, [cell], nodes, {side: [] for side in cell.sides})
    parts = [mesh.part(half) for half in mesh.divide(cell, Edge(False, 0.5, *grid.levels))]
    parts[0].plant(cell.corners[0], network(1))
    parts[1].divide(*parts[1].cells, Edge(True, 0.8, 0.5, 0.8))
    mesh.graft(parts[::order])
    places = sorted(x.place for crossings in mesh.edges.values() for x in crossings)
    exact = [(c, math.exp(-0.5 - 0.1 * c)) for c in (0.2, 0.5, 0.8)]
    assert len(mesh.cells) == 3 and np.array(places) == pytest.approx(np.array(exact), abs=1e-6)


def test_a_stretch_on_which_searches_fail_is_not_settled(monkeypatch):
    real = trials.try_sites

    def failing(plane, jobs):
        votes, *finds = real(plane, jobs)
        return votes & np.array([places[0, 0] < 0.6 for _, places, _ in jobs]), *finds

    monkeypatch.setattr(trials, "try_sites", failing)
    (jump,) = traced(monkeypatch, flat(lambda c, h: 0, lambda c, h: h + 0.5)).boundaries
    (stretch,) = jump.unsettled_stretches()
    assert not jump.settled and 0.54 < stretch[0, 0] < 0.65 and stretch[-1, 0] == 0.8
