"""Networks without a loop, whose eigenvalues are all exactly 1."""

import numpy as np
import pytest
from witness import factors

import lpcsweep


@pytest.mark.parametrize(
    "order", [range(20), range(19, -1, -1), [*range(1, 20, 2), *range(0, 20, 2)]]
)
def test_the_order_of_the_units_does_not_matter_under_a_high_floor(order):
    mask = np.tril(np.ones((20, 20)))[list(order)][:, list(order)]
    found = lpcsweep.solve(20, 0.8, 0.3, floor=0.99, mask=mask, restarts=1, workers=1)
    assert found.F == pytest.approx(5.4421428, abs=1e-7)
    assert found.phase == "feed-forward"


def test_connections_that_go_one_way_are_not_reciprocal():
    def phase(mask):
        return lpcsweep.solve(correlation=factors(4, 1), T=3, mask=mask, workers=1).phase

    chain, ring = np.eye(4, k=1), np.roll(np.eye(4), 1, axis=0)
    assert phase(chain) == "feed-forward"
    assert phase(ring) not in ("feed-forward", "reciprocal")
    assert phase(chain + chain.T) == "reciprocal"
