import numpy as np
import pytest
from numpy.testing import assert_allclose

from lpcsweep.energies.squared.stability import Instability, find_instability, symmetric_spectrum
from lpcsweep.model import exact
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.quantities import hessian


@pytest.mark.parametrize("n", [2, 3, 4, 5, 9])
@pytest.mark.parametrize(("c", "T", "w"), [(0.8, 1.2, 0.4), (-0.1, 0.3, -0.05), (0.0, 7.0, 0.0)])
def test_the_few_eigenvalues_are_those_of_the_whole_hessian(n, c, T, w):
    modes = symmetric_spectrum(n, c, T, w)
    listed = np.repeat([m.eigenvalue for m in modes], [m.multiplicity for m in modes])
    whole = hessian(exact.symmetric_matrix(n, w), uniform_correlation(n, c), T)
    assert_allclose(listed, np.linalg.eigvalsh(whole), atol=1e-11)


@pytest.mark.parametrize("n", [3, 4, 5, 10, 64])
@pytest.mark.parametrize("share", [-0.999999, -0.5, -0.05, 0.02, 0.6, 0.99, 0.999999])
def test_the_instability_found_matches_the_formula(n, share):
    c = share if share > 0 else share / (n - 1)
    found = find_instability(n, c)
    assert pytest.approx(exact.t_rb(n, c), abs=1e-9) == found.T
    assert found.soft_modes == (n - 1) * (n - 2) // 2


@pytest.mark.parametrize("c", [-0.89, -0.3, 0.0, 2 / 3, 0.8, 0.894427])
def test_two_units_follow_their_own_formula(c):
    assert find_instability(2, c) == Instability(pytest.approx(exact.t_rb(2, c), abs=1e-9), 1)


@pytest.mark.parametrize("c", [-0.95, 0.894428, 0.999])
def test_two_strongly_correlated_units_never_turn_unstable(c):
    assert find_instability(2, c) == Instability(None, 0)
    assert exact.t_rb(2, c) is None
    for T in np.geomspace(1e-3, 1e3, 25):
        assert symmetric_spectrum(2, c, T, exact.symmetric_weight(2, c, T))[0].eigenvalue > 0


def test_every_antisymmetric_mode_is_soft_for_uncorrelated_inputs():
    assert find_instability(5, 0.0) == Instability(pytest.approx(2), 10)


def test_an_instability_on_warming_is_not_taken_for_t_rb():
    n, c, hot = 4, -0.3, 6.0
    assert symmetric_spectrum(n, c, hot, exact.symmetric_weight(n, c, hot))[0].eigenvalue < 0
    assert pytest.approx(exact.t_rb(n, c), abs=1e-9) == find_instability(n, c).T
