"""Moves between the basins of inputs that are not Gaussian."""

import numpy as np
from numpy.random import Generator

from lpcsweep.model.network import with_identity
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.theory import Move

LONGEST_TRADE = 4
OFFERS = 3  # a trade among k units is the best of OFFERS ** (k - 1) random ones


def flip(problem: Problem, W: Array, rng: Generator) -> Array:
    """One unit changes its sign, which keeps the spectrum."""
    signs = np.ones(len(W))
    signs[rng.integers(len(W))] = -1
    return W * np.outer(signs, signs)


def negate(problem: Problem, W: Array, rng: Generator) -> Array:
    """Two outputs change their signs, which costs nothing until the diagonal is put right."""
    signs = np.ones(len(W))
    signs[rng.permutation(len(W))[:2]] = -1
    return with_identity(W) * signs


def trade(problem: Problem, W: Array, rng: Generator) -> Array:
    """A few units pass their outputs round, so that each keeps a signal that another had found.

    That is to exchange columns of I+W. It costs the less, the nearer their new diagonal is to 1.
    """
    A, n = with_identity(W), len(W)
    count = rng.integers(2, min(LONGEST_TRADE, n) + 1)
    rings = rng.random((OFFERS ** (count - 1), n)).argsort()[:, :count]
    givers = np.roll(rings, 1, axis=1)
    misfit = (np.abs(A) - 1) ** 2 / (A * A).sum(axis=0)
    best = misfit[rings, givers].sum(axis=1).argmin()
    ring = rings[best]
    A[:, ring] = A[:, givers[best]] * np.where(A[ring, givers[best]] < 0, -1, 1)
    if np.linalg.det(A) < 0:
        A[:, ring[A[ring, ring].argmin()]] *= -1
    return A


# Beside the general moves, each is listed about as often as it finds a lower minimum.
FOR_A_FEATURE: tuple[Move, ...] = (*(flip,) * 8, trade, trade)
FOR_SAMPLES: tuple[Move, ...] = (*(trade,) * 48, *(negate, flip) * 6)
