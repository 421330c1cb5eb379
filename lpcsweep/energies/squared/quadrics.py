"""The real unit vectors q in four dimensions with qᵀ K_i q = level, for three symmetric K_i.

Three quadrics in projective 3-space meet in eight points, counting complex and repeated ones.
All eight come from one eigenvalue problem, so none depends on a lucky starting guess.
"""

from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array

ROOT_COUNT = 8
RESIDUAL = 4e-15  # rounding in a quadratic form of order one
_CLUSTER = 3e-3  # an eightfold root scatters its eigenvalues by about the 4th root of rounding
_NEWTON_STEPS = 60  # at a repeated root Newton's method gains under one bit a step
# Any two linear forms will do whose ratio tells the roots apart. Complex ones have no symmetry
# of the problem, and vanish at no real point but by a double coincidence.
_FORMS = np.exp(1j * np.array([[0.3, 1.9, 3.7, 5.2], [2.3, 0.7, 5.9, 4.1]])) * [1, 0.9, 1.2, 0.7]


def real_roots(K: Array, level: float) -> Array:
    """Every distinct solution, one of each pair ±q, shaped (root, 4)."""
    roots = _complex_roots(K - level * np.eye(4))
    starts = roots.real[np.linalg.norm(roots.imag, axis=1) < _CLUSTER]
    # Eigenvectors do not resolve roots that nearly coincide, so approach those from all sides.
    crowded = starts[(distances(starts, starts) < _CLUSTER).sum(axis=1) > 1]
    sides = np.array(list(product((-1, 1), repeat=4))) * [1.0, 0.9, 0.8, 0.7] * _CLUSTER
    starts = np.vstack([starts, (crowded[:, None] + sides).reshape(-1, 4)])
    refined, residuals = refine(K, level, starts, _NEWTON_STEPS)
    order = np.argsort(residuals, kind="stable")
    return _distinct(K, refined[order][residuals[order] <= RESIDUAL])


def refine(K: Array, level: float, q: Array, steps: int) -> tuple[Array, Array]:
    """Newton's method on each row of q: its best iterate, and that one's residual."""
    targets = np.array([level, level, level, 1.0])
    best, least = q.copy(), np.full(len(q), np.inf)
    for _ in range(steps):
        J = _jacobian(K, q)
        errors = (J @ q[:, :, None])[:, :, 0] / 2 - targets
        residuals = np.abs(errors).max(axis=1)
        better = residuals < least
        best[better], least[better] = q[better], residuals[better]
        if np.all(least <= RESIDUAL / 4):
            break
        q = np.clip(q - _solve(J, errors), -2, 2)
    return best, least


def tangent(K: Array, q: Array) -> Array:
    """dq/dlevel at one solution."""
    return _solve(_jacobian(K, q[None]), np.array([[1.0, 1.0, 1.0, 0.0]]))[0]


def distances(first: Array, second: Array) -> Array:
    """Between each of `first` and each of `second`, taking q and -q as one point."""
    apart = (np.linalg.norm(first[:, None] + sign * second, axis=-1) for sign in (-1, 1))
    return np.minimum(*apart)


def _jacobian(K: Array, q: Array) -> Array:
    """The derivatives of the three forms and of qᵀq, for each row of q."""
    return 2 * np.concatenate([np.einsum("iab,kb->kia", K, q), q[:, None]], axis=1)


def _solve(J: Array, right: Array) -> Array:
    try:
        return np.linalg.solve(J, right[:, :, None])[:, :, 0].astype(float, copy=False)
    except np.linalg.LinAlgError:  # exactly on a repeated root
        return (np.linalg.pinv(J) @ right[:, :, None])[:, :, 0]


def _distinct(K: Array, roots: Array) -> Array:
    """Merge the roots that lie within the error which rounding allows them."""
    softest = np.linalg.svd(_jacobian(K, roots), compute_uv=False)[:, -1]
    errors = 8 * RESIDUAL / np.maximum(softest, RESIDUAL)
    same = distances(roots, roots) <= np.minimum(np.maximum.outer(errors, errors), _CLUSTER / 30)
    kept: list[int] = []
    for index in range(len(roots)):
        if not same[index, kept].any():
            kept.append(index)
    return roots[kept]


def _complex_roots(K: Array) -> NDArray[np.complex128]:
    """The common zeros of three quadratic forms, of unit length and as real as can be."""
    products, shifts, cubes = _monomial_tables()
    # The Macaulay matrix: each form times each quadratic monomial, in the quartic monomials.
    # Its null space is spanned by those monomials' values at the roots.
    macaulay = np.einsum("iab,mabk->imk", K, products).reshape(-1, products.shape[-1])
    null = np.linalg.svd(macaulay)[2][-ROOT_COUNT:].T
    numerator, denominator = np.tensordot(_FORMS, null[shifts], axes=1)
    ratio = np.linalg.lstsq(denominator, numerator, rcond=None)[0]
    values = null @ np.linalg.eig(ratio)[1]
    # The monomials q_a q_b³ are proportional to q; take the b where they are largest.
    multiples = values[shifts[:, cubes]].T
    largest = np.linalg.norm(multiples, axis=2).argmax(axis=1)
    roots = multiples[np.arange(ROOT_COUNT), largest]
    roots *= np.exp(-0.5j * np.angle(np.sum(roots * roots, axis=1, keepdims=True)))
    return roots / np.linalg.norm(roots, axis=1, keepdims=True)


@cache
def _monomial_tables() -> tuple[Array, NDArray[np.intp], list[int]]:
    """Where products fall among the quartic monomials, and where q_b³ is among the cubic ones."""
    quadratic, cubic, quartic = (
        list(combinations_with_replacement(range(4), degree)) for degree in (2, 3, 4)
    )

    def place(*factors: int) -> int:
        return quartic.index(tuple(sorted(factors)))

    places = [[[place(a, b, *m) for b in range(4)] for a in range(4)] for m in quadratic]
    shifts = np.array([[place(a, *m) for m in cubic] for a in range(4)])
    return np.eye(len(quartic))[places], shifts, [cubic.index((b, b, b)) for b in range(4)]
