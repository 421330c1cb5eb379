"""Starts for a feature. Its basins are narrow, and general starts often miss them."""

import numpy as np
from numpy.random import Generator

from lpcsweep.energies.absolute.gas import KAPPA
from lpcsweep.energies.absolute.shapes import POOLS_ABOVE, balanced, detecting, pooling
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.starts import stable

JITTER = 0.01  # so that a start has no symmetry that would hold the polish on a saddle


def direct(problem: Problem, direction: Array) -> list[Array]:
    """One of each kind of optimum that can exist at this T, with the most likely first."""
    order, T = np.argsort(-np.abs(direction), kind="stable").tolist(), problem.temperature
    bases = [np.zeros((problem.n, problem.n))]
    if T > POOLS_ABOVE:
        bases.append(pooling(balanced(direction, order[::-1]), T))
    networks = bases[:1] * (T > KAPPA) + [detecting(W, direction, order[0]) for W in bases[::-1]]
    return list(stable(problem, np.array(networks + bases[1:])))


def random(problem: Problem, direction: Array, rng: Generator) -> Array:
    n, T = problem.n, problem.temperature
    W, detects = np.zeros((n, n)), True
    if T > POOLS_ABOVE:
        order, detects = rng.permutation(n), rng.random() < 0.6
        if detects:
            signs = balanced(direction, order.tolist())
        else:
            signs = np.where((order < rng.integers(n // 2 + 1)) ^ (direction < 0), -1.0, 1.0)
        W = pooling(signs, T)
    if detects:
        W = detecting(W, direction, int(rng.choice(n, p=direction**2)))
    return stable(problem, W[None] + JITTER * rng.standard_normal((n, n)))[0]
