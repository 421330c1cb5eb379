"""The roots of a correlation matrix."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lpcsweep.model.correlation import square_root, triangular_root, uniform_correlation


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [3, 5, 20])
def test_a_matrix_that_is_singular_to_rounding_has_a_real_root(n):
    C = uniform_correlation(n, 1 - 2e-16)
    root = square_root(C)
    assert_allclose(root @ root, C, atol=1e-13)


@pytest.mark.parametrize("n", [2, 4, 5, 20])
def test_the_triangular_root_of_a_uniform_matrix_keeps_its_determinant(n):
    for c in -1 / (n - 1) + 2e-16, 0.0, 0.6, 1 - 2e-16:
        root = triangular_root(C := uniform_correlation(n, c))
        assert_allclose(root @ root.T, C, atol=1e-14)
        assert not np.triu(root, 1).any()
        exact = (1 + (n - 1) * Fraction(c)) * (1 - Fraction(c)) ** (n - 1)
        assert root.diagonal().prod() ** 2 / float(exact) == pytest.approx(1, rel=1e-13)
