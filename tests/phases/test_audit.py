"""A small form of benchmarks/audit.py, on the crowded corner of a matrix that is not uniform."""

from functools import cache

import numpy as np
import pytest
from witness import log_grid

import lpcsweep
from benchmarks import audit

C = audit.factor_model(5, seed=2, factors=2, noise=0.1)


@cache
def plane(lines, levels, seed, order):
    config = {"c": {"start": 0.85, "stop": 1, "num": lines}, "T": log_grid(0.06, 0.25, levels)}
    return lpcsweep.run_sweep(config | {"correlation": C[np.ix_(order, order)], "seed": seed})[5]


def test_another_grid_seed_and_order_of_units_give_the_same_diagram():
    first, second = plane(3, 6, 1, (0, 1, 2, 3, 4)), plane(2, 4, 2, (3, 0, 4, 2, 1))
    assert first.special_points and audit.settled_share(first) == 1
    assert audit.differences(first, second) == []


@pytest.mark.parametrize("c", [0.9137, 0.9712])
def test_a_cut_through_the_plane_is_the_sweep_of_that_line(c):
    line = audit.of_line(
        lpcsweep.run_sweep({"correlation": C, "c": c, "T": log_grid(0.06, 0.25, 6)})[5]
    )
    drawn = audit.cut(plane(3, 6, 1, (0, 1, 2, 3, 4)), c)
    assert len(line) > 1 and audit.mismatches(drawn, line) == []
    assert audit.mismatches([x._replace(T=1.02 * x.T) for x in drawn], line)


def test_dw_is_the_step_in_the_weights():
    transitions = plane(3, 6, 1, (0, 1, 2, 3, 4)).transitions
    jumps = [t for t in transitions if t.kind == "discontinuous"]
    assert jumps and all(t.dW < 0.02 for t in transitions if t.kind == "continuous")
    for t in jumps:
        assert t.dW == pytest.approx(np.abs(t.W_above - t.W_below).max(), abs=1e-3)
