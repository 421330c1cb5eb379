"""Closed forms: the symmetric solution, its instability, and the ideal gas.

The uniform C has the eigenvalue 1+(N-1)c once (the common mode) and 1-c on the rest.
"""

import math
from functools import lru_cache

import numpy as np

from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Values, off_diagonal
from lpcsweep.model.problem import DEFAULT_FLOOR, Array

ROUNDING = 1e-14  # relative; keeps a solution at the very end of its range of T
_SATURATED_T = 1e40  # here w has long rounded onto a pole of F; far above, the quintic overflows


def symmetric_matrix(n: int, w: float) -> Array:
    """The W whose weights all equal w."""
    W = np.full((n, n), w, dtype=np.float64)
    W.ravel()[:: n + 1] = 0.0
    return W


def symmetric_energy(n: int, c: float, w: float) -> float:
    return (1 + (n - 1) * c) / (1 + (n - 1) * w) ** 2 + (n - 1) * (1 - c) / (1 - w) ** 2


def symmetric_entropy(n: int, w: float) -> float:
    return 0.0 - math.log1p((n - 1) * w) - (n - 1) * math.log1p(-w)


def symmetric_weight(n: int, c: float, T: float) -> float:
    """The w of the best network with equal weights. The floor is not imposed."""
    return symmetric_weights(n, c, T)[0]


def symmetric_weights(n: int, c: float, T: float) -> tuple[float, ...]:
    """Each local minimum of F(w), lowest F first: one or two. The floor is not imposed."""
    m, T = n - 1, min(T, _SATURATED_T)
    common, rest, heat = 1 + m * c, 1 - c, T * n * n

    def slope(t: float) -> float:
        # dF/dw times a positive factor, in t = (1+(N-1)w)/(1-w), which runs over (0, ∞).
        square, wide = t * t, t + m
        return 2 * (rest * square * t - common) * wide * wide + heat * square * (1 - t)

    # `slope` is a quintic. Its turning points separate its roots, however close those lie.
    derivative = 16 * m * rest, 6 * m * m * rest - 3 * heat, 2 * heat - 4 * common, -4 * m * common
    companion = np.eye(4, k=-1)
    companion[0] = [-term / (10 * rest) for term in derivative]
    turns = sorted(np.linalg.eigvals(companion).real.tolist())
    # Every root lies between 1 and the ideal values of one mode or the other.
    low = min(0.5, m * math.sqrt(common / (4 * n * n * (T + rest))))
    high = 2 + n * math.sqrt((T + 2 * common) / rest)
    edges = [low, *(t for t in turns if low < t < high), high]
    weights = []
    for left, right in zip(edges, edges[1:], strict=False):
        if slope(left) < 0 <= slope(right):
            while left < (t := math.sqrt(left * right)) < right:
                left, right = (t, right) if slope(t) < 0 else (left, t)
            weights.append((right - 1) / (right + m))
    # A w that rounds onto a pole of F is moved just inside.
    weights = [min(max(w, (ROUNDING - 1) / m), 1 - ROUNDING) for w in weights]
    return tuple(
        sorted(weights, key=lambda w: symmetric_energy(n, c, w) - T * symmetric_entropy(n, w))
    )


def t_rb(n: int, c: float) -> float | None:
    """The T below which the symmetric solution is unstable, or None if there is no such T."""
    if n == 2:
        T = (2 - 2.5 * c * c) / (1 - c * c / 4) ** 2
        return T if T > 0 else None
    return 2 * (math.sqrt(1 + (n - 1) * c) + (n - 1) * math.sqrt(1 - c)) ** 2 / n**2


def uniform(energy: Energy) -> float | None:
    """The c of a C that is uniform in its own unit, to rounding; None for any other."""
    return energy.C.item(1) / energy.variance if energy.even else None


def log_determinant_tangent(energy: Energy) -> tuple[float, float]:
    """ln det C, and its slope in c."""
    if energy.dC is not None:
        return energy.log_determinant, float(np.linalg.solve(energy.C, energy.dC).trace())
    if (c := uniform(energy)) is None:
        return energy.log_determinant, math.nan
    n, common, rest = energy.n, 1 + (energy.n - 1) * c, 1 - c
    value = math.log(common) + (n - 1) * math.log(rest) + n * math.log(energy.variance)
    return value, (n - 1) * (1 / common - 1 / rest)


def gas_bound(energy: Energy, T: float | Array) -> Values:
    """A lower bound on F, met exactly when (I+W)(I+W)ᵀ = 2C/T."""
    return _gas_bound(energy.n, energy.log_determinant, T)


def ideal_gas_bound(C: Array, T: float | Array) -> Values:
    """The same for a bare matrix."""
    return _gas_bound(len(C), 2 * float(np.log(np.linalg.cholesky(C).diagonal()).sum()), T)


def _gas_bound(n: int, log_determinant: float, T: float | Array) -> Values:
    log = math.log if type(T) is float and T > 0 else np.log
    return T / 2 * (n * (1 - log(T / 2)) + log_determinant)


def circulant_spectrum(n: int, c: float, T: float, floor: float) -> tuple[float, complex] | None:
    """The real and the complex eigenvalue of the circulant ideal gas; None where it is not valid.

    Its complex eigenvalues share one real part, which keeps them furthest from the floor.
    """
    common, modulus = math.sqrt(2 * (1 + (n - 1) * c) / T), math.sqrt(2 * (1 - c) / T)
    real = (n - common) / (n - 1)  # the trace of I+W is N
    if n % 2 == 0 or min(real, common) < floor or real > modulus * (1 + ROUNDING):
        return None
    return common, complex(real, math.sqrt(max(modulus**2 - real**2, 0.0)))


def circulant_ideal_gas(n: int, c: float, T: float, floor: float = DEFAULT_FLOOR) -> Array | None:
    """A valid circulant W that meets the ideal-gas bound, or None. Only odd N is covered."""
    if (spectrum := circulant_spectrum(n, c, T, floor)) is None:
        return None
    common, pair = spectrum
    return _circulants(n) @ ((common - pair.real) / n, pair.imag)


@lru_cache(maxsize=4)
def _circulants(n: int) -> Array:
    """On a last axis: equal weights, and the skew circulant whose eigenvalues are 0 and ±i."""
    column, units = np.fft.irfft([0] + [1j] * (n // 2), n), np.arange(n)
    column[0] = 0.0
    return np.stack([off_diagonal(n), column[units[:, None] - units]], axis=-1)
