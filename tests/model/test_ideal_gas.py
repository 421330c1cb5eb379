import numpy as np
import pytest
from model_support import published_matrix, random_correlation, random_weights
from numpy.testing import assert_allclose
from scipy.optimize import root
from witness import PUBLISHED

from lpcsweep.errors import InputError
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.exact import circulant_ideal_gas, t_rb
from lpcsweep.model.ideal_gas import ideal_gas_matrices, ideal_gas_range
from lpcsweep.model.network import eigenvalues, off_diagonal

CASES = PUBLISHED["all_ideal_gas_matrices"]
GENERAL = np.array(CASES[0]["C"])
FLOOR = 1e-5


def nearest(W, found):
    return np.abs(found - W).max(axis=(1, 2)).min()


def from_random_starts(C, T, rng):
    """The six equations in the six weights, with nothing known of rotations."""

    def weights(values):
        W = np.zeros((3, 3))
        W[off_diagonal(3)] = values
        return W

    def excess(values):
        A = np.eye(3) + weights(values)
        return (A @ A.T - 2 * C / T)[np.triu_indices(3)]

    for start in random_weights(rng, 3, (20,), scale=T**-0.5):
        values = root(excess, start[off_diagonal(3)], tol=1e-13).x
        if np.abs(excess(values)).max() < 1e-11 and eigenvalues(weights(values))[0].real > FLOOR:
            yield weights(values)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"T={case['T']}")
def test_exactly_the_published_matrices_are_found(case):
    found = ideal_gas_matrices(GENERAL, case["T"])
    assert len(found) == len(case["W"])
    assert max(nearest(W, found) for W in case["W"]) < 1e-4


def test_the_ranges_span_the_published_one_and_end_where_solutions_vanish():
    ranges = [ideal_gas_range(GENERAL, W, 0.7) for W in ideal_gas_matrices(GENERAL, 0.7)]
    assert_allclose([np.min(ranges), np.max(ranges)], CASES[0]["ideal_gas_T_range"], atol=1e-5)
    for T in np.add.outer(np.ravel(ranges), [-1e-8, 1e-8]).ravel():
        assert len(ideal_gas_matrices(GENERAL, T)) == sum(low < T < high for low, high in ranges)


def test_random_starts_find_no_solution_that_is_not_listed():
    rng = np.random.default_rng(0)
    matrices = [random_correlation(rng, 3) for _ in range(12)]
    matrices += [uniform_correlation(3, c) for c in (-0.45, -0.1, 0.1, 0.35, 0.9)]
    confirmed = 0
    for C in matrices:
        T = rng.uniform(0.2, 0.7) * C.diagonal().min()
        found = ideal_gas_matrices(C, T)
        for W in found:
            assert_allclose((np.eye(3) + W) @ (np.eye(3) + W).T, 2 * C / T, atol=1e-11)
        for W in from_random_starts(C, T, rng):
            assert nearest(W, found) < 1e-8
            confirmed += 1
    assert confirmed > 50


@pytest.mark.parametrize(
    ("below", "count"), [(1.0, 8), (1e-4, 8), (1e-8, 8), (1e-11, 8), (0.0, 1), (-1e-11, 0)]
)
def test_the_eight_solutions_of_uncorrelated_inputs_merge_at_the_top(below, count):
    assert len(ideal_gas_matrices(np.eye(3), 2 - below)) == count


@pytest.mark.parametrize(("below", "count"), [(1e-3, 2), (1e-11, 2), (0.0, 1), (-1e-11, 0)])
def test_the_two_cyclic_solutions_merge_at_t_rb(below, count):
    assert len(ideal_gas_matrices(uniform_correlation(3, 0.6), t_rb(3, 0.6) - below)) == count


@pytest.mark.parametrize(("c", "floor"), [(-0.3, FLOOR), (0.0, FLOOR), (0.35, 0.2), (0.99, FLOOR)])
def test_the_range_of_the_cyclic_solution_matches_its_closed_form(c, floor):
    expected = 2 * (1 + 2 * c) / (3 - 2 * floor) ** 2, t_rb(3, c)
    for T in np.mean(expected), expected[1]:
        W = circulant_ideal_gas(3, c, T, floor)
        assert_allclose(
            ideal_gas_range(uniform_correlation(3, c), W, T, floor), expected, atol=1e-8
        )


def test_a_balanced_matrix_as_printed_has_the_published_top():
    entry = next(t for t in PUBLISHED["transitions"] if t["N"] == 3)
    C, W = uniform_correlation(3, entry["c"]), published_matrix(3, "gamma1")
    assert ideal_gas_range(C, W, 0.3965 / 1.5)[1] == pytest.approx(entry["T"], abs=1e-6)


def test_the_units_of_c_do_not_matter():
    assert_allclose(ideal_gas_matrices(GENERAL * 1e8, 0.7e8), ideal_gas_matrices(GENERAL, 0.7))


def test_another_matrix_has_no_range_and_another_size_is_refused():
    assert ideal_gas_range(GENERAL, np.zeros((3, 3)), 0.7) is None
    with pytest.raises(InputError, match="N=3 only"):
        ideal_gas_matrices(np.eye(4), 1.0)
