import numpy as np
import pytest
from model_support import random_correlation, random_weights
from numpy.testing import assert_allclose
from witness import PUBLISHED

from lpcsweep.model import quantities as q
from lpcsweep.model.correlation import uniform_correlation

T = 0.7


@pytest.fixture(params=[2, 3, 6])
def network(request):
    rng = np.random.default_rng(request.param)
    return random_weights(rng, request.param, scale=0.2), random_correlation(rng, request.param)


def single_changes(n):
    return np.eye(n * n).reshape(-1, n, n)[q.off_diagonal(n).ravel()]


@pytest.mark.parametrize("entry", PUBLISHED["matrices"], ids=lambda m: f"N{m['N']}-{m['phase']}")
def test_published_matrices_give_their_printed_energy_and_entropy(entry):
    W, C = np.array(entry["W"]), uniform_correlation(entry["N"], entry["c"])
    # Both the weights and the values are rounded in print.
    assert q.energy(W, C) == pytest.approx(entry["E"], rel=5e-4)
    assert q.entropy(W) == pytest.approx(entry["S"], abs=2e-3)


def test_energy_is_the_mean_square_of_the_steady_state(network):
    W, C = network
    inputs = np.linalg.cholesky(C)  # columns whose outer products add up to C
    state = np.zeros_like(inputs)
    for _ in range(2000):
        state += 0.1 * (inputs - state - W @ state)
    assert q.energy(W, C) == pytest.approx(np.sum(state**2), rel=1e-10)


def test_the_gradient_matches_finite_differences(network):
    W, C = network
    steps = 1e-6 * single_changes(len(W))
    slopes = (q.free_energy(W + steps, C, T) - q.free_energy(W - steps, C, T)) / 2e-6
    assert_allclose(q.gradient(W, C, T)[q.off_diagonal(len(W))], slopes, atol=1e-7)
    assert not q.gradient(W, C, T).diagonal().any()


def test_the_hessian_is_half_the_derivative_of_the_gradient(network):
    W, C = network
    steps = 1e-6 * single_changes(len(W))
    slopes = (q.gradient(W + steps, C, T) - q.gradient(W - steps, C, T)) / 2e-6
    assert_allclose(2 * q.hessian(W, C, T), slopes[:, q.off_diagonal(len(W))], atol=1e-6)


def test_the_hessian_product_matches_the_whole_matrix(network):
    W, C = network
    columns = q.hessian_product(W, np.linalg.cholesky(C), T, single_changes(len(W)))
    assert_allclose(columns[:, q.off_diagonal(len(W))], q.hessian(W, C, T), atol=1e-12)


def test_a_stack_with_its_own_temperatures_matches_its_matrices():
    rng = np.random.default_rng(0)
    stack, C = random_weights(rng, 4, (2, 3), scale=0.2), random_correlation(rng, 4)
    temperatures = rng.uniform(0.1, 2, (2, 3))
    for function in q.free_energy, q.gradient:
        assert_allclose(
            function(stack, C, temperatures)[1, 2], function(stack[1, 2], C, temperatures[1, 2])
        )
    assert q.response_time(stack)[1, 2] == pytest.approx(q.response_time(stack[1, 2]))


def test_the_response_time_is_that_of_the_slowest_mode():
    W = np.array([[0, 0.75], [0.75, 0]])
    assert_allclose(q.eigenvalues(W), [0.25, 1.75])
    assert q.response_time(W) == pytest.approx(4)


def test_an_unstable_network_has_no_entropy_and_never_responds():
    W = np.array([[0, 2.0], [2.0, 0]])
    assert np.isnan(q.entropy(W))
    assert q.response_time(W) == np.inf
