from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from witness import BEST_KNOWN, assert_valid, energy_and_entropy, factors, t_rb, uniform

from lpcsweep import _polish
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model import exact, quantities
from lpcsweep.model.minimum import pack, unpack
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import metropolis, point, starts
from lpcsweep.search.assess import assess
from lpcsweep.search.certify import certified, shortfall
from lpcsweep.search.minima import follow, merge, polish, same, shift, solver
from lpcsweep.search.tolerances import FAR
from lpcsweep.settings import Settings


def best(problem, restarts=24):
    return point.search(problem, Settings(restarts=restarts))[0]


def test_off_the_floor_its_hessian_is_that_of_numpy():
    rng = np.random.default_rng(1)
    C = np.cov(rng.standard_normal((4, 30)))
    W = 0.2 * rng.standard_normal((4, 4)) * (1 - np.eye(4))
    hessian, _ = solver(Problem(Squared(C), 0.7)).local_shape(W)
    ours = np.linalg.eigvalsh(hessian)
    theirs = np.linalg.eigvalsh(quantities.hessian(W, C, 0.7))
    assert ours / ours[-1] == pytest.approx(theirs / theirs[-1], abs=1e-9)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(Squared(uniform(3, 0.8)), 0.19),
        Problem(Squared(uniform(5, 0.6)), 0.09),
        Problem(Squared(uniform(5, 0.6)), 0.026),
        Problem(Squared(uniform(5, 0.8)), 0.1, wiring=Wiring(True)),
        Problem(Squared(uniform(5, 0.8)), 0.1, floor=0.3),
        Problem(Squared(uniform(14, 0.8)), 0.06),
    ],
    ids=["free", "floor", "jordan", "nonnegative", "high floor", "iterative"],
)
def test_slopes_agree_with_differences(problem):
    minimum, h = best(problem, 8), 1e-5
    cold, warm = (follow(replace(problem, level=problem.level + d), minimum) for d in (-h, h))
    assert minimum.evidence.converged
    assert (warm.objective - cold.objective) / (2 * h) == pytest.approx(-minimum.S, abs=1e-6)
    assert (warm.E - cold.E) / (2 * h) == pytest.approx(minimum.slopes.chi, rel=1e-4)
    c = problem.energy.C[0, 1]
    left, right = (
        follow(replace(problem, energy=Squared(uniform(problem.n, c + d))), minimum)
        for d in (-h, h)
    )
    assert (right.objective - left.objective) / (2 * h) == pytest.approx(
        minimum.slopes.dF_dc, abs=1e-6
    )
    assert (right.S - left.S) / (2 * h) == pytest.approx(minimum.slopes.dS_dc, rel=1e-4)


def test_slsqp_cannot_improve_on_a_minimum_that_the_floor_holds():
    C, T, off = uniform(3, 0.35), 0.1, ~np.eye(3, dtype=bool)
    minimum = best(Problem(Squared(C), T))

    def matrix(x):
        W = np.zeros((3, 3))
        W[off] = x
        return W

    def free_energy(x):
        E, S = energy_and_entropy(matrix(x), C)
        return E - T * S

    floor = {"type": "ineq", "fun": lambda x: np.linalg.eigvals(matrix(x)).real.min() + 1 - 1e-5}
    start = 0.97 * minimum.W[off]
    theirs = minimize(free_energy, start, method="SLSQP", constraints=floor, tol=1e-13)
    assert minimum.structure.on_floor == 2
    assert minimum.objective == pytest.approx(theirs.fun, abs=1e-8)


@pytest.mark.parametrize("n", [2, 3, 6, 16])
def test_the_symmetric_state_is_left_just_when_it_turns_unstable(n):
    for factor, stays in ((1.001, True), (0.999, False)):
        T = factor * t_rb(n, 0.5)
        W = exact.symmetric_matrix(n, exact.symmetric_weight(n, 0.5, T))
        (minimum,) = polish(Problem(Squared(uniform(n, 0.5)), T), W[None])
        assert (np.abs(minimum.W - W).max() < 1e-7) == stays


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("floor", [1e-5, 0.4])
def test_any_start_ends_lower_converged_and_valid(nonnegative, floor):
    rng = np.random.default_rng(2)
    for n in (2, 3, 4, 6):
        C = np.cov(rng.standard_normal((n, 3 * n))) + 0.5
        problem = Problem(Squared(C), np.exp(rng.uniform(-3, 1)), "T", floor, Wiring(nonnegative))
        begun = starts.random_starts(problem, rng, 8, 0)
        for W, minimum in zip(begun, polish(problem, begun, FAR), strict=True):
            assert minimum.evidence.converged
            assert minimum.objective <= quantities.free_energy(W, C, problem.level)
            assert_valid(certified([problem], minimum.W[None])[0], floor, nonnegative)


