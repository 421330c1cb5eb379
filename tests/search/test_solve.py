import numpy as np
import pytest
from witness import BEST_KNOWN, PUBLISHED, assert_honest, energy_and_entropy, uniform

import lpcsweep
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search.relabel import equivalent

SHORT = {"kappa_factor": 1.1, "epoch_trials": 500, "greedy_trials": 5000}


def label(point):
    return f"N{point['N']}-c{point.get('c')}-T{point['T']}{'-positive' * point['nonnegative']}"


@pytest.mark.parametrize("point", BEST_KNOWN["points"], ids=label)
def test_default_settings_reach_the_best_known_value(point):
    inputs = {"correlation": point["C"]} if "C" in point else {"N": point["N"], "c": point["c"]}
    solution = lpcsweep.solve(**inputs, T=point["T"], nonnegative=point["nonnegative"], seed=3)
    assert_honest(solution, nonnegative=point["nonnegative"])
    assert point["F"] + 1e-6 >= solution.F
    assert solution.converged


@pytest.mark.parametrize("matrix", PUBLISHED["matrices"], ids=lambda m: f"{m['phase']}{m['S']}")
def test_at_a_published_entropy_the_energy_is_no_higher(matrix):
    solution = lpcsweep.solve(matrix["N"], matrix["c"], S=matrix["S"], restarts=32)
    assert_honest(solution)
    assert abs(solution.S - matrix["S"]) < 1e-9
    assert solution.E <= matrix["E"] + 0.5 * 10 ** -len(str(matrix["E"]).split(".")[1])


def test_at_fixed_entropy_t_is_the_slope_of_e():
    low, middle, high = (lpcsweep.solve(5, 0.6, S=-5 + d, restarts=16) for d in (-1e-4, 0, 1e-4))
    assert (high.E - low.E) / 2e-4 == pytest.approx(middle.T, rel=1e-7)
    assert (high.E - low.E) / (high.T - low.T) == pytest.approx(middle.chi, rel=1e-5)


@pytest.mark.parametrize("S", [-1.0, -0.2, 0.1, 0.5])
def test_two_units_at_fixed_entropy_match_a_scan_of_their_one_variable(S):
    product, C = 1 - np.exp(-S), uniform(2, 0.8)
    scan = np.concatenate([np.geomspace(1e-2, 10, 2000), -np.geomspace(1e-2, 10, 2000)])
    least = min(energy_and_entropy(np.array([[0, w], [product / w, 0]]), C)[0] for w in scan)
    assert least - 1e-4 < lpcsweep.solve(2, 0.8, S=S, restarts=32).E <= least + 1e-12


@pytest.mark.parametrize("S", [-5.3, -6, 50])
def test_an_entropy_out_of_reach_is_refused(S):
    with pytest.raises(lpcsweep.InputError, match="cannot be reached"):
        lpcsweep.solve(5, 0.8, S=S, nonnegative=True, restarts=8)


def test_all_the_options_combine():
    C = BEST_KNOWN["points"][24]["C"]
    solution = lpcsweep.solve(correlation=C, S=-2, nonnegative=True, floor=0.2, restarts=16)
    assert_honest(solution, 0.2, nonnegative=True)
    assert abs(solution.S + 2) < 1e-9
    assert solution.response_time <= 5 + 1e-6


def test_a_proof_ends_the_search_and_nothing_else_does():
    proved, open_ = (
        lpcsweep.solve(6, 0.3, 0.5, restarts=40),
        lpcsweep.solve(5, 0.6, 0.2, restarts=40),
    )
    A = np.eye(6) + proved.W
    assert np.allclose(A @ A.T, 2 * uniform(6, 0.3) / 0.5, atol=1e-8)
    assert proved.proved and proved.restarts < 40
    assert not open_.proved and open_.restarts == 40 and 0 < open_.hits < 40


def test_a_seed_repeats_its_network_and_another_does_not():
    first, again, other = (lpcsweep.solve(5, 0.6, 0.2303, seed=seed).W for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_paper_recipe_is_left_unpolished():
    exact = lpcsweep.solve(3, 0.35, 0.1404, restarts=16)
    annealed = lpcsweep.solve(3, 0.35, 0.1404, recipe="paper", schedule=SHORT)
    assert_honest(annealed)
    assert 1e-11 < annealed.F - exact.F < 1e-3
    assert annealed.phase == "gamma4"


@pytest.mark.parametrize("case", PUBLISHED["all_ideal_gas_matrices"], ids=lambda case: case["T"])
def test_all_minima_lists_exactly_the_published_ideal_gases(case):
    listed = lpcsweep.solve(correlation=case["C"], T=case["T"], all_minima=True, restarts=8).minima
    gases = np.array([minimum.W for minimum in listed if minimum.proved])
    assert len(gases) == len(case["W"])
    for W in case["W"]:
        assert np.abs(gases - W).max(axis=(1, 2)).min() < 2e-4


def test_relabellings_and_families_are_listed_once():
    listed = lpcsweep.solve(5, 0.6, 0.2303, all_minima=True, restarts=64).minima
    assert [(m.phase, m.dimension) for m in listed[:3]] == [
        ("beta2", 2),
        ("gamma2", 0),
        ("gamma3", 0),
    ]
    # The rotations of five units, less one condition for each diagonal entry.
    assert lpcsweep.solve(5, 0.6, 0.45).dimension == 10 - 5


def test_a_relabelling_must_keep_c_and_the_wiring():
    W = np.random.default_rng(1).standard_normal((3, 3))
    swapped = W[[1, 0, 2]][:, [1, 0, 2]]
    assert equivalent(Problem(Squared(uniform(3, 0.2)), 1), W, swapped)
    assert not equivalent(Problem(Squared(np.diag([1.0, 2, 3])), 1), W, swapped)
    assert not equivalent(
        Problem(Squared(uniform(3, 0.2)), 1, wiring=Wiring(excitatory=(1,))), W, swapped
    )
    assert not equivalent(Problem(Squared(uniform(3, 0.2)), 1), W, W.T)


@pytest.mark.parametrize(
    ("n", "c", "T", "name"),
    [
        (2, 0.8, 1.6, "symmetric"),  # it touches the ideal-gas bound here
        (3, 0.9, 0.1, "gamma3"),
        (3, 0.9, 0.03, "gamma5"),
        (3, 0.2, 0.12, "gamma4"),
        (3, 0.99, 0.09, "delta"),
        (5, 0.98, 0.06, "delta"),
        (5, 0.4, 0.0978, "gamma1"),
        (5, 0.4, 0.04, "gamma4c"),
        (7, 0.8, 0.2, "cyclic, 3 pairs on the floor"),
        (10, 0.8, 0.106, "5e-5i, 2 pairs on the floor"),
    ],
)
def test_phases_are_named(n, c, T, name):
    assert lpcsweep.solve(n, c, T, restarts=32).phase == name


def test_solve_takes_one_point():
    with pytest.raises(lpcsweep.InputError, match="one point"):
        lpcsweep.solve(3, 0.5, [0.1, 0.2])
