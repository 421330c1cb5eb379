import tracemalloc
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from model_support import published_matrix, random_weights

from lpcsweep.model import order
from lpcsweep.model.exact import symmetric_matrix
from lpcsweep.model.paths import exact_least_ratio, searched_least_ratio

MEASURES = (order.cyclic_dominance, order.ei_balance, order.sign_balance)


@cache
def orderings(n):
    """All n! of them, as columns."""
    if n <= 8:
        return np.array(list(permutations(range(n))), dtype=np.int8).T
    shorter = orderings(n - 1)
    return np.hstack([np.insert(shorter, place, n - 1, axis=0) for place in range(n)])


def brute_force(W):
    paths = orderings(len(W))
    steps = list(zip(paths, paths[1:], strict=False))
    forward, backward = sum(W[i, j] for i, j in steps), sum(W[j, i] for i, j in steps)
    defined = np.abs(forward) > 1e-12
    return 1 - np.abs(backward[defined] / forward[defined]).min(initial=1)


def kinds_of_network(n):
    rng = np.random.default_rng(n)
    mixed = random_weights(rng, n)
    return [
        mixed,
        np.abs(mixed),
        random_weights(rng, n, mean=1.0),
        mixed + mixed.T + random_weights(rng, n, scale=0.01),
        np.abs(mixed + mixed.T) + random_weights(rng, n, scale=0.01),
        np.abs(mixed) * (np.abs(mixed + mixed.T) > 1.5),
        np.round(mixed),
        np.abs(mixed + mixed.T),
        -np.abs(mixed + mixed.T) * (np.abs(mixed + mixed.T) > 1),
    ]


@pytest.mark.parametrize("n", range(2, 10))
def test_cyclic_dominance_matches_brute_force(n):
    networks = kinds_of_network(n)
    expected = [brute_force(W) for W in networks]
    assert order.cyclic_dominance(np.array(networks)) == pytest.approx(expected, abs=1e-12)


def test_cyclic_dominance_is_exact_at_ten_units_and_no_further():
    W = np.abs(published_matrix(10, "1e-9i"))
    assert order.cyclic_dominance(W) == pytest.approx(brute_force(W), abs=1e-12)
    assert order.cyclic_dominance_is_exact(10) and not order.cyclic_dominance_is_exact(11)


def test_the_search_is_a_close_lower_bound():
    stack = np.abs(random_weights(np.random.default_rng(1), 10, (20,)))
    excess = searched_least_ratio(stack, 1e-7) - exact_least_ratio(stack, 1e-7)
    assert excess.min() > -1e-12
    assert excess.mean() < 0.005


def test_the_search_finds_a_hidden_ring_among_many_units():
    rng = np.random.default_rng(2)
    W = symmetric_matrix(24, 0.1) + np.roll(np.eye(24), 1, axis=1) * 0.9
    shuffle = rng.permutation(24)
    assert order.cyclic_dominance(W[np.ix_(shuffle, shuffle)]) == pytest.approx(0.9)


@pytest.mark.parametrize("n", [3, 5, 8, 12])
def test_rounding_noise_makes_no_order(n):
    rng = np.random.default_rng(n)
    noise = random_weights(rng, n, scale=1e-10)
    for measure in MEASURES:
        assert measure(noise) == measure(np.zeros((n, n))) == 0
    assert not order.excitatory(noise).any()
    # Reciprocal weights of both signs cancel along some paths, in both directions.
    signs = np.triu(rng.choice([-1.0, 1.0], (n, n)), 1)
    signs[0, 1:3] = 1, -1
    assert order.cyclic_dominance(signs + signs.T + noise) == pytest.approx(0, abs=1e-8)


def test_a_cyclic_network_is_dominant_and_a_balanced_one_is_balanced():
    # An open path, not a cycle: the closing step, from the last unit to the first, is left out.
    assert order.cyclic_dominance(np.array([[0, 4, 9], [1, 0, 4], [9, 1, 0]])) == 1 - 2 / 8
    W = np.array([[0, 1, -1], [3, 0, -1], [2, 2, 0.0]])
    assert order.ei_balance(W) == pytest.approx((1 + 0.5 + 0) / 3)
    assert order.sign_balance(W) == pytest.approx(1 - 2 / 6)


@pytest.mark.parametrize("phase", ["1e-9i", "3e-7i", "5e-5i"])
def test_excitatory_units_are_counted_as_the_paper_names_them(phase):
    assert order.excitatory(published_matrix(10, phase)).sum() == int(phase[0])


@pytest.mark.parametrize("measure", MEASURES)
def test_a_missing_matrix_gives_nan_and_spoils_no_other(measure):
    stack = random_weights(np.random.default_rng(3), 5, (2, 2))
    stack[0, 1] = np.nan
    values = measure(stack)
    assert np.isnan(values).tolist() == [[False, True], [False, False]]
    assert values[1, 1] == measure(stack[1, 1])
    assert np.isnan(measure(stack[0, 1])) and measure(stack[:0]).shape == (0, 2)


def test_a_large_stack_needs_less_memory_than_it_fills():
    stack = random_weights(np.random.default_rng(4), 5, (50_000,))
    tracemalloc.start()
    values = order.cyclic_dominance(stack)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stack.nbytes
    assert values[-1] == pytest.approx(brute_force(stack[-1]))
