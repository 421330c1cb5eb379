"""Energy, entropy, free energy and their derivatives, with G = (I+W)⁻¹ and M = G C Gᵀ.

Every function but the Hessian's takes one W or a stack of shape (..., N, N).
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import MAX_SEARCHED, Array, for_each_matrix

Values = Any  # a float for one W, an array for a stack


def energy(W: Array, C: Array) -> Values:
    """E = tr M."""
    # Through a root of C, which keeps twice as many digits where C is nearly singular.
    response = np.linalg.inv(with_identity(W)) @ cholesky_root(C)
    return (response * response).sum(axis=(-2, -1))


def entropy(W: Array) -> Values:
    """S = -ln det(I+W); NaN where the determinant is not positive, which no stable W has."""
    sign, log_determinant = np.linalg.slogdet(with_identity(W))
    return np.where(sign > 0, 0.0 - log_determinant, np.nan)[()]


def free_energy(W: Array, C: Array, T: float | Array) -> Values:
    """F = E - T S."""
    return energy(W, C) - T * entropy(W)


def gradient(W: Array, C: Array, T: float | Array) -> Array:
    """∂F/∂W = T Gᵀ - 2 Gᵀ M, with zeros on the diagonal."""
    return np.where(off_diagonal(np.shape(W)[-1]), multipliers(W, C, T), 0.0)


def multipliers(W: Array, C: Array, T: float | Array) -> Array:
    """The gradient with its diagonal: at a minimum, how hard each constraint holds its entry."""
    G = np.linalg.inv(with_identity(W))
    Gt, response = np.swapaxes(G, -2, -1), G @ cholesky_root(C)
    return np.asarray(T)[..., None, None] * Gt - 2 * Gt @ (response @ np.swapaxes(response, -2, -1))


def hessian(W: Array, C: Array, T: float) -> Array:
    """The L of ΔF = εᵀ L ε, which is half the matrix of second derivatives.

    It has N(N-1) rows and columns, in the order of `W[off_diagonal(N)]`.
    """
    G = np.linalg.inv(with_identity(W))
    M = G @ C @ G.T
    K, P = G.T @ M, G.T @ G
    i, j = np.nonzero(off_diagonal(len(G)))
    # L[ij, kl] = G_li K_kj + G_jk K_il + P_ik M_jl - (T/2) G_jk G_li
    G_jk = G[np.ix_(j, i)]
    half = G_jk * (K[np.ix_(i, j)] - T / 4 * G_jk.T)
    return P[np.ix_(i, i)] * M[np.ix_(j, j)] + half + half.T


def hessian_product(W: Array, root: Array, T: float, change: Array) -> Array:
    """L ε for a change of the weights ε, or a stack of them, without forming L.

    It takes a root with C = root rootᵀ, which keeps its digits where C is nearly singular.
    """
    G = np.linalg.inv(with_identity(W))
    response = G @ root
    M = response @ response.T
    K, P = G.T @ M, G.T @ G
    flipped = np.swapaxes(change, -2, -1)
    full = G.T @ flipped @ (K - T / 2 * G.T) + K @ flipped @ G.T + P @ change @ M
    return np.where(off_diagonal(len(G)), full, 0.0)


def eigenvalues(W: Array) -> NDArray[np.complex128]:
    """The eigenvalues of I+W, by ascending real part."""
    if np.shape(W)[-1] > MAX_SEARCHED and np.size(W) == np.shape(W)[-1] ** 2:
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


@for_each_matrix
def cholesky_root(C: Array) -> Array:
    return np.asarray(np.linalg.cholesky(C), np.float64)


def with_identity(W: Array) -> Array:
    return W + _identity(np.shape(W)[-1])


@lru_cache(maxsize=4)
def _identity(n: int) -> Array:
    return np.eye(n)
