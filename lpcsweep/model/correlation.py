"""Correlation matrices: the two that have a c, and roots."""

import math

import numpy as np

from lpcsweep.model.network import Array

SAME_CORRELATION = 1e-13  # correlations this close differ by rounding


def uniform_correlation(n: int, c: float) -> Array:
    """Ones on the diagonal and c elsewhere."""
    C = np.empty((n, n))
    C.fill(c)
    C.ravel()[:: n + 1] = 1.0
    return C


def blended_correlation(R: Array, c: float) -> Array:
    """From independent inputs of R's variances at c = 0 to R itself at c = 1."""
    return np.where(np.eye(len(R), dtype=bool), R, c * R)


def uniform_value(C: Array) -> float | None:
    """The c of a uniform correlation matrix, or None for any other matrix."""
    c = float(C[0, 1])
    return c if np.array_equal(C, uniform_correlation(len(C), c)) else None


def uniform_eigenvalues(n: int, c: float) -> tuple[float, float]:
    """That of the sum of the units and that of all other modes, to the last digit."""
    return math.fsum([1.0, *[c] * (n - 1)]), 1 - c


def triangular_root(C: Array) -> Array:
    """Cholesky's factor. A uniform C may be singular to rounding, so its own is in closed form."""
    if (c := uniform_value(C)) is None:
        return np.asarray(np.linalg.cholesky(C), np.float64)
    sums = 1 + c * np.arange(-1, n := len(C))  # the first eigenvalue of each leading block
    sums[-1], _ = uniform_eigenvalues(n, c)
    diagonal = np.sqrt(sums[0] * sums[1:] / sums[:-1])
    return np.tri(n, k=-1) * (diagonal * c / sums[1:]) + np.diag(diagonal)


def square_root(C: Array) -> Array:
    values, vectors = np.linalg.eigh(C)
    # Rounding can take the least of a nearly singular C below 0.
    return (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
