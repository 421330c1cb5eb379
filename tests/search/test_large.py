"""Networks too large to search."""

import numpy as np
import pytest
from witness import assert_honest, factors, t_rb, uniform

import lpcsweep
from lpcsweep.energies.squared.direct import direct_network
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.energies.squared.top import ideal_gas_top
from lpcsweep.model import exact
from lpcsweep.results import Status

C = factors(70, 2)


@pytest.mark.parametrize(
    ("T", "phase"),
    [(0.02, "ideal gas"), (0.9, "ideal gas")] + [(1.3, "reciprocal"), (1.9, "reciprocal")],
)
def test_a_point_is_solved_and_proved(T, phase):
    solution = lpcsweep.solve(correlation=C, T=T)
    assert_honest(solution)
    assert (solution.phase, solution.proved, solution.settled) == (phase, True, True)


@pytest.mark.parametrize("T", [1.4, 1.55, 2])
def test_the_direct_solution_is_what_the_search_finds(T):
    small = factors(10, 2)
    W = direct_network(small, T, 1e-5).A - np.eye(10)
    searched = lpcsweep.solve(correlation=small, T=T)
    assert np.trace(np.linalg.solve((W + np.eye(10)) @ (W + np.eye(10)).T, small)) == pytest.approx(
        searched.E, abs=1e-5
    )


def test_uniform_inputs_give_the_closed_forms():
    assert ideal_gas_top(Squared(uniform(80, 0.5))).T == pytest.approx(t_rb(80, 0.5), rel=1e-9)
    W = exact.symmetric_matrix(80, exact.symmetric_weight(80, 0.5, 1.4))
    assert lpcsweep.solve(80, 0.5, 1.4).W == pytest.approx(W, abs=1e-9)


def test_chi_is_the_slope_of_e_and_a_fixed_entropy_gives_the_same_network():
    cold, here, warm = (lpcsweep.solve(correlation=C, T=T) for T in (1.499, 1.5, 1.501))
    assert here.chi == pytest.approx((warm.E - cold.E) / 0.002, rel=1e-3)
    fixed = lpcsweep.solve(correlation=C, S=here.S)
    assert (fixed.S, fixed.E) == pytest.approx((here.S, here.E), abs=1e-8) and fixed.proved


def test_a_line_has_its_transition_and_goes_on_past_a_point_with_no_direct_solution():
    # At T = 1.6 two gains are nearly opposite, and no diagonal D makes the bound tight.
    C = factors(70, 1)
    sheet = lpcsweep.run_sweep({"correlation": C, "T": [0.5, 1, 1.25, 1.6]}, workers=1)[70]
    points = sheet.points
    assert points["status"].tolist() == [[0, 0, 0, Status.UNRESOLVED]]
    assert points["settled"].tolist() == points["proved"].tolist() == [[1, 1, 1, 0]]
    assert np.linalg.eigvals(points["W"][0, -1]).real.min() + 1 >= 1e-5
    assert points["F"][0, -1] > points["bound"][0, -1]
    top, doubt = sheet.transitions
    assert (doubt.kind, doubt.settled) == ("unresolved", False)
    assert (top.kind, top.below, top.above, top.settled) == (
        "continuous",
        "ideal gas",
        "reciprocal",
        True,
    )
    assert top.high - top.low < 1e-4 * top.T
    gaps = [lpcsweep.solve(correlation=C, T=T).gap for T in (top.low, top.high * 1.0001)]
    assert abs(gaps[0]) < 1e-11 and gaps[1] > 1e-8


def test_wiring_rules_hold_even_without_a_proof():
    solution = lpcsweep.solve(correlation=C, T=0.5, nonnegative=True)
    assert_honest(solution, nonnegative=True)
    assert solution.bound < solution.F < len(C) and not solution.settled


def test_a_point_just_past_the_kink_of_one_slack_unit_is_proved():
    C, T = factors(160, 0), 0.9
    network = direct_network(C, T, 1e-5)
    slack = network.gains == 0
    assert network.exact and slack.sum() > 3
    # What the active units leave unexplained; the first slack unit leaves at twice its variance.
    left = np.linalg.inv(np.linalg.inv(C)[np.ix_(slack, slack)])
    solution = lpcsweep.solve(correlation=C, T=2 * left.diagonal().min() * 1.0005)
    assert_honest(solution)
    assert solution.proved
