from itertools import permutations, product

import numpy as np
import pytest
from witness import factors, uniform

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.problem import Problem
from lpcsweep.model.wiring import FREE, Wiring
from lpcsweep.search.symmetry import weight_step

BLOCKS = np.kron(np.eye(2), uniform(2, 0.5))


@pytest.mark.parametrize(
    ("C", "wiring"),
    [
        (uniform(4, 0.5), FREE),
        (uniform(4, 0.5), Wiring(excitatory=(1,))),
        (factors(4, 1), FREE),
        (np.eye(4), FREE),
        (BLOCKS, FREE),
        (BLOCKS, Wiring(nonnegative=True)),
    ],
)
def test_the_step_in_w_is_the_least_over_all_symmetries(C, wiring):
    first, second = np.random.default_rng(3).standard_normal((2, 4, 4)) * (1 - np.eye(4))
    rules = wiring.rules(4) * (1 - np.eye(4))
    turns = (
        np.eye(4)[list(order)] * signs
        for order, signs in product(permutations(range(4)), product((1, -1), repeat=4))
    )
    kept = [P for P in turns if np.allclose(P @ C @ P.T, C) and (P @ rules @ P.T == rules).all()]
    least = min(np.abs(first - P @ second @ P.T).max() for P in kept)
    assert weight_step(Problem(Squared(C), 1, wiring=wiring), first, second) == pytest.approx(least)


def test_a_relabelled_large_network_has_no_step():
    rng = np.random.default_rng(1)
    W, order = rng.standard_normal((10, 10)) * (1 - np.eye(10)), rng.permutation(10)
    assert weight_step(Problem(Squared(uniform(10, 0.5)), 1), W, W[order][:, order]) == 0
