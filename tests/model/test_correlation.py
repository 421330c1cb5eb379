"""The square root of a correlation matrix."""

import pytest
from numpy.testing import assert_allclose

from lpcsweep.model.correlation import square_root, uniform_correlation


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [3, 5, 20])
def test_a_matrix_that_is_singular_to_rounding_has_a_real_root(n):
    C = uniform_correlation(n, 1 - 2e-16)
    root = square_root(C)
    assert_allclose(root @ root, C, atol=1e-13)
