"""The dimension of the continuous family that a minimum belongs to."""

import numpy as np

from lpcsweep.model.minimum import Minimum, pack, unpack
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import polish, same, solver
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FLAT, IN_PLACE, PROBE, RETURNS, STAYS
from lpcsweep.work import Arrays, Run, run_here


def dimension(problem: Problem, minimum: Minimum, run: Run = run_here) -> int | None:
    """How many ways a minimum can change at no cost, or None where that cannot be told."""
    if (known := theory_of(problem.energy).dimension(problem, minimum)) is not None:
        return known
    shape = _local_shape(problem, minimum.W) if minimum.evidence.converged else None
    if shape is None:
        return None
    if _is_definite(shape[0] - FLAT * np.eye(len(shape[0]))):
        return 0
    curvatures, motions = _principal(*shape)
    _, sizes, directions = np.linalg.svd(motions[curvatures < FLAT], full_matrices=False)
    flat = directions[sizes > IN_PLACE]
    if minimum.structure.on_floor < 4 or len(flat) == 0:
        return len(flat)
    return _surviving(problem, minimum, flat, run)


def principal_curvatures(problem: Problem, W: Array) -> tuple[Array, Array] | None:
    """Along the constraints that bind, ascending and over the largest; and how each changes W."""
    shape = _local_shape(problem, W)
    return None if shape is None else _principal(*shape)


def _local_shape(problem: Problem, W: Array) -> tuple[Array, Array] | None:
    return solver(problem).local_shape(W) if problem.methods.brisk else None


def _principal(hessian: Array, motions: Array) -> tuple[Array, Array]:
    curvatures, directions = np.linalg.eigh(hessian)
    return curvatures, directions.T @ motions


def _is_definite(matrix: Array) -> bool:
    """Ten times quicker than its eigenvalues."""
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def settle_kick(problem: Problem, W: Array) -> Arrays:
    return (pack(polish(problem, [W]), problem.n),)


def _surviving(problem: Problem, minimum: Minimum, flat: Array, run: Run) -> int | None:
    """Where pairs share the floor, a direction can be flat in the Schur coordinates and yet leave
    the minimum. So each is kicked, and counts only as far as the polish leaves it there."""
    n, W = problem.n, minimum.W
    size = PROBE * np.linalg.norm(W + np.eye(n)) / np.sqrt(n)
    whole = len(flat) <= problem.methods.kicks
    if not whole:
        # Any kick among them has a part along a family, if there is one.
        kicks = np.random.default_rng(0).standard_normal((2, len(flat))) @ flat
        flat = kicks / np.linalg.norm(kicks, axis=1, keepdims=True)
    moved = []
    tasks = [(problem, W + size * direction.reshape(n, n)) for direction in flat]
    # Only a large network's kicks are worth sending away; here, one failure saves the rest.
    for (records,) in (run_here if whole else run).as_needed("kicking", settle_kick, tasks):
        if not (len(records) and same(end := unpack(records)[0], minimum)):
            return None
        moved.append((end.W - W).ravel() / size)
    kept = np.linalg.svd(moved, compute_uv=False)
    if not whole:
        return 0 if kept[0] < RETURNS / np.sqrt(n * n) else None
    return None if ((kept > RETURNS) & (kept < STAYS)).any() else int((kept >= STAYS).sum())
