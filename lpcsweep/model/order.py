"""The order parameters. Each takes one W or a stack of shape (..., N, N).

A W that holds NaN gives NaN, and 0/0 gives 0.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.network import Values
from lpcsweep.model.paths import exact_least_ratio, searched_least_ratio
from lpcsweep.model.problem import Array

# Beside the unit diagonal of I+W, a weight this small changes F by less than its rounding, so
# no search can tell it from zero. Its sign and its ratio to another such weight are noise.
NEGLIGIBLE_WEIGHT = 1e-8
MAX_EXACT_UNITS = 10  # 1.8 million paths; each further unit multiplies them by N
_CHUNK_WEIGHTS = 1 << 17  # handled at a time, so that memory does not grow with the stack


def cyclic_dominance(W: Array) -> Values:
    """O_CD: one less the least |backward sum / forward sum| of a path through every unit.

    Above MAX_EXACT_UNITS it is a searched lower bound.
    """
    n = np.shape(W)[-1]
    least_ratio = exact_least_ratio if cyclic_dominance_is_exact(n) else searched_least_ratio
    return _for_each(W, lambda stack: 1 - least_ratio(stack, n * NEGLIGIBLE_WEIGHT))


def cyclic_dominance_is_exact(n: int) -> bool:
    return n <= MAX_EXACT_UNITS


def ei_balance(W: Array) -> Values:
    """O_EI: how far the weights into a unit cancel, averaged over the units."""
    return _for_each(W, lambda stack: _cancellation(stack, -1).mean(axis=-1))


def sign_balance(W: Array) -> Values:
    """1 where positive and negative weights are equally many, 0 where all have one sign."""
    return _for_each(W, lambda stack: _cancellation(np.sign(stack), (-2, -1)))


def excitatory(W: Array) -> NDArray[np.bool_]:
    """For each unit, whether most of its outgoing weights are negative. Their sum breaks a tie."""
    W = _without_noise(W)
    majority = np.sign(W).sum(axis=-2)
    return np.where(majority == 0, W.sum(axis=-2) < -NEGLIGIBLE_WEIGHT, majority < 0)


def _cancellation(terms: Array, axis: int | tuple[int, int]) -> Array:
    """1 - |Σ terms| / Σ |terms|."""
    total = np.abs(terms).sum(axis=axis)
    net = np.abs(terms.sum(axis=axis))
    return 1 - np.divide(net, total, out=np.ones_like(total), where=total > 0)


def _without_noise(W: Array) -> Array:
    return np.where(np.abs(W) <= NEGLIGIBLE_WEIGHT, 0.0, W)


def _for_each(W: Array, measure: Callable[[Array], Array]) -> Values:
    """Apply `measure`, which takes a (k, N, N) stack, to every finite matrix."""
    W = np.asarray(W, dtype=np.float64)
    n = W.shape[-1]
    stack = W.reshape(-1, n, n)
    values = np.full(len(stack), np.nan)
    step = max(1, _CHUNK_WEIGHTS // n**2)
    for start in range(0, len(stack), step):
        chunk = stack[start : start + step]
        finite = np.isfinite(chunk).all(axis=(1, 2))
        values[start : start + step][finite] = measure(_without_noise(chunk[finite]))
    return values.reshape(W.shape[:-2])[()]
