from functools import cache

import numpy as np
import pytest
from witness import (
    BEST_KNOWN,
    assert_valid,
    circulant_end,
    energy_and_entropy,
    log_grid,
    t_rb,
    uniform,
)

import lpcsweep
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.pipeline import analyse, preview
from lpcsweep.phases.plane import Plane
from lpcsweep.results import Status
from lpcsweep.search.point import search_point
from lpcsweep.work import run_here

SHORT = {"kappa_factor": 1.1, "epoch_trials": 1000, "greedy_trials": 10000}


def sweep(**config):
    return lpcsweep.run_sweep(config, workers=1).sheets[0]


@cache
def line(n, c, low=0.02, high=3, count=40, **options):
    return sweep(N=n, c=c, T=log_grid(low, high, count), seed=7, **options)


def known(n, c):
    return next(x for x in BEST_KNOWN["lines"] if (x["N"], x["c"]) == (n, c))["transitions"]


@pytest.mark.parametrize(
    "reference", BEST_KNOWN["lines"], ids=lambda x: f"{x['N']}-{x['c']}-{x['nonnegative']}"
)
def test_every_known_transition_is_found_and_no_other(reference):
    options = {"nonnegative": True} if reference["nonnegative"] else {}
    sheet = line(reference["N"], reference["c"], *reference["T_range"], **options)
    assert not sheet.points["status"].any()
    if reference["complete"]:
        assert len(sheet.transitions) == len(reference["transitions"])
    for wanted in reference["transitions"]:
        found = min(sheet.transitions, key=lambda t: abs(t.T - wanted["T"]))
        jump = wanted["kind"] == "discontinuous"
        assert found.T == pytest.approx(wanted["T"], rel=1e-4 if jump else 1e-3)
        assert found.kind == wanted["kind"]
        assert found.above == wanted.get("above", found.above)
        assert found.below == wanted.get("below", found.below)
        assert not jump or found.high - found.low < 1e-6 * found.T


@pytest.mark.parametrize(("n", "c"), [(3, 0.35), (5, 0.6), (5, 0.8)])
def test_closed_forms_lie_inside_their_brackets(n, c):
    *_, floor, top = line(n, c).transitions
    for found, T, cause in (
        (top, t_rb(n, c), "symmetry change"),
        (floor, circulant_end(n, c), "floor"),
    ):
        assert found.low <= T <= found.high
        assert found.T == pytest.approx(T, rel=1e-6)
        assert found.cause == cause
    assert (floor.chi_above, floor.chi_below) == pytest.approx((n / 2, (n - 1) / 2), abs=1e-5)


def test_the_networks_beside_a_jump_tie_in_f_and_differ_as_stored():
    for jump in (t for t in line(5, 0.6).transitions if t.kind == "discontinuous"):
        assert_valid(np.array([jump.W_above, jump.W_below]))
        above, below = (
            energy_and_entropy(W, uniform(5, 0.6)) for W in (jump.W_above, jump.W_below)
        )
        assert np.subtract(above, below) == pytest.approx((jump.dE, jump.dS), abs=1e-6)
        assert jump.dE == pytest.approx(jump.T * jump.dS, abs=1e-6)


def test_one_grid_interval_gives_up_all_its_transitions():
    found = [t.T for t in line(3, 0.35, count=2).transitions]
    assert found == pytest.approx(sorted(t["T"] for t in known(3, 0.35)), rel=1e-4)


def test_a_phase_between_two_points_of_one_other_phase_is_found():
    narrow = sweep(N=5, c=0.8, T=[0.18, 0.226], floor=0.3, restarts=32).transitions
    fine = sweep(N=5, c=0.8, T=log_grid(0.18, 0.226, 20), floor=0.3, restarts=8).transitions
    assert (len(fine), fine[0].below, fine[-1].above) == (2, "gamma3", "gamma3")
    assert [t.T for t in narrow] == pytest.approx([t.T for t in fine], rel=1e-6)


def test_rotation_among_alike_units_is_a_kink():
    (kink,) = sweep(N=4, c=0.5, T=[0.24, 0.253]).transitions
    # The three exciters start to circulate once their two modes, 1 − w = 2, can fill 2(1 − c)/T.
    assert kink.T == pytest.approx(0.25, rel=1e-4)
    assert (kink.cause, kink.chi_below - kink.chi_above) == (
        "symmetry change",
        pytest.approx(1, abs=1e-2),
    )


def test_a_boundary_parallel_to_the_t_axis_is_found_along_c():
    (found,) = sweep(N=5, c=[0.8, 0.9], T=0.05).transitions
    assert (found.along, found.kind, found.below) == ("c", "continuous", "gamma3")
    for W, interchangeable in ((found.W_below, True), (lpcsweep.solve(5, 0.9, 0.05).W, False)):
        a, b = np.argsort(W.sum(axis=0))[:2]
        assert (abs(W[:, a].sum() - W[:, b].sum()) < 1e-2) == interchangeable


@pytest.mark.parametrize(
    "options", [{"refine": False}, {"recipe": "paper", "schedule": SHORT}], ids=["coarse", "paper"]
)
def test_the_grid_alone_brackets_each_transition(options):
    for n, c in ((2, 0.6), (2, 0.8)):
        sheet = sweep(N=n, c=c, T=log_grid(0.05, 3, 40), **options)
        (found,), (wanted,) = sheet.transitions, known(n, c)
        assert found.kind == wanted["kind"]
        assert found.low < wanted["T"] < found.high
        assert np.searchsorted(sheet.grid.levels, [found.low, found.high]).tolist() == [
            (k := int(np.searchsorted(sheet.grid.levels, wanted["T"]))) - 1,
            k,
        ]


