"""E and the order parameters, against sampling and closed forms."""

import math

import numpy as np
import pytest
from absolute_support import KNOWN, feature, recorded, sparse_mixture
from witness import factors

from lpcsweep import _polish, solve
from lpcsweep.energies.absolute.energy import Absolute
from lpcsweep.model.network import entropy
from lpcsweep.model.problem import Problem
from lpcsweep.search import metropolis
from lpcsweep.search.certify import objective
from lpcsweep.search.minima import descend
from lpcsweep.settings import Schedule

DRAWS, KAPPA = 400_000, math.sqrt(2 / math.pi)
W4 = 0.4 * np.random.default_rng(5).standard_normal((4, 4)) * (1 - np.eye(4))
each_path = pytest.mark.parametrize("path", metropolis.LANES)


def gaussian_inputs(rng):
    C = factors(4, 1)
    return Absolute(C), rng.multivariate_normal(np.zeros(4), C, DRAWS)


def feature_inputs(rng):
    direction, c, silent = np.array([1, -2, 2, 4]) / 5, 0.95, 0.8
    signal = rng.choice([0, 1, -1], DRAWS, p=[silent, 0.1, 0.1]) / math.sqrt(1 - silent)
    noise = rng.standard_normal((DRAWS, 4))
    along = math.sqrt(c) * signal + (math.sqrt(1 - c) - 1) * noise @ direction
    return feature(direction, c, silent), noise + np.outer(along, direction)


def recorded_inputs(rng):
    values, c = 3 + 5 * sparse_mixture(70, 4), 0.9
    drawn = ((values - values.mean(0)) / values.std(0))[rng.integers(70, size=DRAWS)]
    noise = rng.standard_normal((DRAWS, 4))
    return recorded(values, c), math.sqrt(c) * drawn + math.sqrt(1 - c) * noise


@pytest.mark.parametrize("inputs", [gaussian_inputs, feature_inputs, recorded_inputs])
def test_the_energy_is_the_mean_size_of_sampled_outputs(inputs):
    energy, drawn = inputs(np.random.default_rng(1))
    outputs = np.linalg.solve(W4 + np.eye(4), drawn.T)
    totals = np.abs(outputs).sum(axis=0)
    error = 4 * totals.std() / math.sqrt(DRAWS)
    assert energy.of(W4) == pytest.approx(totals.mean(), abs=error)
    sparseness = 1 - np.mean(np.abs(outputs).mean(axis=1) / (KAPPA * outputs.std(axis=1)))
    assert energy.order_parameters(W4)["sparseness"] == pytest.approx(sparseness, abs=2e-3)
    if not energy.gaussian:  # the control: their covariance alone would not do
        assert abs(Absolute(energy.C).of(W4) - totals.mean()) > 2 * error


@each_path
def test_the_compiled_erf_and_exp_are_good_to_rounding(path):
    """With W = 0 and the feature in one input, E and its gradient show both at any z."""
    for z in np.append(np.geomspace(1e-9, 1e3, 150), np.linspace(0.05, 9, 180)):
        c = z * z / (1 + z * z)
        sigma, mean = math.sqrt(1 - c), math.sqrt(c)
        twin = _polish.Solver(path, Problem(feature([1, 0], c, sparsity=0), 1.0))
        z = mean / sigma
        size = sigma * KAPPA * math.exp(-z * z / 2) + mean * math.erf(z / math.sqrt(2))
        assert twin.gradient(np.zeros((2, 2)))[0] == pytest.approx(size + KAPPA, abs=1.5e-15)


@each_path
@pytest.mark.parametrize(("count", "n"), [(2, 2), (59, 3), (61, 9), (200, 17), (121, 33)])
def test_no_size_leaves_a_ragged_end(path, count, n):
    rng = np.random.default_rng(n)
    energy = recorded(rng.laplace(size=(count, n)))
    W, X = rng.standard_normal((2, n, n)) / (3 * math.sqrt(n))
    twin, G = _polish.Solver(path, Problem(energy, 1.0)), np.linalg.inv(W + np.eye(n))
    K = G.T @ energy.gradient(G) @ G.T
    product = G.T @ X.T @ K + K @ X.T @ G.T + G.T @ energy.hessian_product(G, G @ X @ G) @ G.T
    assert twin.gradient(W)[0] == pytest.approx(energy.value(G), rel=1e-14)
    np.testing.assert_allclose(twin.gradient(W)[1], -K, atol=1e-13)
    np.testing.assert_allclose(twin.hessian_product(W, X), product, atol=1e-12)


def test_selectivity_is_that_of_the_known_networks():
    for known in (point for point in KNOWN["points"] if point.get("N") == 4):
        energy = feature(known["feature"], known["c"], known["sparsity"])
        found = energy.order_parameters(np.array(known["W"]))["selectivity"]
        assert found == pytest.approx(known["selectivity"], abs=1e-12)


@each_path
@pytest.mark.parametrize("axis", ["T", "S"])
@pytest.mark.parametrize("energy", [feature([1, 2, 3], 0.9), recorded(sparse_mixture(20, 3))])
def test_the_kernel_anneals_to_the_polished_minimum(choose_path, path, axis, energy):
    choose_path(path)
    problem = Problem(energy, 0.5 if axis == "T" else -0.4, axis)
    start = descend(problem, np.array([[0, 0.5, 0], [-0.5, 0, 0.2], [0.1, 0, 0]]), steps=0).W
    schedule = Schedule(kappa_factor=1.5, epoch_trials=300, greedy_trials=1000)
    (W,) = metropolis.anneal(problem, start[None], [1], schedule)
    assert objective(problem, start) > objective(problem, W) + 1e-3
    assert objective(problem, W) == pytest.approx(descend(problem, W).objective, abs=1e-6)
    assert axis == "T" or entropy(W) == pytest.approx(-0.4, abs=1e-9)


@pytest.mark.parametrize(
    "inputs",
    [
        {"N": 5, "c": 0.6},
        {"correlation": factors(6, 1)},
        {"N": 4, "feature": "uniform", "c": 0},
        {"N": 81, "c": 0.3},
    ],
)
def test_the_gas_of_gaussian_inputs_is_proved(inputs):
    T, gas = 0.4, solve(energy="absolute", T=0.4, **inputs)
    bound = gas.N * T * (1 - math.log(T / KAPPA)) + T / 2 * np.linalg.slogdet(gas.C)[1]
    assert gas.proved and gas.phase == "ideal gas" and gas.restarts == 1
    assert (gas.E, gas.F, gas.bound, gas.chi) == pytest.approx((gas.N * T, bound, bound, gas.N))
    assert solve(energy="absolute", S=gas.S, **inputs).T == pytest.approx(T)


def test_no_bound_is_claimed_for_other_inputs():
    found = solve(4, 0.5, 0.5, energy="absolute", feature="uniform")
    assert found.settled and not found.proved and math.isnan(found.bound) and math.isnan(found.gap)
