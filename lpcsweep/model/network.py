"""What a network has whatever its energy. Each takes one W or a stack of shape (..., N, N)."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Any  # a float for one W, an array for a stack
Found = TypeVar("Found")

_SLOW_SPECTRUM = 64  # above this N, a spectrum is worth keeping


def for_each_matrix(function: Callable[[Array], Found]) -> Callable[[Array], Found]:
    """Keeps what a function gave for the last few matrices."""

    @lru_cache(maxsize=4)
    def of_entries(entries: bytes, n: int) -> Found:
        return function(np.frombuffer(entries).reshape(n, n))

    return wraps(function)(lambda C: of_entries(np.asarray(C, np.float64).tobytes(), len(C)))


def entropy(W: Array) -> Values:
    """S = -ln det(I+W); NaN where the determinant is not positive, which no stable W has."""
    sign, log_determinant = np.linalg.slogdet(with_identity(W))
    return np.where(sign > 0, 0.0 - log_determinant, np.nan)[()]


def eigenvalues(W: Array) -> NDArray[np.complex128]:
    """The eigenvalues of I+W, by ascending real part."""
    if np.shape(W)[-1] > _SLOW_SPECTRUM and np.size(W) == np.shape(W)[-1] ** 2:
        # Several steps of a report ask for those of one large network, and each waits seconds.
        return _kept_spectrum(np.squeeze(W)).reshape(np.shape(W)[:-1]).copy()
    return _spectrum(W)


def _spectrum(W: Array) -> NDArray[np.complex128]:
    return np.sort(np.linalg.eigvals(with_identity(W)).astype(np.complex128), axis=-1)


_kept_spectrum = for_each_matrix(_spectrum)


def response_time(W: Array) -> Values:
    """One over the smallest real part; infinite where the dynamics do not converge."""
    slowest = eigenvalues(W)[..., 0].real
    return np.divide(1.0, slowest, out=np.full(slowest.shape, np.inf), where=slowest > 0)[()]


def off_diagonal(n: int) -> NDArray[np.bool_]:
    """The mask of the free weights."""
    return _identity(n) == 0


def with_identity(W: Array) -> Array:
    return W + _identity(np.shape(W)[-1])


@lru_cache(maxsize=4)
def _identity(n: int) -> Array:
    return np.eye(n)