def test_the_grid_alone_sees_even_a_tiny_jump():
    found = line(5, 0.6, refine=False, restarts=16).transitions
    assert [t.kind for t in reversed(found)] == [t["kind"] for t in known(5, 0.6)]


def test_w_moves_smoothly_along_every_branch():
    minima = line(5, 0.6).minima
    assert_valid(minima["W"])
    for branch in np.unique(minima["branch"]):
        A = minima["W"][minima["branch"] == branch] + np.eye(5)
        steps = np.linalg.norm(np.diff(A, axis=0), axis=(1, 2)) / np.linalg.norm(A[1:], axis=(1, 2))
        assert (steps < 0.45).all()


def test_the_metastable_symmetric_branch_of_two_units_ends_at_its_instability():
    sheet = line(2, 0.8, 0.05, 3)
    row = list(sheet.branches["branch"]).index(sheet.points["branch"][0, -1])
    assert (sheet.branches["low_end"][row], sheet.branches["high_end"][row]) == ("unstable", "grid")
    assert sheet.branches["low"][row] == pytest.approx(t_rb(2, 0.8), rel=2e-3)


def test_a_basin_found_at_one_point_is_found_at_all():
    config = lpcsweep.run_sweep(
        {"N": 5, "c": 0.6, "T": log_grid(0.1, 0.2, 45), "restarts": 8}, workers=1
    )
    config, truth = config.config, config.sheets[0].points["F"]
    (grid,) = config.grids
    plane = Plane.of(grid, config)
    everything = [search_point(plane.problem(0.6, T), config.settings, 12) for T in grid.levels]
    found = [[node if j == 44 else node[node["classes"] == 1] for j, node in enumerate(everything)]]
    assert deepen.doubtful(plane, grid, found)[0, 43]
    assert preview(grid, config, found).points["status"][0, 43] == Status.UNRESOLVED
    assert analyse(grid, config, found, run_here).points["F"] == pytest.approx(truth, abs=1e-9)


def test_nonnegative_weights_drop_near_0_129_with_an_open_loop():
    T = {"start": 0.12, "stop": 0.14, "step": 0.001}
    sheet = sweep(N=5, c=0.8, T=T, nonnegative=True, hysteresis=True)
    (drop,) = sheet.transitions
    assert (drop.kind, drop.T) == ("discontinuous", pytest.approx(0.1288, abs=2e-4))
    assert_valid(sheet.cooling["W"], nonnegative=True)
    assert (sheet.cooling["E"] - sheet.warming["E"]).max() > 0.01
    for protocol in (sheet.cooling, sheet.warming):
        assert (protocol["F"] > sheet.points["F"] - 1e-8).all()


def test_a_sweep_in_entropy_covers_what_a_sweep_in_t_jumps_over():
    sheet = sweep(N=5, c=0.6, S={"start": -4.4, "stop": -4.1, "step": 0.02}, restarts=16)
    (crossing,) = sheet.transitions
    jump = next(t for t in line(5, 0.6).transitions if t.above == "beta2")
    assert abs(crossing.S - jump.S) < jump.dS / 2
    for W, S in zip(sheet.points["W"][0], sheet.grid.levels, strict=True):
        assert energy_and_entropy(W, uniform(5, 0.6))[1] == pytest.approx(S, abs=1e-9)


def test_an_entropy_that_no_network_has_is_reported_as_failed():
    sheet = sweep(N=5, c=0.8, S=[-5.3, -4], nonnegative=True, restarts=8)
    assert sheet.points["status"].tolist() == [[Status.FAILED, Status.OK]]
    assert np.isnan(sheet.points["E"][0, 0]) and not sheet.transitions


def test_a_kink_right_on_a_grid_point_is_reported_once():
    # With w21 = 0, E is least at w12 = c; the bound on w21 binds from T = 2(1 − c²) down.
    (kink,) = sweep(N=2, c=0.6, T=[1.27, 1.28, 1.29], nonnegative=True, restarts=16).transitions
    assert (kink.cause, kink.T) == ("zero weight", pytest.approx(2 * (1 - 0.36), rel=1e-6))


def test_one_pair_leaves_a_jordan_block_of_four_at_a_kink():
    (kink,) = sweep(N=10, c=0.75, T=[0.022, 0.023], restarts=4).transitions
    assert (kink.kind, kink.cause) == ("continuous", "floor")
    for W, pairs in ((kink.W_below, 4), (lpcsweep.solve(10, 0.75, 0.023, restarts=8).W, 3)):
        assert np.count_nonzero(np.linalg.eigvals(W).real + 1 < 1e-3) == 2 * pairs


def test_a_thin_phase_is_found_where_one_zero_weight_is_traded_for_another():
    rules = {"N": 5, "c": 0.938, "excitatory": [1, 2]}
    sheet = sweep(T=[0.09, 0.0925], **rules)
    low, high = sheet.transitions
    assert sheet.points["zero_weights"].tolist() == [[1, 1]]
    assert (low.cause, high.cause) == ("zero weight",) * 2 and high.T / low.T < 1.002
    between = lpcsweep.solve(T=(low.T + high.T) / 2, workers=1, **rules).W
    assert np.count_nonzero(between == 0) - 5 in (0, 2)


def test_a_cusp_at_zero_entropy_is_no_row_of_jumps():
    """Every feed-forward network has S = 0, and just above that T = dE/dS has no bound."""
    inputs = {"energy": "absolute", "feature": [1, 2, 3, 1], "c": 0.9, "excitatory": [1]}
    found = lpcsweep.run_sweep(inputs | {"S": [-0.05, 0, 0.02]}, workers=1)[4].transitions
    assert found and {t.kind for t in found} == {"continuous"}
