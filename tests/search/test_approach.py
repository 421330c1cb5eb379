"""The first stage of a polish, and the estimates that a walk takes from it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from witness import HETEROGENEOUS, assert_valid, energy_and_entropy, uniform

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.minimum import Estimate, Minimum, pack
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import metropolis, moves, starts
from lpcsweep.search.certify import certified
from lpcsweep.search.minima import descend, hop, polish, same
from lpcsweep.search.restarts import search_once
from lpcsweep.search.tolerances import FAR
from lpcsweep.search.walk import RIVALS

STRONG, WEAK = (np.array(HETEROGENEOUS["matrices"][name]) for name in ("strong10", "weak8"))
MASK = np.random.default_rng(0).random((10, 10)) < 0.7
PROBLEMS = {
    "free": Problem(Squared(STRONG), 0.08),
    "off the floor": Problem(Squared(STRONG), 1.0),
    "non-negative": Problem(Squared(WEAK), 0.1, wiring=Wiring(True)),
    "Dale": Problem(Squared(WEAK), 0.1, wiring=Wiring(excitatory=(2, 3, 7))),
    "mask": Problem(Squared(STRONG), 0.1, wiring=Wiring.of(mask=MASK)),
    "high floor": Problem(Squared(WEAK), 0.2, floor=0.4),
    "fixed entropy": Problem(Squared(STRONG), -9.0, "S"),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


def restarts(problem, count=8):
    return starts.random_starts(problem, np.random.default_rng(5), count, 0)


def lowest(problem):
    return min(polish(problem, restarts(problem), FAR), key=lambda minimum: minimum.objective)


def objective(problem, W):
    E, S = energy_and_entropy(W, problem.energy.C)
    return E - problem.level * S if problem.axis == "T" else E


@each_problem
@pytest.mark.parametrize("path", metropolis.LANES)
def test_a_cold_start_ends_at_a_valid_minimum(problem, path, choose_path):
    choose_path(path)
    ends = polish(problem, restarts(problem), FAR)
    assert len(ends) == 8
    for end in ends:
        assert end.evidence.converged and problem.wiring.allows(end.W)
        assert end.objective == pytest.approx(objective(problem, end.W), abs=1e-10)
        assert_valid(certified([problem], end.W[None])[0], problem.floor)


@each_problem
def test_a_minimum_is_followed_as_fast_as_only_a_true_hessian_allows(problem):
    start = lowest(problem)
    end = descend(replace(problem, level=1.002 * problem.level), start.W)
    assert end.evidence.converged and end.evidence.iterations <= 10


@pytest.mark.parametrize("name", ["free", "non-negative"])
def test_an_estimate_is_a_valid_network_that_is_nearly_as_low_as_its_minimum(name):
    problem = PROBLEMS[name]
    best = lowest(problem)
    bar, errors = best.objective - 1e-3, []
    for W in moves.every_swap(problem, best.W):
        if not isinstance(rough := hop(problem, W, math.inf, bar), Estimate):
            continue
        assert problem.wiring.allows(rough.W) and rough.objective > bar
        # Rounding scatters the pairs that coincide on the floor.
        assert np.linalg.eigvals(rough.W).real.min() + 1 > -5e-3
        ends = objective(problem, rough.W), descend(problem, W, FAR).objective
        errors.append(max(abs(end - rough.objective) for end in ends) / (rough.objective - bar))
    assert len(errors) > 15 and np.median(errors) < 0.1


@each_problem
def test_a_hop_is_exact_under_its_bar_and_gives_up_over_its_ceiling(problem):
    W = restarts(problem)[0]
    end = descend(problem, W, FAR)
    found = hop(problem, W, math.inf, end.objective + 0.1)
    assert isinstance(found, Minimum) and np.array_equal(found.W, end.W)
    assert hop(problem, W, end.objective - 0.01, end.objective - 0.01) is None


def test_a_search_hands_on_polished_minima_alone():
    problem = PROBLEMS["non-negative"]
    minima = search_once(problem, 1, 0, restarts=2, patience=60)
    assert len(minima) > RIVALS / 2
    for minimum in minima:
        assert minimum.evidence.converged and same(descend(problem, minimum.W), minimum)


def test_what_ran_before_leaves_no_trace():
    def search(problem):
        return pack(search_once(problem, 3, 0, restarts=2, patience=15), problem.n).tobytes()

    first = {name: search(problem) for name, problem in PROBLEMS.items()}
    assert first == {name: search(PROBLEMS[name]) for name in reversed(PROBLEMS)}


@pytest.mark.parametrize(("n", "T", "lift"), [(5, 0.02, 1e-6), (12, 0.001, 3e-3)])
def test_a_jordan_block_that_was_lifted_off_the_floor_comes_back_to_it(n, T, lift):
    problem = Problem(Squared(uniform(n, 0.8)), T)
    for minimum in polish(problem, restarts(problem), FAR):
        lifted = descend(replace(problem, floor=problem.floor + lift), minimum.W, steps=0)
        again = descend(problem, lifted.W)
        assert again.evidence.converged and same(again, minimum)
