"""The kernel's stability test against LAPACK's eigenvalues."""

from functools import cache

import numpy as np
import pytest
from spectra import FAMILIES, near_floor

from lpcsweep import _kernel
from lpcsweep.search import metropolis

SIZES = [2, 3, 4, 5, 6, 10, 20, 64]


def least_real_part(W):
    return np.linalg.eigvals(W + np.eye(W.shape[-1])).real.min(axis=-1)


@cache
def hard_cases(n, floor):
    """Matrices from 1e-10 to 0.01 off the floor, and LAPACK's verdict on them.

    Left out are those where that verdict hangs on the last digits of W, as in a Jordan block.
    """
    rng = np.random.default_rng(n)
    W = np.array(
        [
            near_floor(rng, n, family, floor, side * 10 ** rng.uniform(-10, -2), 10 ** rng.random())
            for family in FAMILIES
            for side in (-1, 1)
            for _ in range(200 // n)
        ]
    )
    least = least_real_part(W)
    nudged = least_real_part(W * (1 + 1e-14 * rng.normal(size=(12, *W.shape))))
    clear = abs(least - floor) > 10 * abs(nudged[0] - least)
    clear &= ((nudged >= floor) == (least >= floor)).all(axis=0)
    assert clear.mean() > 0.6
    return W[clear], least[clear] >= floor


@pytest.mark.parametrize("floor", [1e-5, 0.5])
@pytest.mark.parametrize("n", SIZES)
def test_verdicts_agree_with_lapack_next_to_the_floor(each_path, n, floor):
    W, expected = hard_cases(n, floor)
    assert 0.25 < expected.mean() < 0.75
    np.testing.assert_array_equal(metropolis.stable(W, floor), expected)


@pytest.mark.parametrize("n", SIZES)
def test_ordinary_matrices_are_judged_rightly_by_rouths_test(each_path, n):
    rng = np.random.default_rng(n)
    scales = rng.uniform(0.3, 2.5, (2000 // n, 1, 1)) / np.sqrt(n)
    W = scales * rng.normal(size=(len(scales), n, n)) * (1 - np.eye(n))
    verdicts, by_schur = _kernel.judge(each_path, W, 1e-5)
    np.testing.assert_array_equal(verdicts, least_real_part(W) >= 1e-5)
    assert verdicts.any() and not verdicts.all()
    assert by_schur.mean() < 0.05


def test_coinciding_pairs_are_handed_to_the_fallback(each_path):
    rng = np.random.default_rng(1)
    W = np.array([near_floor(rng, 20, "coincident", 1e-5, 1e-9) for _ in range(20)])
    verdicts, by_schur = _kernel.judge(each_path, W, 1e-5)
    assert verdicts.all()
    assert by_schur.mean() > 0.5


@pytest.mark.parametrize("n", [3, 10, 12])
def test_empty_and_triangular_networks_are_stable_and_broken_ones_are_not(each_path, n):
    chain = np.triu(np.ones((n, n)), 1)
    W = np.array([0 * chain, chain, chain.T, np.full((n, n), np.nan), np.full((n, n), np.inf)])
    assert metropolis.stable(W, 1e-5).tolist() == [True, True, True, False, False]
