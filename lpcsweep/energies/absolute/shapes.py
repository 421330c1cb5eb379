"""The two things that a network does with a feature. Each gives a W, less its diagonal."""

import math

import numpy as np

from lpcsweep.energies.absolute.gas import KAPPA
from lpcsweep.model.network import Array, with_identity

# A unit cannot have the feature wholly to itself and keep its unit diagonal. The optima turn
# about this share of the way.
TURN = 0.7
POOLS_ABOVE = 1.5 * KAPPA  # the T under which pooling is no minimum


def pooling(signs: Array, T: float) -> Array:
    """The units damp one pattern of signs together, which slows all other modes and so raises S."""
    return (1 - KAPPA / T) * (np.outer(signs, signs) - np.eye(len(signs)))


def detecting(W: Array, direction: Array, unit: int) -> Array:
    """W with its outputs turned, so that most of their response to the feature is this unit's."""
    A = with_identity(W)
    rest = np.linalg.solve(A, direction)
    along, rest[unit] = rest[unit], 0
    if not (size := math.sqrt(rest @ rest)):
        return W
    own, rest = np.eye(len(W))[unit], rest * math.copysign(1 / size, along)
    angle = TURN * math.atan2(size, abs(along))
    plane = np.outer(own, own) + np.outer(rest, rest)
    skew = np.outer(rest, own) - np.outer(own, rest)
    return W + A @ ((math.cos(angle) - 1) * plane + math.sin(angle) * skew)


def balanced(direction: Array, order: list[int]) -> Array:
    """Signs whose pattern holds little of the feature, chosen for the units in this order."""
    signs, total = np.ones(len(direction)), 0.0
    for unit in order:
        signs[unit] = -1 if total * direction[unit] > 0 else 1
        total += signs[unit] * direction[unit]
    return signs
