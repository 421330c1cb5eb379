import numpy as np
import pytest
from model_support import random_correlation, random_weights
from numpy.testing import assert_allclose

from lpcsweep.energies.squared import exact
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model import quantities as q
from lpcsweep.model.correlation import uniform_correlation


@pytest.mark.parametrize("n", [2, 3, 5, 10])
@pytest.mark.parametrize("share", [-0.95, -0.2, 0.01, 0.6, 0.999])
def test_the_symmetric_weights_are_the_minima_of_a_fine_scan(n, share):
    c = share if share > 0 else share / (n - 1)
    C = uniform_correlation(n, c)
    scan = np.linspace(-1 / (n - 1), 1, 2001)[1:-1]
    stack = scan[:, None, None] * (1 - np.eye(n))
    E, S = q.energy(stack, C), q.entropy(stack)
    for T in 0.01, 1.0, 5.2, 9.0, 40.0:
        F = E - T * S
        dips = np.flatnonzero((F[1:-1] < F[:-2]) & (F[1:-1] < F[2:])) + 1
        weights = exact.symmetric_weights(n, c, T)
        assert_allclose(weights, scan[dips[np.argsort(F[dips])]], atol=1e-3)
        W = exact.symmetric_matrix(n, weights[0])
        assert np.abs(q.gradient(W, C, T)).max() < 1e-7
        assert exact.symmetric_energy(n, c, weights[0]) == pytest.approx(q.energy(W, C))
        assert exact.symmetric_entropy(n, weights[0]) == pytest.approx(q.entropy(W), abs=1e-12)


def test_the_symmetric_optimum_of_uncorrelated_inputs_jumps():
    assert exact.symmetric_weight(5, 0, 5.10) == pytest.approx(0, abs=1e-14)
    assert exact.symmetric_weight(5, 0, 5.12) > 0.19


@pytest.mark.parametrize("T", [1e-300, 1e-9, 1e9, 1e300])
@pytest.mark.parametrize("c", [-1 / 63 + 1e-12, 0.0, 1 - 1e-12])
def test_extreme_values_still_give_a_stable_symmetric_network(c, T):
    assert -1 / 63 < exact.symmetric_weight(64, c, T) < 1


def test_no_network_lies_under_the_ideal_gas_bound():
    rng = np.random.default_rng(0)
    C, stack = random_correlation(rng, 3), random_weights(rng, 3, (5000,), scale=0.5)
    for T in 0.1, 1.0, 3.0:
        assert np.nanmin(q.free_energy(stack, C, T)) > exact.ideal_gas_bound(C, T)


@pytest.mark.parametrize(("n", "c"), [(3, 0.35), (5, 0.8), (5, -0.2), (9, 0.0), (63, 0.5)])
def test_the_circulant_solution_meets_the_bound_over_its_whole_range(n, c):
    C, floor = uniform_correlation(n, c), 1e-5
    low, high = 2 * (1 + (n - 1) * c) / (n - (n - 1) * floor) ** 2, exact.t_rb(n, c)
    for T in low * (1 + 1e-9), (low + high) / 2, high:
        W = exact.circulant_ideal_gas(n, c, T, floor)
        assert not W.diagonal().any() and q.eigenvalues(W)[0].real >= floor
        assert q.free_energy(W, C, T) == pytest.approx(exact.ideal_gas_bound(C, T), abs=1e-10)
        assert Squared(C).temperature(q.entropy(W)) == pytest.approx(T)
    assert exact.circulant_ideal_gas(n, c, low * (1 - 1e-9), floor) is None
    assert exact.circulant_ideal_gas(n, c, high * (1 + 1e-9), floor) is None


def test_no_circulant_solution_is_offered_for_even_sizes_or_under_a_high_floor():
    assert exact.circulant_ideal_gas(4, 0.5, 1.0) is None
    assert exact.circulant_ideal_gas(5, -0.24, 1.0, floor=0.5) is None
