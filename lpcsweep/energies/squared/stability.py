"""The Hessian spectrum of the symmetric solution, and the T at which it turns unstable.

Relabelling the units leaves that Hessian unchanged, so it has at most five distinct eigenvalues.
One change of the weights for each is enough to find them, whatever N is.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from lpcsweep.energies.squared.exact import symmetric_matrix, symmetric_weight
from lpcsweep.energies.squared.quantities import hessian_product
from lpcsweep.model.network import off_diagonal
from lpcsweep.model.problem import Array

# The scan runs upwards and stops at the first stable T. Far above T_rb the optimum can jump to
# another w, or a different mode can soften; neither is the instability sought.
_SCAN = np.linspace(0.0, 4.0, 9)
_T_TOLERANCE = 1e-13
_JUST_BELOW = 1e-8  # in T; modes that turn unstable within this of T_rb count as soft


@dataclass(frozen=True)
class Mode:
    """An eigenvalue of the Hessian L, and the kind of change of the weights it belongs to."""

    kind: str  # "uniform", "unit", "reciprocal" or "cyclic"
    eigenvalue: float
    multiplicity: int


@dataclass(frozen=True)
class Instability:
    """Where the symmetric solution turns unstable on cooling. T is None if it never does."""

    T: float | None
    soft_modes: int


def symmetric_spectrum(n: int, c: float, T: float, w: float) -> tuple[Mode, ...]:
    """The whole spectrum at the network whose weights all equal w, lowest first."""
    common, rest = math.sqrt(1 + (n - 1) * c), math.sqrt(1 - c)
    W, root = symmetric_matrix(n, w), rest * np.eye(n) + (common - rest) / n
    modes = []
    for kind, multiplicity, basis in _representatives(n):
        block = np.einsum("aij,bij->ab", basis, hessian_product(W, root, T, basis))
        modes += [Mode(kind, float(value), multiplicity) for value in np.linalg.eigvalsh(block)]
    return tuple(sorted(modes, key=lambda mode: mode.eigenvalue))


def find_instability(n: int, c: float) -> Instability:
    """The zero of the lowest eigenvalue of the Hessian. No formula for T_rb is used."""

    def spectrum(T: float) -> tuple[Mode, ...]:
        return symmetric_spectrum(n, c, T, symmetric_weight(n, c, T))

    def lowest(T: float) -> float:
        return spectrum(T)[0].eigenvalue

    unstable = None
    for T in _SCAN.tolist():
        if lowest(T) < 0:
            unstable = T
        elif unstable is not None:
            root = brentq(lowest, unstable, T, xtol=_T_TOLERANCE)
            first, *others = spectrum(max(root - _JUST_BELOW, 0.0))
            soft = [first, *(mode for mode in others if mode.eigenvalue < 0)]
            return Instability(root, sum(mode.multiplicity for mode in soft))
    return Instability(None, 0)


@cache
def _representatives(n: int) -> list[tuple[str, int, Array]]:
    """Each kind of mode, its multiplicity, and orthonormal changes whose span L preserves."""
    ones, first = np.ones(n), np.eye(n)[0] - np.eye(n)[1]
    rows = np.outer(first, ones)  # more input to one unit, less to another
    kinds = [("uniform", 1, [np.outer(ones, ones)])]
    kinds.append(("unit", n - 1, [rows - rows.T] + ([rows + rows.T] if n > 2 else [])))
    if n > 2:  # round a triangle, against the opposite direction
        loop = np.outer(first, np.eye(n)[1] - np.eye(n)[2])
        kinds.append(("cyclic", (n - 1) * (n - 2) // 2, [loop - loop.T]))
    if n > 3:  # both directions alike, with alternating signs round a square
        square = np.outer(first, np.eye(n)[2] - np.eye(n)[3])
        kinds.append(("reciprocal", n * (n - 3) // 2, [square + square.T]))
    return [(kind, count, _normalised(changes)) for kind, count, changes in kinds]


def _normalised(changes: list[Array]) -> Array:
    stack = np.array(changes) * off_diagonal(len(changes[0]))
    return stack / np.linalg.norm(stack, axis=(1, 2), keepdims=True)
