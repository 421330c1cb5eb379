"""What a network does with a feature, as rough networks for the polish to finish."""

import math

import numpy as np

from lpcsweep.energies.absolute.gas import KAPPA
from lpcsweep.model.network import Array

# A unit cannot have the feature wholly to itself and keep its unit diagonal. The optima turn
# about this share of the way.
TURN = 0.7
POOLS_ABOVE = 1.5 * KAPPA  # the T under which pooling is no minimum


def pooling(signs: Array, T: float) -> Array:
    """I+W, where the units damp one pattern of signs together.

    That slows all other modes, here until they have the variance of a gas, and so raises S.
    """
    return KAPPA / T * np.eye(len(signs)) + (1 - KAPPA / T) * signs[:, None] * signs


def detecting(direction: Array, unit: int, signs: Array | None = None, T: float = KAPPA) -> Array:
    """I+W with its outputs turned, so that most of their response to the feature is this unit's.

    With `signs` it pools them too, and only its slow modes turn.
    """
    n = len(direction)
    own = np.eye(n)[unit]
    if signs is not None:
        own, direction = (x - signs * (signs @ x / n) for x in (own, direction))
        own /= math.sqrt(own @ own)
    along = direction @ own
    rest = direction - along * own
    A = np.eye(n) if signs is None else pooling(signs, T)
    if (size := math.sqrt(rest @ rest)) < 1e-9:  # the unit has it already
        return A
    plane = np.array([own, rest * math.copysign(1 / size, along)])
    angle = TURN * math.atan2(size, abs(along))
    shrink, sine = math.cos(angle) - 1, math.sin(angle)
    return A + A @ plane.T @ np.array([[shrink, -sine], [sine, shrink]]) @ plane


def balanced(direction: Array, order: list[int]) -> Array:
    """Signs whose pattern holds little of the feature, chosen for the units in this order."""
    signs, total = np.ones(len(direction)), 0.0
    for unit in order:
        signs[unit] = -1 if total * direction[unit] > 0 else 1
        total += signs[unit] * direction[unit]
    return signs
