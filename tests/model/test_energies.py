"""One check of the derivatives, which serves every energy. A new one adds its cases to FAMILIES."""

import numpy as np
import pytest
from witness import factors

from lpcsweep import _polish, energies
from lpcsweep.energies.absolute.energy import Absolute
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.family import Blend, Mixture, Uniform
from lpcsweep.model.problem import Problem
from lpcsweep.model.signal import Feature, standardised
from lpcsweep.search import metropolis, point
from lpcsweep.search.minima import follow, solver
from lpcsweep.search.theory import Theory
from lpcsweep.settings import Settings

FAMILIES = {
    "squared, uniform": Uniform(Squared, 4),
    "squared, blend": Blend(Squared, factors(4, 1)),
    "absolute, uniform": Uniform(Absolute, 4),
    "absolute, blend": Blend(Absolute, factors(4, 1)),
    "absolute, feature": Mixture(Absolute, Feature(np.array([1, -2, 2, 4]) / 5, 0.8)),
    "absolute, samples": Mixture(
        Absolute, standardised(np.random.default_rng(3).laplace(size=(130, 4)) @ factors(4, 1))
    ),
}
STEP = 1e-5


@pytest.fixture(params=FAMILIES)
def family(request):
    return FAMILIES[request.param]


def slope(function):
    return (function(STEP) - function(-STEP)) / (2 * STEP)


def derivative_errors(energy):
    rng = np.random.default_rng(1)
    G, change = np.eye(energy.n) + 0.3 * rng.standard_normal((2, energy.n, energy.n))
    first = slope(lambda h: energy.value(G + h * change)) - np.sum(energy.gradient(G) * change)
    second = slope(lambda h: energy.gradient(G + h * change)) - energy.hessian_product(G, change)
    scaling = energy.value(2 * G) - 2**energy.degree * energy.value(G)
    return max(abs(first), np.abs(second).max(), abs(scaling))


def test_every_energy_is_checked():
    assert {family.kind.name for family in FAMILIES.values()} == set(energies.NAMES)


def test_gradient_and_hessian_are_those_of_the_value(family):
    assert derivative_errors(family.at(0.6)) < 1e-7


def test_a_wrong_hessian_is_noticed():
    class Wrong(Squared):
        def hessian_product(self, G, change):
            return 2 * self.C @ change

    assert derivative_errors(Wrong(factors(4, 1))) > 0.01


def test_the_compiled_hessian_is_that_of_the_value(family):
    energy, T = family.at(0.6), 0.7
    off = ~np.eye(energy.n, dtype=bool)
    W = 0.2 * np.random.default_rng(2).standard_normal(off.shape) * off

    def gradient(W):
        G = np.linalg.inv(W + np.eye(energy.n))
        return (T * G.T - G.T @ energy.gradient(G) @ G.T)[off]

    hessian, motions = solver(Problem(energy, T)).local_shape(W)
    motions = motions.reshape(-1, *off.shape)
    expected = motions[:, off] @ np.transpose(
        [slope(lambda h, motion=motion: gradient(W + h * motion)) for motion in motions]
    )
    np.testing.assert_allclose(hessian / hessian.max(), expected / expected.max(), atol=1e-7)


@pytest.mark.parametrize("path", metropolis.LANES)
def test_the_compiled_twin_agrees_on_every_instruction_set(family, path):
    energy = family.at(0.6)
    W, X = 0.2 * np.random.default_rng(4).standard_normal((2, energy.n, energy.n))
    twin, G = _polish.Solver(path, Problem(energy, 1.0)), np.linalg.inv(W + np.eye(energy.n))
    value, gradient = twin.gradient(W)
    assert value == pytest.approx(energy.value(G), rel=1e-14)
    np.testing.assert_allclose(gradient, -G.T @ energy.gradient(G) @ G.T, atol=1e-13)
    expected = slope(lambda h: twin.gradient(W + h * X)[1])
    np.testing.assert_allclose(twin.hessian_product(W, X), expected, atol=1e-7)


def test_a_minimum_has_the_value_and_slopes_that_it_reports(family):
    c, T = 0.6, 0.05
    best = point.search(Problem(family.at(c), T), Settings(restarts=8))[0]
    assert best.E == pytest.approx(family.at(c).of(best.W), rel=1e-10)
    expected = (
        slope(lambda h: follow(Problem(family.at(c), T + h), best).E),
        slope(lambda h: follow(Problem(family.at(c + h), T), best).objective),
        slope(lambda h: follow(Problem(family.at(c + h), T), best).S),
    )
    assert best.slopes == pytest.approx(expected, rel=1e-4, abs=1e-6)


def test_the_search_needs_no_theory():
    class Unknown(Squared):
        theory = Theory()

    C = factors(4, 1)
    known, unknown = (
        point.search(Problem(kind(C), 0.05), Settings()) for kind in (Squared, Unknown)
    )
    assert unknown[0].objective == pytest.approx(known[0].objective, abs=1e-9)
