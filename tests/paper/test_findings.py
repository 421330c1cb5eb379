"""What we find beyond the paper, each checked on the networks themselves."""

from itertools import combinations

import numpy as np
import pytest

import lpcsweep
from lpcsweep.model.order import cyclic_dominance


def change_on_a_swap(W):
    swaps = [[{i: j, j: i}.get(k, k) for k in range(5)] for i, j in combinations(range(5), 2)]
    return min(np.abs(W - W[np.ix_(swap, swap)]).max() for swap in swaps)


def test_gamma3_ends_where_its_exciters_stop_being_interchangeable():
    (edge,) = lpcsweep.run_sweep({"N": 5, "c": [0.86, 0.89], "T": 0.08}, workers=1)[5].transitions
    assert (edge.below, edge.above) == ("gamma3", "gamma3b")
    assert edge.c == pytest.approx(0.876904, abs=2e-6)
    before, after = (lpcsweep.solve(5, edge.c + d, 0.08, restarts=16).W for d in (-1e-4, 1e-4))
    assert change_on_a_swap(before) < 1e-8 and change_on_a_swap(after) > 1e-3


def test_o_cd_varies_across_the_beta2_family_and_takes_the_papers_value():
    members = [lpcsweep.solve(5, 0.8, 0.1383, seed=seed, restarts=24) for seed in range(12)]
    assert {(m.phase, m.dimension) for m in members} == {("beta2", 2)}
    assert np.ptp([m.F for m in members]) < 1e-8
    values = cyclic_dominance(np.array([m.W for m in members]))
    assert values.min() < 0.996 < values.max() <= 1
