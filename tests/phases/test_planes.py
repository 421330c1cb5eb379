from collections import Counter
from functools import cache

import numpy as np
import pytest
from matplotlib.path import Path
from ruamel.yaml import YAML
from witness import DATA, circulant_end, log_grid, t_rb

import lpcsweep


@cache
def plane(n, lines, levels, seed=1, **options):
    c = {"start": 0.05, "stop": 0.99, "num": lines}
    config = {"N": n, "c": c, "T": log_grid(0.02, 2.2, levels), "seed": seed}
    return lpcsweep.run_sweep(config | options).sheets[0]


def outline(sheet):
    return Counter((b.kind, b.cause, b.first, b.second) for b in sheet.boundaries)


def area(points):
    x, y = points.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def test_two_units_have_their_tricritical_point_and_nothing_else():
    (point,) = plane(2, 5, 12).special_points
    assert point.kind == "tricritical"
    assert (point.c, point.level) == pytest.approx((2 / 3, 9 / 8), abs=1e-3)


@pytest.mark.parametrize("n", [3, 5])
def test_every_phase_of_the_paper_appears(n):
    names = {"alpha", "beta1", "beta2", "delta"} | {
        f"gamma{k}" for k in range(1, 7 if n == 3 else 5)
    }
    sheet = plane(n, 8, 16)
    assert names <= {patch.phase for patch in sheet.patches}
    assert "unresolved" not in {x.kind for x in sheet.transitions + sheet.special_points}


@pytest.mark.parametrize("n", [2, 3, 5])
def test_another_seed_and_a_finer_grid_give_the_same_diagram(n):
    coarse, fine = plane(n, 8, 16), plane(n, 15, 31, seed=2)
    assert outline(coarse) == outline(fine)
    assert [p.kind for p in coarse.special_points] == [p.kind for p in fine.special_points]
    for a, b in zip(coarse.special_points, fine.special_points, strict=True):
        assert (a.c, a.level) == pytest.approx((b.c, b.level), abs=2e-3)


@pytest.mark.parametrize("n", [3, 5])
def test_boundaries_follow_their_closed_forms(n):
    curves = {(b.first, b.second): b for b in plane(n, 8, 16).boundaries}
    for pair, form, kind in (
        (("alpha", "beta1"), t_rb, "continuous"),
        (("beta1", "beta2"), circulant_end, "continuous"),
        (("beta1", "gamma1"), circulant_end, "smooth"),
    ):
        c, T = curves[pair].points[1:-1].T
        assert curves[pair].kind == kind
        assert T == pytest.approx(form(n, c), rel=1e-6)


def test_the_edge_between_two_ideal_gases_is_no_transition():
    assert {"beta1", "gamma1"} not in [{t.above, t.below} for t in plane(5, 8, 16).transitions]


def test_patches_tile_the_plane_and_agree_with_fresh_searches():
    sheet, rng = plane(3, 8, 16), np.random.default_rng(1)
    assert sum(area(patch.points) for patch in sheet.patches) == pytest.approx(0.94 * 2.18)
    for c, T in zip(rng.uniform(0.05, 0.99, 40), np.exp(rng.uniform(-3.9, 0.7, 40)), strict=True):
        (name,) = {p.phase for p in sheet.patches if Path(p.points).contains_point((c, T))}
        assert name == lpcsweep.solve(3, c, T, restarts=16).phase


def test_without_refinement_no_special_point_is_claimed():
    sheet = plane(3, 8, 16, refine=False)
    assert sheet.boundaries
    assert {point.kind for point in sheet.special_points} == {"unresolved"}


def test_a_plane_of_one_phase_is_one_region():
    sheet = lpcsweep.run_sweep({"N": 5, "c": [0.5, 0.6], "T": [0.5, 0.6]}, workers=1)[5]
    assert {patch.phase for patch in sheet.patches} == {"beta1"}
    assert not (sheet.transitions or sheet.boundaries or sheet.special_points)


def test_the_branches_that_tie_at_zero_correlation_cross_there():
    config = {"N": 3, "c": [-0.1, 0, 0.1], "T": log_grid(0.1, 0.5, 5), "restarts": 12}
    sheet = lpcsweep.run_sweep(config, workers=1)[3]
    (jump,) = (b for b in sheet.boundaries if b.kind == "discontinuous")
    assert (jump.first, jump.second) == ("beta2", "gamma4")
    assert np.abs(jump.points[:, 0]).max() < 4e-3
    assert [point.kind for point in sheet.special_points] == ["multicritical"]


def test_each_region_has_one_name_but_for_the_two_ideal_gases():
    for n in (3, 5):
        smooth = {(b.first, b.second) for b in plane(n, 8, 16).boundaries if b.kind == "smooth"}
        assert smooth == {("beta1", "gamma1")}


def test_a_matrix_of_ones_blends_to_the_uniform_plane():
    axes = {"c": [0.5, 0.7], "T": log_grid(0.15, 2, 5)}
    uniform, blended = (
        lpcsweep.run_sweep(axes | inputs, workers=1)[5].transitions
        for inputs in ({"N": 5}, {"correlation": np.ones((5, 5))})
    )
    assert [(t.kind, t.below, t.above) for t in blended] == [
        (t.kind, t.below, t.above) for t in uniform
    ]
    assert [t.T for t in blended] == pytest.approx([t.T for t in uniform], rel=1e-6)


def test_most_of_the_demo_is_proved_and_the_rest_settled():
    demo = YAML().load((DATA.parents[1] / "configs" / "demo.yaml").read_text())
    sheet = lpcsweep.run_sweep(demo | {"refine": False})[5]
    points, names = sheet.points, np.array(list(sheet.phases))[sheet.points["phase"]]
    assert points["proved"].mean() >= 0.63 and points["settled"].all()
    assert points["proved"][np.isin(names, ["alpha", "gamma4c"])].all() and "gamma4c" in names
    assert not points["proved"][np.isin(names, ["beta2", "gamma2", "gamma3"])].any()
    assert (points["F"] > points["bound"] - 1e-12).all()


def test_a_jump_that_leaves_chi_and_the_structure_alone_is_seen_along_c_too():
    config = {"N": 5, "c": [0.4, 0.40625], "T": [0.3967, 0.40064, 0.4046], "nonnegative": True}
    sheet = lpcsweep.run_sweep(config).sheets[0]
    jumps = [t for t in sheet.transitions if t.kind == "discontinuous"]
    assert {t.along for t in jumps} == {"c", "T"}
    assert all(abs(t.dS) > 0.03 for t in jumps)
    assert not sheet.special_points
