"""Every ideal-gas matrix of three units, and the range of T in which each exists.

(I+W)(I+W)ᵀ = 2C/T with a positive determinant means I+W = L Q / τ, where L Lᵀ = C, τ = √(T/2)
and Q is a rotation. In Q's unit quaternion q, each diagonal entry of L Q is a quadratic form
that must equal τ. So there are at most eight solutions, and `quadrics` finds them all.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lpcsweep.energies.squared import quadrics
from lpcsweep.errors import InputError
from lpcsweep.model.network import eigenvalues, off_diagonal
from lpcsweep.model.problem import DEFAULT_FLOOR, Array

_LONGEST_STEP = 0.02  # relative, in τ; a dip under the floor narrower than this could be missed
_SHORTEST_STEP = 1e-10  # relative; the accuracy of a range's ends
_CORRECTOR_STEPS = 6
_BEND = 0.2  # how far a step may stray from the tangents at its ends, relative to its length
_NUDGE = 1e-9  # relative, in τ; steps off a fold, where a solution has no tangent
_SAME_SOLUTION = 0.01  # in q; wide enough for a W printed to three decimals or near a fold


def ideal_gas_matrices(C: Array, T: float, floor: float = DEFAULT_FLOOR) -> Array:
    """Every valid W that meets the ideal-gas bound, shaped (k, 3, 3); k may be 0.

    Relabelled copies are all listed. The order is that of the weights, read row by row.
    """
    gas = _Gas.of(C, floor)
    tau = math.sqrt(T / 2) / gas.scale
    found = [gas.weights(q, tau) for q in gas.solutions(tau)]
    found.sort(key=lambda W: W.round(9).tolist())
    return np.array(found).reshape(-1, 3, 3)


def ideal_gas_range(
    C: Array, W: Array, T: float, floor: float = DEFAULT_FLOOR
) -> tuple[float, float] | None:
    """The lowest and highest T to which the ideal-gas matrix W continues.

    It ends on the floor, or where it merges with another. None if W is no such matrix at T.
    """
    gas = _Gas.of(C, floor)
    tau = math.sqrt(T / 2) / gas.scale
    given = gas.quaternion(W, tau)
    ends = []
    for direction in -1, 1:
        start = tau * (1 + direction * _NUDGE)
        solutions = gas.solutions(start)
        distances = quadrics.distances(solutions, given[None])[:, 0]
        if len(solutions) and distances.min() < _SAME_SOLUTION:
            end = gas.follow(solutions[distances.argmin()], start, direction)
            ends.append(2 * (end * gas.scale) ** 2)
    return (min(T, *ends), max(T, *ends)) if ends else None


@dataclass(frozen=True, eq=False)
class _Gas:
    """The ideal-gas equations of one C. L and τ are divided by `scale`, to be of order one."""

    scale: float
    forms: Array  # (3, 3, 4, 4): (L Q)_ij = qᵀ forms[i, j] q
    L: Array
    floor: float

    @classmethod
    def of(cls, C: Array, floor: float) -> "_Gas":
        if np.shape(C) != (3, 3):
            raise InputError(f"ideal-gas matrices can be listed for N=3 only, not N={len(C)}")
        scale = math.sqrt(np.max(np.diag(C)))
        L = np.linalg.cholesky(C) / scale
        return cls(scale, np.tensordot(L, _rotation_forms(), axes=1), L, floor)

    @cached_property
    def diagonal(self) -> Array:
        return self.forms[range(3), range(3)]

    def weights(self, q: Array, tau: float) -> Array:
        return np.where(off_diagonal(3), self.forms @ q @ q / tau, 0.0)

    def quaternion(self, W: Array, tau: float) -> Array:
        """Of the rotation nearest to L⁻¹ (I+W) τ."""
        Q = np.linalg.solve(self.L, W + np.eye(3)) * tau
        return np.linalg.eigh(np.tensordot(Q, _rotation_forms(), axes=2))[1][:, -1]

    def valid(self, q: Array, tau: float) -> bool:
        return bool(eigenvalues(self.weights(q, tau))[0].real >= self.floor)

    def solutions(self, tau: float) -> Array:
        roots = quadrics.real_roots(self.diagonal, tau)
        return roots[[self.valid(q, tau) for q in roots]]

    def follow(self, q: Array, tau: float, direction: int) -> float:
        """The last τ that the solution reaches, by steps that shrink where they fail."""
        step = _LONGEST_STEP
        while step > _SHORTEST_STEP:
            change = direction * step * tau
            moved = self.advance(q, tau, change)
            if moved is None:
                step /= 4
            else:
                q, tau, step = moved, tau + change, min(1.5 * step, _LONGEST_STEP)
        return tau

    def advance(self, q: Array, tau: float, change: float) -> Array | None:
        """The same solution at τ + change, if it is there and valid."""
        guess = q + change * quadrics.tangent(self.diagonal, q)
        (moved,), (residual,) = quadrics.refine(
            self.diagonal, tau + change, guess[None], _CORRECTOR_STEPS
        )
        if residual > quadrics.RESIDUAL or not self.valid(moved, tau + change):
            return None
        # A step that has landed on another solution disagrees with one tangent or the other.
        strays = moved - guess, moved - q - change * quadrics.tangent(self.diagonal, moved)
        length = math.hypot(*(moved - q), change)
        return moved if np.linalg.norm(strays, axis=1).max() <= _BEND * length else None


def _rotation_forms() -> Array:
    """The symmetric R[i, j] with Q_ij = qᵀ R[i, j] q, for q = (s, v).

    Q = (s² - v·v) I + 2 v vᵀ + 2 s [v]×.
    """
    unit = np.eye(3)
    forms = np.einsum("ij,ab->ijab", unit, np.diag([1.0, -1.0, -1.0, -1.0]))
    outer = np.einsum("ia,jb->ijab", unit, unit)
    forms[:, :, 1:, 1:] += outer + outer.swapaxes(2, 3)
    forms[:, :, 0, 1:] = forms[:, :, 1:, 0] = -np.cross(unit[:, None], unit[None, :])
    return forms
