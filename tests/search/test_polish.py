from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from witness import BEST_KNOWN, assert_valid, energy_and_entropy, t_rb, uniform

from lpcsweep.model import exact, quantities
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import metropolis, point, starts
from lpcsweep.search.assess import assess
from lpcsweep.search.certify import certified, shortfall
from lpcsweep.search.minima import follow, merge, polish, same, solver
from lpcsweep.search.tolerances import FAR
from lpcsweep.settings import Settings


def best(problem, restarts=24):
    return point.search(problem, Settings(restarts=restarts))[0]


def test_off_the_floor_its_hessian_is_that_of_numpy():
    rng = np.random.default_rng(1)
    C = np.cov(rng.standard_normal((4, 30)))
    W = 0.2 * rng.standard_normal((4, 4)) * (1 - np.eye(4))
    hessian, _ = solver(Problem(C, 0.7)).local_shape(W)
    ours = np.linalg.eigvalsh(hessian)
    theirs = np.linalg.eigvalsh(quantities.hessian(W, C, 0.7))
    assert ours / ours[-1] == pytest.approx(theirs / theirs[-1], abs=1e-9)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(uniform(3, 0.8), 0.19),
        Problem(uniform(5, 0.6), 0.09),
        Problem(uniform(5, 0.6), 0.026),
        Problem(uniform(5, 0.8), 0.1, wiring=Wiring(True)),
        Problem(uniform(5, 0.8), 0.1, floor=0.3),
        Problem(uniform(14, 0.8), 0.06),
    ],
    ids=["free", "floor", "jordan", "nonnegative", "high floor", "iterative"],
)
def test_slopes_agree_with_differences(problem):
    minimum, h = best(problem, 8), 1e-5
    cold, warm = (follow(replace(problem, level=problem.level + d), minimum) for d in (-h, h))
    assert minimum.converged
    assert (warm.objective - cold.objective) / (2 * h) == pytest.approx(-minimum.S, abs=1e-6)
    assert (warm.E - cold.E) / (2 * h) == pytest.approx(minimum.chi, rel=1e-4)
    c = problem.C[0, 1]
    left, right = (follow(replace(problem, C=uniform(problem.n, c + d)), minimum) for d in (-h, h))
    assert (right.objective - left.objective) / (2 * h) == pytest.approx(minimum.drift, abs=1e-6)
    assert (right.S - left.S) / (2 * h) == pytest.approx(minimum.tilt, rel=1e-4)


def test_slsqp_cannot_improve_on_a_minimum_that_the_floor_holds():
    C, T, off = uniform(3, 0.35), 0.1, ~np.eye(3, dtype=bool)
    minimum = best(Problem(C, T))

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
    assert minimum.on_floor == 2
    assert minimum.objective == pytest.approx(theirs.fun, abs=1e-8)


@pytest.mark.parametrize("n", [2, 3, 6, 16])
def test_the_symmetric_state_is_left_just_when_it_turns_unstable(n):
    for factor, stays in ((1.001, True), (0.999, False)):
        T = factor * t_rb(n, 0.5)
        W = exact.symmetric_matrix(n, exact.symmetric_weight(n, 0.5, T))
        (minimum,) = polish(Problem(uniform(n, 0.5), T), W[None])
        assert (np.abs(minimum.W - W).max() < 1e-7) == stays


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("floor", [1e-5, 0.4])
def test_any_start_ends_lower_converged_and_valid(nonnegative, floor):
    rng = np.random.default_rng(2)
    for n in (2, 3, 4, 6):
        C = np.cov(rng.standard_normal((n, 3 * n))) + 0.5
        problem = Problem(C, np.exp(rng.uniform(-3, 1)), "T", floor, Wiring(nonnegative))
        begun = starts.random_starts(problem, rng, 8, 0)
        for W, minimum in zip(begun, polish(problem, begun, FAR), strict=True):
            assert minimum.converged
            assert minimum.objective <= quantities.free_energy(W, C, problem.level)
            assert_valid(certified([problem], minimum.W[None])[0], floor, nonnegative)


@pytest.mark.parametrize("n", [3, 5, 9, 13])
def test_every_instruction_set_finds_the_same_minimum(n, choose_path):
    start = best(Problem(uniform(n, 0.9), 0.06), 4)
    ends = []
    for path in metropolis.LANES:
        choose_path(path)
        ends.append(follow(Problem(uniform(n, 0.9), 0.062), start))
        E, S = energy_and_entropy(ends[-1].W, uniform(n, 0.9))
        assert ends[-1].objective == pytest.approx(E - 0.062 * S, abs=1e-12)
    assert all(end.converged and same(end, ends[0]) for end in ends)


def test_a_singular_start_proves_nothing():
    # Pinned on the floor, four eigenvalues leave M all rounding, and as near to T/2 as to anything.
    C, rng = uniform(5, 0.99), np.random.default_rng(3)
    for found in polish(Problem(C, 0.05), 1 + 0.5 * rng.standard_normal((100, 5, 5)), FAR, 0):
        assert not (found.proved or found.ideal)


def test_a_start_that_is_not_finite_is_left_out():
    assert polish(Problem(uniform(3, 0.5), 1.0), np.full((1, 3, 3), np.nan)) == []


def test_two_branches_that_tie_are_still_two():
    line = next(x for x in BEST_KNOWN["lines"] if (x["N"], x["c"]) == (5, 0.6))
    minima = point.search(
        Problem(uniform(5, 0.6), line["transitions"][2]["T"]), Settings(restarts=32)
    )
    first, second = minima[0], minima[1]._replace(objective=minima[0].objective)
    assert not same(first, second)
    assert len(merge([first], [second, first])) == 2


def test_a_jordan_block_is_certified_at_almost_no_cost():
    problem = Problem(uniform(12, 0.8), 0.02)
    minimum = best(problem, 8)
    assert shortfall(minimum.W, problem.floor) > 1e-5
    W = certified([problem], minimum.W[None])[0]
    assert_valid(W)
    assert quantities.free_energy(W, problem.C, 0.02) - minimum.objective < 1e-7
    assert assess(problem, W).local_minimum
    assert not assess(problem, 0.99 * W).stationary


def test_a_jordan_block_that_rounding_has_scattered_is_taken_up_whole():
    problem = Problem(uniform(10, 0.8), 0.05)
    minimum = best(problem)
    assert minimum.on_floor == 6
    rng = np.random.default_rng(0)
    for order in (rng.permutation(10) for _ in range(8)):
        (again,) = polish(problem, [minimum.W[order][:, order]])
        assert same(again, minimum) and again.iterations <= 3