@pytest.mark.parametrize("n", [3, 5, 9, 12, 13])
def test_every_instruction_set_finds_the_same_minimum(n, choose_path):
    start = best(Problem(Squared(uniform(n, 0.9)), 0.06), 4)
    ends = []
    for path in metropolis.LANES:
        choose_path(path)
        ends.append(follow(Problem(Squared(uniform(n, 0.9)), 0.062), start))
        E, S = energy_and_entropy(ends[-1].W, uniform(n, 0.9))
        assert ends[-1].objective == pytest.approx(E - 0.062 * S, abs=1e-12)
    assert all(end.evidence.converged and same(end, ends[0]) for end in ends)


def test_a_singular_start_proves_nothing():
    # Pinned on the floor, four eigenvalues leave M all rounding, and as near to T/2 as to anything.
    C, rng = uniform(5, 0.99), np.random.default_rng(3)
    for found in polish(
        Problem(Squared(C), 0.05), 1 + 0.5 * rng.standard_normal((100, 5, 5)), FAR, 0
    ):
        assert not (found.evidence.proved or found.structure.ideal)


def test_a_start_that_is_not_finite_is_left_out():
    assert polish(Problem(Squared(uniform(3, 0.5)), 1.0), np.full((1, 3, 3), np.nan)) == []


def test_two_branches_that_tie_are_still_two():
    line = next(x for x in BEST_KNOWN["lines"] if (x["N"], x["c"]) == (5, 0.6))
    minima = point.search(
        Problem(Squared(uniform(5, 0.6)), line["transitions"][2]["T"]), Settings(restarts=32)
    )
    first, second = minima[0], minima[1]._replace(objective=minima[0].objective)
    assert not same(first, second)
    assert len(merge([first], [second, first])) == 2


def test_a_jordan_block_is_certified_at_almost_no_cost():
    problem = Problem(Squared(uniform(12, 0.8)), 0.02)
    minimum = best(problem, 8)
    assert shortfall(minimum.W, problem.floor) > 1e-5
    W = certified([problem], minimum.W[None])[0]
    assert_valid(W)
    assert quantities.free_energy(W, problem.energy.C, 0.02) - minimum.objective < 1e-7
    assert assess(problem, W).local_minimum
    assert not assess(problem, 0.99 * W).stationary


def test_a_jordan_block_that_rounding_has_scattered_is_taken_up_whole():
    problem = Problem(Squared(uniform(10, 0.8)), 0.05)
    minimum = best(problem)
    assert minimum.structure.on_floor == 6
    rng = np.random.default_rng(0)
    for order in (rng.permutation(10) for _ in range(8)):
        (again,) = polish(problem, [minimum.W[order][:, order]])
        assert same(again, minimum) and again.evidence.iterations <= 3


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("steps", [1, 2, 5])
def test_a_polish_that_is_cut_short_is_on_its_constraints_all_the_same(steps, nonnegative):
    problem = Problem(Squared(factors(6, 3)), 0.03, floor=0.2, wiring=Wiring(nonnegative))
    begun = starts.random_starts(problem, np.random.default_rng(4), 16, 0)
    ends = polish(problem, begun, FAR, steps)
    assert len(ends) == 16 and not all(end.evidence.converged for end in ends)
    for end in ends:
        E, S = energy_and_entropy(end.W, problem.energy.C)
        assert end.objective == pytest.approx(E - 0.03 * S, abs=1e-11)
        assert np.linalg.eigvals(end.W).real.min() + 1 > 0.2 - 1e-9


@pytest.mark.parametrize("n", [2, 3, 7])
def test_the_compiled_depth_and_distance_are_those_of_numpy(n):
    W = np.random.default_rng(n).standard_normal((20, n, n)) * (1 - np.eye(n))
    assert _polish.depths(W) == pytest.approx(-np.linalg.eigvals(W).real.min(axis=1), abs=1e-12)
    a, b = polish(Problem(Squared(factors(n, 1)), 0.3), 0.1 * W[:2], steps=0)
    size = np.linalg.norm(a.W + np.eye(n))
    assert shift(a, b) == pytest.approx(np.linalg.norm(a.W - b.W) / size)


def test_packed_minima_keep_every_field():
    minimum = best(Problem(Squared(factors(4, 1)), 0.1)).with_evidence(hits=3, votes=2)
    minima = [minimum, minimum._replace(W=minimum.W.T).with_evidence(converged=False)]
    records = pack(minima, 4)
    assert records["hits"].tolist() == [3, 3] and records["converged"].tolist() == [True, False]
    np.testing.assert_equal(unpack(records), minima)


def test_coinciding_pairs_pass_the_last_check_cheaply_in_any_order_of_the_units():
    problem = Problem(Squared(uniform(5, 0.6)), 0.02652)
    optimum = best(problem).W
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(5), (40, 1)), axis=1)
    networks = np.array([optimum[order][:, order] for order in orders])
    assert (shortfall(networks, problem.floor) > 1e-9).any()
    for W in certified([problem] * len(networks), networks):
        assert shortfall(W, problem.floor) <= 1e-9
        F = quantities.free_energy(np.array([W, optimum]), problem.energy.C, problem.level)
        assert F[0] == pytest.approx(F[1], abs=1e-8)
