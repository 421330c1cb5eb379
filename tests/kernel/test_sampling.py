"""At fixed κ and step size, N=2 chains follow exp(-κF) above the floor."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.exact import symmetric_weight
from lpcsweep.model.problem import Problem
from lpcsweep.model.quantities import free_energy
from lpcsweep.model.wiring import Wiring
from lpcsweep.search import metropolis
from lpcsweep.settings import Schedule

KAPPA, T, CHAINS = 4.0, 1.0, 4000
CELLS, POINTS_PER_CELL, REACH = 40, 30, 10.0
CHANCE = 1e-3  # the p-value under which a sample is not from the distribution

PROBLEMS = {
    "uniform": Problem(Squared(uniform_correlation(2, 0.6)), T),
    "general C, high floor": Problem(Squared(np.array([[1.5, 0.5], [0.5, 0.7]])), 3 * T, floor=0.6),
    "non-negative": Problem(Squared(uniform_correlation(2, 0.6)), T, wiring=Wiring(True)),
}


@cache
def cell_probabilities(problem, kappa):
    """Midpoint quadrature of the closed form of F in (w12, w21)."""
    edges = np.linspace(
        0 if problem.wiring.nonnegative else -REACH, REACH, CELLS * POINTS_PER_CELL + 1
    )
    x, y = np.meshgrid(*2 * [(edges[1:] + edges[:-1]) / 2], indexing="ij")
    (a, c), (_, b) = problem.energy.C
    valid = x * y <= (1 - problem.floor) ** 2
    det = np.where(valid, 1 - x * y, 1)
    F = (a * (1 + y**2) + b * (1 + x**2) - 2 * c * (x + y)) / det**2 + problem.level * np.log(det)
    density = np.where(valid, np.exp(-kappa * F), 0)
    cells = density.reshape(CELLS, POINTS_PER_CELL, CELLS, POINTS_PER_CELL).sum(axis=(1, 3))
    return cells / cells.sum(), edges[::POINTS_PER_CELL]


def draw(problem, single_share):
    schedule = Schedule(
        kappa_start=KAPPA,
        kappa_end=KAPPA,
        epoch_trials=800,
        greedy_trials=0,
        single_share=single_share,
        step_start=1.0,
    )
    return metropolis.sample(problem, np.zeros((CHAINS, 2, 2)), np.arange(CHAINS), schedule)


def p_value(W, problem, kappa):
    probabilities, edges = cell_probabilities(problem, kappa)
    counts = np.histogram2d(W[:, 0, 1], W[:, 1, 0], [edges, edges])[0]
    expected = probabilities * counts.sum()
    full = expected >= 10
    return stats.chisquare(
        [*counts[full], counts[~full].sum()], [*expected[full], expected[~full].sum()]
    ).pvalue


@pytest.mark.parametrize("single_share", [0.0, 0.5, 1.0])
@pytest.mark.parametrize("name", PROBLEMS)
def test_samples_match_quadrature_and_not_that_of_another_kappa(each_path, name, single_share):
    problem = PROBLEMS[name]
    W = draw(problem, single_share)
    assert p_value(W, problem, KAPPA) > CHANCE
    assert p_value(W, problem, 1.2 * KAPPA) < CHANCE


def test_samples_do_not_match_a_distribution_without_the_floor(each_path):
    problem = PROBLEMS["general C, high floor"]
    assert p_value(draw(problem, 0.5), Problem(problem.energy, problem.level), KAPPA) < CHANCE


@pytest.mark.parametrize("n", [3, 5, 6])
@pytest.mark.parametrize("single_share", [0.0, 1.0])
def test_each_weight_holds_half_a_unit_of_noise_near_a_minimum(each_path, n, single_share):
    kappa, chains, C = 1e5, 64, uniform_correlation(n, 0.3)
    minimum = symmetric_weight(n, 0.3, 3.0) * (1 - np.eye(n))
    schedule = Schedule(
        kappa_start=kappa,
        kappa_end=kappa,
        epoch_trials=60 * n * n,
        greedy_trials=0,
        single_share=single_share,
        step_start=(1 if single_share else 1 / n) / np.sqrt(kappa),
    )
    starts = np.tile(minimum, (chains, 1, 1))
    W = metropolis.sample(Problem(Squared(C), 3.0), starts, np.arange(chains), schedule)
    excess = kappa * (free_energy(W, C, 3.0) - free_energy(minimum, C, 3.0))
    half_modes = n * (n - 1) / 2  # both the mean and the variance of the excess
    assert excess.mean() == pytest.approx(half_modes, abs=4 * np.sqrt(half_modes / chains))
