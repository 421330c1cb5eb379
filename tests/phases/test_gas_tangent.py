"""The bound that tells where an ideal gas may lie between two places."""

import pytest
from witness import uniform

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.exact import ideal_gas_bound
from lpcsweep.model.family import Blend, Uniform
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Path
from lpcsweep.settings import Settings


@pytest.mark.parametrize("blend", [None, uniform(5, 0.9)])
@pytest.mark.parametrize("along_c", [False, True])
def test_the_bound_on_a_path_and_its_slope_are_the_ideal_gases(blend, along_c):
    def expected(x):
        c, T = (x, 0.4) if along_c else (0.4, x)
        return ideal_gas_bound(uniform(5, c * (1 if blend is None else 0.9)), T)

    family = Uniform(Squared, 5) if blend is None else Blend(Squared, blend)
    problem = Path(Plane(family, "T", Settings(), 12), along_c, 0.4).problem(0.7)
    value, *slopes = Squared.theory.gas_tangent(problem)
    slope = slopes[along_c]
    assert value == pytest.approx(expected(0.7))
    assert slope == pytest.approx((expected(0.7 + 1e-6) - expected(0.7 - 1e-6)) / 2e-6)
