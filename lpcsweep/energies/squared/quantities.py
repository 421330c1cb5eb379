"""The squared energy, F and their derivatives in W, with G = (I+W)⁻¹ and M = G C Gᵀ.

Every function but the Hessian's takes one W or a stack of shape (..., N, N).
"""

import numpy as np

from lpcsweep.model.network import Array, Values, entropy, off_diagonal, with_identity


def energy(W: Array, C: Array) -> Values:
    """E = tr M."""
    # Through a root of C, which keeps twice as many digits where C is nearly singular.
    response = np.linalg.inv(with_identity(W)) @ np.linalg.cholesky(C)
    return (response * response).sum(axis=(-2, -1))


def free_energy(W: Array, C: Array, T: float | Array) -> Values:
    """F = E - T S."""
    return energy(W, C) - T * entropy(W)


def gradient(W: Array, C: Array, T: float | Array) -> Array:
    """∂F/∂W = T Gᵀ - 2 Gᵀ M, with zeros on the diagonal."""
    root = np.asarray(np.linalg.cholesky(C), np.float64)
    return np.where(off_diagonal(np.shape(W)[-1]), multipliers(W, root, T), 0.0)


def multipliers(W: Array, root: Array, T: float | Array) -> Array:
    """The gradient with its diagonal: at a minimum, how hard each constraint holds its entry."""
    G = np.linalg.inv(with_identity(W))
    Gt, response = np.swapaxes(G, -2, -1), G @ root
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
