import numpy as np
import pytest
from scipy.linalg import block_diag
from witness import HETEROGENEOUS, WIRING, assert_honest, factors

import lpcsweep
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search.minima import descend
from lpcsweep.search.proof import with_proof

C6 = np.array(HETEROGENEOUS["matrices"]["strong6"])
RING = np.abs(np.abs(np.subtract.outer(range(5), range(5))) - 2.5) == 1.5
RULES = {"mask": RING, "excitatory": [1, 3]}
SHORT = {"kappa_factor": 1.1, "epoch_trials": 500, "greedy_trials": 5000}


def assert_obeys(W, mask=None, excitatory=None):
    if mask is not None:
        assert not W[..., np.array(mask) == 0].any()
    if excitatory is not None:
        excites = np.isin(np.arange(W.shape[-1]) + 1, excitatory)
        assert (W[..., excites] <= 0).all() and (W[..., ~excites] >= 0).all()


@pytest.mark.parametrize("point", WIRING["points"], ids=lambda p: f"N{p['N']}-T{p['T']}")
def test_default_settings_reach_the_best_known_value(point):
    rules = {key: point[key] for key in ("mask", "excitatory") if key in point}
    solution = lpcsweep.solve(point["N"], point["c"], point["T"], seed=11, workers=1, **rules)
    assert_honest(solution)
    assert_obeys(solution.W, **rules)
    assert solution.F < point["F"] + 1e-6 and solution.settled


@pytest.mark.parametrize("T", [0.08, 0.6, 1.8])
def test_separate_modules_add_up(T):
    mask = block_diag(np.ones((3, 3)), np.ones((3, 3)))
    whole = lpcsweep.solve(correlation=C6, T=T, mask=mask)
    parts = [lpcsweep.solve(correlation=C6[k, k], T=T, workers=1) for k in (slice(3), slice(3, 6))]
    assert_obeys(whole.W, mask)
    assert whole.F == pytest.approx(sum(part.F for part in parts), abs=1e-8)


@pytest.mark.parametrize("level", [{"T": 0.1}, {"T": 2}, {"S": 0}], ids=str)
def test_a_feedforward_network_is_the_cholesky_factor(level):
    solution = lpcsweep.solve(correlation=C6, mask=np.tri(6, k=-1), restarts=2, **level)
    assert solution.S == pytest.approx(0, abs=1e-12)
    assert solution.E == pytest.approx((np.linalg.cholesky(C6).diagonal() ** 2).sum(), abs=1e-8)


@pytest.mark.parametrize("T", [0.1, 0.4])
def test_flipping_units_turns_nonnegative_weights_into_a_pattern_of_signs(T):
    C, signs = C6[:4, :4], np.outer(*2 * [[1, -1, -1, 1]])
    plain = lpcsweep.solve(correlation=C, T=T, nonnegative=True)
    flipped = lpcsweep.solve(correlation=C * signs, T=T, signs=signs)
    assert (flipped.W * signs >= 0).all() and plain.zero_weights > 0
    assert flipped.F == pytest.approx(plain.F, abs=1e-8)


def test_the_rules_hold_at_fixed_entropy_and_in_the_papers_recipe():
    C = factors(5, 1)
    exact = lpcsweep.solve(correlation=C, T=0.4, workers=1, **RULES)
    fixed = lpcsweep.solve(correlation=C, S=exact.S, workers=1, **RULES)
    annealed = lpcsweep.solve(correlation=C, T=0.4, recipe="paper", schedule=SHORT, **RULES)
    assert (fixed.E, fixed.T) == pytest.approx((exact.E, 0.4), abs=1e-7)
    assert -1e-14 < annealed.F - exact.F < 1e-2 and np.abs(annealed.W - exact.W).max() > 1e-10
    assert_obeys(np.array([exact.W, fixed.W, annealed.W]), **RULES)


def test_the_rules_hold_throughout_a_sweep_with_hysteresis():
    config = {"N": 5, "c": 0.7, "T": [0.2, 0.3, 0.45], "hysteresis": True} | RULES
    sheet = lpcsweep.run_sweep(config, workers=1)[5]
    for table in (sheet.points, sheet.minima, sheet.cooling, sheet.warming):
        assert_obeys(table["W"], **RULES)
    assert (sheet.cooling["F"] > sheet.points["F"] - 1e-9).all()


def test_units_that_are_wired_differently_are_not_alike():
    # Uncoupled, all three units have the same multiplier.
    solution = lpcsweep.solve(3, 0.0, 3.0, excitatory=[1], restarts=4)
    assert not solution.W.round(9).any() and solution._minimum.structure.classes == 2
    assert Wiring(excitatory=(1,)).exchangeable(3).tolist() == [[0, 0, 0], [0, 0, 1], [0, 1, 0]]


def test_a_gas_that_the_rules_confine_is_one_proved_phase():
    C = np.array(HETEROGENEOUS["matrices"]["weak8"])
    config = {"correlation": C, "T": [1.1, 1.25, 1.4], "nonnegative": True}
    sheet = lpcsweep.run_sweep(config, workers=1)[8]
    assert not sheet.transitions and sheet.points["proved"].all()
    assert {list(sheet.phases)[k] for k in sheet.points["phase"][0]} == {"confined gas"}
    assert sheet.points["gap"][0] == pytest.approx(
        -np.log(1 - C.min() ** 2) / 2 * sheet.grid.levels
    )


@pytest.mark.parametrize(("T", "ends_search"), [(2.0, True), (2.00001, False), (2.5, True)])
def test_a_bound_that_is_only_nearly_met_past_a_confined_gas_ends_no_search(T, ends_search):
    # Opposed inputs leave both weights at zero, which is a gas at T = 2 alone.
    problem = Problem(Squared(np.array([[1, -0.5], [-0.5, 1]])), T, wiring=Wiring(nonnegative=True))
    minimum = descend(problem, np.zeros((2, 2)))
    assert not minimum.W.any() and with_proof(problem, minimum).evidence.proved == ends_search
