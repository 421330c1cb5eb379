"""The ideal gas as a rotation: any root of 2C/T will do, once it is turned to a unit diagonal."""

import math
from functools import lru_cache

import numpy as np

from lpcsweep.model.correlation import square_root
from lpcsweep.model.network import Array

ON_DIAGONAL = 1e-11  # an error this small in the diagonal changes F by far less than rounding
_MOST_STEPS = 60
_PATIENCE = 8  # steps in which the error must halve
_RIDGE = 1e-12  # a share of the system's diagonal; the system is singular for a symmetric root


def symmetric_root(C: Array, T: float) -> Array:
    return square_root(C) * math.sqrt(2 / T)


def turned(root: Array, still: Array | None = None) -> Array:
    """The root, turned by one angle in each of a fixed set of planes until its trace is about N.

    No plane moves the unit vector `still`. A positive definite root stays stable under any such
    turn of less than a right angle.
    """
    n = len(root)
    if still is None:
        quarter = _quarter_turn(n)
    else:
        mirror = still * math.copysign(1, still[0]) + np.eye(n)[0]
        reflection = np.eye(n) - np.outer(mirror, mirror / mirror[0])
        quarter = reflection[:, 1:] @ _quarter_turn(n - 1) @ reflection[1:]
    across = root.dot(quarter)
    back = across.dot(quarter)  # the root's part in those planes, negated
    cosine = min(max(1 + (float(root.trace()) - n) / float(back.trace()), 0.0), 1.0)
    return root + (1 - cosine) * back + math.sqrt(1 - cosine**2) * across


def with_unit_diagonal(A: Array) -> Array | None:
    """A times a nearby rotation that makes its diagonal 1, by damped Gauss-Newton steps."""
    identity, lengths = np.eye(len(A)), np.einsum("ij,ij->i", A, A)
    errors, damping = [np.linalg.norm(1 - A.diagonal())], _RIDGE
    while np.abs(1 - A.diagonal()).max() > ON_DIAGONAL * math.sqrt(lengths.max()):
        stalled = len(errors) > _PATIENCE and errors[-1] > errors[-1 - _PATIENCE] / 2
        if stalled or len(errors) > _MOST_STEPS:
            return None
        system = np.diag(lengths * (1 + damping)) - A * A.T
        push = A.T * np.linalg.solve(system, 1 - A.diagonal())
        # Cayley's rotation for the skew matrix K is 2 (I − K/2)⁻¹ − I.
        trial = 2 * np.linalg.solve(identity + (push - push.T) / 2, A.T).T - A
        error = np.linalg.norm(1 - trial.diagonal())
        if error < errors[-1]:
            A, damping = trial, max(damping / 10, _RIDGE)
        else:
            damping = max(damping * 10, errors[-1] / math.sqrt(lengths.sum()) / 10)
        errors.append(min(error, errors[-1]))
    return A


@lru_cache(maxsize=4)
def _quarter_turn(n: int) -> Array:
    """A right angle in N/2 planes that share no symmetry with any C. It never depends on a seed."""
    basis = np.linalg.qr(np.random.default_rng(0).standard_normal((n, n)))[0]
    half = basis[:, : n // 2] @ basis[:, n // 2 : n // 2 * 2].T
    return half - half.T
