"""What an anneal returns, in every mode."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.exact import ideal_gas_bound
from lpcsweep.model.network import eigenvalues
from lpcsweep.model.problem import Problem
from lpcsweep.model.quantities import energy, entropy, free_energy
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import metropolis
from lpcsweep.settings import Schedule

DATA = Path(__file__).parents[1] / "data"
BRIEF = Schedule(1e2, 1e6, 10.0, epoch_trials=100, greedy_trials=100, acceptance=0.25)
THOROUGH = Schedule(1e2, 1e9, 1.5, epoch_trials=2000, greedy_trials=2000, acceptance=0.25)


def anneal_from(start, problem, schedule, restarts=8):
    starts = np.tile(start, (restarts, 1, 1))
    return metropolis.anneal(problem, starts, np.arange(restarts), schedule)


def general_correlation(n):
    return np.cov(np.random.default_rng(n).normal(size=(n, 3 * n)) + np.linspace(-1, 1, 3 * n))


def ring(n, weight):
    return weight * np.roll(np.eye(n), 1, axis=0)


def problem_through(start, axis, C, **constraints):
    return Problem(Squared(C), float(entropy(start)) if axis == "S" else 0.1, axis, **constraints)


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("axis", ["T", "S"])
@pytest.mark.parametrize("floor", [1e-5, 0.4])
@pytest.mark.parametrize("n", [2, 3, 4, 5, 7, 10, 24])
def test_results_are_valid_and_better_than_the_start(each_path, n, floor, axis, nonnegative):
    start, C = ring(n, 0.5), general_correlation(n)
    problem = problem_through(start, axis, C, floor=floor, wiring=Wiring(nonnegative))
    W = anneal_from(start, problem, BRIEF, restarts=3)
    assert not W.diagonal(axis1=1, axis2=2).any()
    assert eigenvalues(W).real.min() >= floor - 1e-12
    assert not nonnegative or W.min() >= 0
    assert axis == "T" or abs(entropy(W) - problem.level).max() < 1e-10
    assert (free_energy(W, C, 0.1) < free_energy(start, C, 0.1)).all()


@pytest.mark.parametrize("axis", ["T", "S"])
def test_the_largest_network_improves_and_stays_valid(axis):
    start, C = ring(64, 0.99), uniform_correlation(64, 0.8)
    problem = problem_through(start, axis, C)
    W = anneal_from(start, problem, replace(BRIEF, epoch_trials=20, greedy_trials=20), restarts=2)
    assert eigenvalues(W).real.min() >= problem.floor
    assert axis == "T" or abs(entropy(W) - problem.level).max() < 1e-10
    assert (free_energy(W, C, 0.1) < free_energy(start, C, 0.1)).all()


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("axis", ["T", "S"])
@pytest.mark.parametrize("n", [2, 5, 7, 10])
def test_a_restart_does_not_depend_on_its_company(each_path, n, axis, nonnegative):
    start = ring(n, 0.9) * np.linspace(0.5, 1, n)
    problem = problem_through(start, axis, uniform_correlation(n, 0.8), wiring=Wiring(nonnegative))
    starts, seeds = np.array(5 * [start, start.T] + [start]), np.arange(11)
    together = metropolis.anneal(problem, starts, seeds, BRIEF)
    for chosen in ([9], [10, 3, 0]):
        apart = metropolis.anneal(problem, starts[chosen], seeds[chosen], BRIEF)
        np.testing.assert_array_equal(apart, together[chosen])
    assert len(np.unique(together, axis=0)) == len(seeds)


@pytest.mark.parametrize("n", [4, 5, 6])
def test_a_general_correlation_reaches_the_ideal_gas_bound(each_path, n):
    C = general_correlation(n)
    W = anneal_from(np.zeros((n, n)), Problem(Squared(C), 0.4), THOROUGH, restarts=4)
    assert free_energy(W, C, 0.4).min() == pytest.approx(ideal_gas_bound(C, 0.4), abs=1e-6)


@pytest.mark.parametrize(
    ("n", "T", "nonnegative"),
    [(2, 0.7, False), (3, 0.0464, False), (5, 0.2138, False), (5, 0.127, True)],
)
def test_annealing_alone_comes_close_to_the_best_known(n, T, nonnegative):
    points = json.loads((DATA / "best_known.json").read_text())["points"]
    (point,) = (p for p in points if (p["N"], p["T"], p["nonnegative"]) == (n, T, nonnegative))
    problem = Problem(Squared(uniform_correlation(n, point["c"])), T, wiring=Wiring(nonnegative))
    W = anneal_from(np.zeros((n, n)), problem, THOROUGH, restarts=32)
    # The non-negative optimum has two pairs coinciding on the floor, where annealing stalls.
    assert free_energy(W, problem.energy.C, T).min() == pytest.approx(
        point["F"], abs=1e-3 if nonnegative else 2e-5
    )


def test_weights_at_zero_do_not_freeze_the_others(each_path):
    # Only the first two units gain from inhibition, so 28 of the 30 weights end at zero.
    C = uniform_correlation(6, -0.1)
    C[0, 1] = C[1, 0] = 0.6
    pair = np.zeros((6, 6))
    pair[0, 1] = pair[1, 0] = 1
    least = minimize_scalar(lambda w: free_energy(w * pair, C, 1.5), bounds=(0, 0.9)).fun
    schedule = replace(THOROUGH, epoch_trials=500, acceptance=0.5)
    W = anneal_from(0 * pair, Problem(Squared(C), 1.5, wiring=Wiring(True)), schedule, restarts=4)
    assert free_energy(W, C, 1.5).max() < least + 1e-7


def test_a_non_negative_ring_evens_out_at_fixed_entropy(each_path):
    # No row or column can move by itself: each has one weight that holds the determinant.
    even, C = ring(3, 1.5), uniform_correlation(3, 0.0)
    uneven = even * np.array([2.0, 1.0, 0.5])
    W = anneal_from(
        uneven, problem_through(even, "S", C, wiring=Wiring(True)), THOROUGH, restarts=4
    )
    assert energy(W, C).max() < energy(even, C) + 1e-6


@pytest.mark.parametrize("product", [-3.0, 0.0, 0.05, 0.5])
def test_two_units_at_fixed_entropy_find_the_least_energy_of_a_scan(each_path, product):
    C, x = uniform_correlation(2, 0.8), np.linspace(-4, 4, 400_000)
    scan = (2 + x**2 + (product / x) ** 2 - 1.6 * (x + product / x)) / (1 - product) ** 2
    start = np.array([[0, 3.0], [product / 3, 0]])
    W = anneal_from(start, problem_through(start, "S", C), THOROUGH, restarts=4)
    assert energy(W, C).min() == pytest.approx(scan.min(), abs=1e-8)


def test_fixed_entropy_reaches_the_published_energy_without_drift():
    matrices = json.loads((DATA / "published.json").read_text())["matrices"]
    gamma2 = next(m for m in matrices if m["phase"] == "gamma2" and m["N"] == 5)
    signs = np.triu(np.ones((5, 5)), 1) - np.tril(np.ones((5, 5)), -1)
    scale = minimize_scalar(lambda a: abs(entropy(a * signs) - gamma2["S"]), (1, 2), tol=1e-14).x
    problem = Problem(Squared(uniform_correlation(5, gamma2["c"])), gamma2["S"], "S")
    W = anneal_from(scale * signs, problem, replace(THOROUGH, epoch_trials=10_000), restarts=16)
    assert abs(entropy(W) - gamma2["S"]).max() < 1e-10
    assert energy(W, problem.energy.C).min() < gamma2["E"] + 1e-4


def test_a_start_with_a_singular_leading_block_is_annealed_like_any_other(each_path):
    start = np.array([[0, 1, 1], [1, 0, 0], [-1, 1, 0.0]])
    C = uniform_correlation(3, 0.5)
    assert eigenvalues(start).real.min() > 0.1
    W = anneal_from(start, problem_through(start, "S", C), BRIEF)
    assert (energy(W, C) < energy(start, C)).all()
    assert abs(entropy(W) - entropy(start)).max() < 1e-10


def test_a_start_that_cannot_be_improved_comes_back_unchanged(each_path):
    optimum, hopeless = np.zeros((4, 4)), np.full((4, 4), 9.0) - 9 * np.eye(4)
    starts = np.array([optimum, hopeless])
    W = metropolis.anneal(Problem(Squared(np.eye(4)), 2.5), starts, [1, 2], BRIEF)
    np.testing.assert_array_equal(W, starts)


@pytest.mark.parametrize("n", [3, 5, 7])
def test_entropy_holds_among_huge_weights(each_path, n):
    start = 1e5 * (np.triu(np.ones((n, n)), 1) - np.tril(np.ones((n, n)), -1))
    problem = problem_through(start, "S", uniform_correlation(n, 0.6))
    W = anneal_from(start, problem, replace(BRIEF, epoch_trials=500), restarts=4)
    assert (start != W).any()
    assert abs(entropy(W) - problem.level).max() < 1e-9


@pytest.mark.parametrize("axis", ["T", "S"])
@pytest.mark.parametrize("n", [3, 5, 7])
def test_absent_weights_stay_zero_and_signs_hold(each_path, n, axis):
    rng = np.random.default_rng(n)
    mask, signs = (
        ring(n, 1) + ring(n, 1).T + (rng.random((n, n)) < 0.3),
        rng.integers(-1, 2, (n, n)),
    )
    start = 0.2 * (mask != 0) * np.where(signs, signs, 1) * (1 - np.eye(n))
    C = general_correlation(n)
    problem = problem_through(start, axis, C, wiring=Wiring.of(mask=mask, signs=signs))
    W = anneal_from(start, problem, BRIEF, restarts=3)
    assert not W[:, mask == 0].any() and (W * signs >= 0).all()
    assert axis == "T" or abs(entropy(W) - problem.level).max() < 1e-10
    assert (free_energy(W, C, 0.1) < free_energy(start, C, 0.1)).all()


def test_no_trial_is_spent_on_an_absent_weight(each_path):
    # One weight of 90 exists. Were trials dealt over all, these thirty would seldom move it.
    mask = np.zeros((10, 10))
    mask[3, 7] = 1
    problem = Problem(Squared(uniform_correlation(10, 0.8)), 0.1, wiring=Wiring.of(mask=mask))
    schedule = Schedule(1e6, 1e6, 2, epoch_trials=30, greedy_trials=0, single_share=1)
    assert (anneal_from(0 * mask, problem, schedule)[:, 3, 7] > 0.3).all()
