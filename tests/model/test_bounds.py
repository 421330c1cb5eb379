import numpy as np
import pytest
from scipy.optimize import minimize
from witness import factors, free_energy, uniform

import lpcsweep
from lpcsweep.energies.squared import bounds, exact
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import starts
from lpcsweep.search.minima import polish


def cases():
    """Problems with valid networks: random ones, and the minima below them."""
    rng = np.random.default_rng(1)
    for k in range(60):
        n = 2 + k % 5
        C = np.cov(rng.standard_normal((n, 2 * n))) if k % 3 else uniform(n, rng.uniform(-0.1, 0.9))
        rules = [
            Wiring(),
            Wiring(),
            Wiring(nonnegative=True),
            Wiring.of(mask=rng.random((n, n)) < 0.6, signs=rng.integers(-1, 2, (n, n))),
        ][k % 4]
        problem = Problem(
            Squared(C), np.exp(rng.uniform(-4, 2.5)), "T", (1e-5, 0.3)[k % 7 == 0], rules
        )
        begun = starts.random_starts(problem, rng, 8, 0)
        yield problem, [*begun[:2], *(minimum.W for minimum in polish(problem, begun, 0.5))]


CASES = list(cases())


def worst_excess(bound):
    """How far a bound, from any network, rises above the F of any other."""
    return max(
        max(bound(problem, problem.level, W) for W in networks)
        - min(free_energy(W, problem.energy.C, problem.level) for W in networks)
        for problem, networks in CASES
    )


def test_no_valid_network_lies_under_any_bound():
    assert worst_excess(bounds.lower_bound) == pytest.approx(0, abs=1e-11)


def test_control_a_bound_that_misses_the_concave_branch_is_caught(monkeypatch):
    def convex_branch_only(weights, target):
        slopes = np.linspace(0, bounds.STEEPEST, 2000)[:, None] * weights / weights[0]
        u = bounds.convex_root(slopes)
        return bounds.cost(u[min(np.searchsorted(u @ weights, target), len(u) - 1)]).sum()

    monkeypatch.setattr(bounds, "least_cost", convex_branch_only)
    # Just past the jump at high T, the metastable symmetric network would pass for the optimum.
    problem = Problem(Squared(uniform(5, 0)), 5.2)
    lower, higher = (exact.symmetric_matrix(5, w) for w in exact.symmetric_weights(5, 0, 5.2))
    assert (
        bounds.lower_bound(problem, 5.2, higher) > free_energy(lower, problem.energy.C, 5.2) + 1e-3
    )
    monkeypatch.undo()
    assert (
        bounds.lower_bound(problem, 5.2, higher)
        <= free_energy(lower, problem.energy.C, 5.2) + 1e-12
    )


def test_control_the_odd_bound_fails_for_even_n(monkeypatch):
    def for_any_n(energy, T, floor):
        C = energy.C
        return bounds.cost(min(len(C) * np.sqrt(T / 2 / np.linalg.eigvalsh(C)[0]), 1))

    monkeypatch.setattr(bounds, "odd_excess", for_any_n)
    assert worst_excess(bounds.lower_bound) > 1e-3


def test_no_weights_d_put_the_bound_above_a_valid_network():
    rng = np.random.default_rng(2)
    for problem, networks in CASES:
        C, T = problem.energy.C, problem.level
        lowest = min(free_energy(W, C, T) for W in networks)
        for gains in rng.normal(1, 1, (3, problem.n)):
            (excess,) = bounds.trace_excesses(C, np.array([T]), np.diag(gains)[None])
            assert exact.ideal_gas_bound(C, T) + T * excess <= lowest + 1e-11


@pytest.mark.parametrize("last_sign", [1, -1])
def test_the_least_cost_is_that_of_a_search_from_many_starts(last_sign):
    rng = np.random.default_rng(3)
    for _ in range(12):
        weights = np.sort(rng.uniform(0.7, 1, 3))[::-1] * [1, 1, last_sign]
        target = weights.sum() + rng.uniform(0.1, 4)
        reaches = {"type": "eq", "fun": lambda x, w=weights, t=target: np.exp(x) @ w - t}
        ends = (
            minimize(
                lambda x: bounds.cost(np.exp(x)).sum(),
                start,
                bounds=[(-3, 3)] * 3,
                constraints=reaches,
                tol=1e-13,
            )
            for start in [np.zeros(3), *(1.5 * np.eye(3))]
        )
        least = min(end.fun for end in ends if end.success)
        assert bounds.least_cost(weights, target) == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize(("n", "c", "T"), [(2, 0.6, 2), (5, 0.6, 1.7), (5, 0, 5), (5, 0, 5.2)])
def test_the_weighted_trace_meets_the_symmetric_optimum(n, c, T):
    W = exact.symmetric_matrix(n, exact.symmetric_weight(n, c, T))
    bound = bounds.lower_bound(Problem(Squared(uniform(n, c)), T), T, W)
    assert bound == pytest.approx(free_energy(W, uniform(n, c), T), abs=1e-12)


def test_the_pair_bound_is_met_where_one_correlation_cannot_be_matched():
    C = np.array([[1, -0.6], [-0.6, 1]])
    problem = Problem(Squared(C), 2.0, wiring=Wiring(nonnegative=True))
    bound = exact.ideal_gas_bound(C, 2.0) + 2.0 * bounds.pair_excess(problem)
    assert bound == pytest.approx(free_energy(np.zeros((2, 2)), C, 2.0))
    assert (
        bounds.pair_excess(Problem(Squared(factors(4, 1)), 1.0, wiring=Wiring(nonnegative=True)))
        == 0
    )


def test_a_stack_of_candidates_gets_the_bounds_that_each_gets_alone():
    problem, T = Problem(Squared(factors(4, 2)), 1.0), np.array([0.05, 0.6, 2.0, 3.5])
    W = np.array([lpcsweep.solve(correlation=problem.energy.C, T=t, restarts=4).W for t in T])
    alone = [bounds.lower_bound(problem, t, network) for t, network in zip(T, W, strict=True)]
    assert bounds.lower_bounds(problem, T, W) == pytest.approx(alone, abs=1e-12)
    assert alone[-1] == pytest.approx(free_energy(W[-1], problem.energy.C, 3.5), abs=1e-9)
