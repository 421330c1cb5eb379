"""Starts for a feature. Its basins are narrow, and general starts often miss them."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from lpcsweep.energies.absolute.gas import KAPPA
from lpcsweep.energies.absolute.shapes import POOLS_ABOVE, balanced, detecting, pooling
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.starts import stable

DETECTING = 0.6  # the share of the pooling starts in which one unit also takes the feature
JITTER = 0.01  # so that a start has no symmetry that would hold the polish on a saddle


def direct(problem: Problem, direction: Array) -> Iterator[Array]:
    """One of each kind of optimum that can exist at this T."""
    unit, T = int(np.abs(direction).argmax()), problem.temperature
    if T > KAPPA:
        yield np.zeros((problem.n, problem.n))
    if T > POOLS_ABOVE:
        # Second in turn, the unit joins the smaller group, where a detector does best.
        order = np.argsort(-np.abs(direction), kind="stable").tolist()
        signs = balanced(direction, [order[1], unit, *order[2:]])
        yield _valid(problem, detecting(direction, unit, signs, T))
        yield _valid(problem, pooling(signs, T))
    yield _valid(problem, detecting(direction, unit))


def random(problem: Problem, direction: Array, rng: Generator) -> Array:
    n, T = problem.n, problem.temperature
    order, unit = rng.permutation(n), int(rng.choice(n, p=direction**2))
    if T <= POOLS_ABOVE:
        A = detecting(direction, unit)
    elif rng.random() < DETECTING:
        # With more noise, the detector's own group is the smaller by a few units.
        signs = balanced(direction, order.tolist())
        sides = signs * direction
        mates = [k for k in order if k != unit and sides[k] * sides[unit] > 0]
        signs[mates[: rng.integers(n // 5 + 1)]] *= -1
        A = detecting(direction, unit, signs, T)
    else:
        flipped = (order < rng.integers(n // 2 + 1)) ^ (direction < 0)
        A = pooling(np.where(flipped, -1.0, 1.0), T)
    return _valid(problem, A + JITTER * rng.standard_normal((n, n)))


def _valid(problem: Problem, A: Array) -> Array:
    return stable(problem, A[None])[0]
