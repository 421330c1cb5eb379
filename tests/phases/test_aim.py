"""Where probes go, on branches in closed form."""

import numpy as np
import pytest
from witness import circulant_end, uniform

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.exact import ideal_gas_bound
from lpcsweep.model.family import Blend, Uniform
from lpcsweep.model.minimum import Evidence, Minimum, Slopes, Structure
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.aim import aimed
from lpcsweep.phases.transitions.crossings import Path
from lpcsweep.phases.transitions.detect import named
from lpcsweep.settings import Settings

PATH = Path(Plane(Uniform(Squared, 5), "T", Settings(), 12), False, 0.4)
BLANK = Minimum(0, 0, 1, 0, np.zeros((5, 5)), 0, Slopes(0, 0, 0), Structure(), Evidence(*[0] * 5))


def test_the_edge_between_two_ideal_gases_is_found_without_solving():
    root = circulant_end(5, 0.4)
    gases = (
        named(PATH, T, [BLANK._replace(structure=Structure(ideal=True))])
        for T in (0.9 * root, 1.2 * root)
    )
    assert aimed(PATH, *gases) == pytest.approx([root, root], rel=3e-7)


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
