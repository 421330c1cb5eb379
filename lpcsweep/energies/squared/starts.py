"""Starts that need no random numbers."""

import math

from lpcsweep.energies.squared import exact
from lpcsweep.energies.squared.direct import direct_network, rotation
from lpcsweep.model.problem import Array, Problem


def circulant(problem: Problem) -> Array | None:
    """The circulant ideal gas, where it is valid."""
    if (c := exact.uniform(problem.energy)) is None:
        return None
    T = problem.temperature / problem.energy.variance
    W = exact.circulant_ideal_gas(problem.n, c, T, problem.floor)
    return W if W is None or problem.wiring.free or problem.wiring.allows(W) else None


def direct(problem: Problem) -> list[Array]:
    """Exact solutions where any apply, or else a near one."""
    n, c, T = problem.n, exact.uniform(problem.energy), problem.temperature
    if c is not None and (exact.t_rb(n, c) or 0) <= T / problem.energy.variance:
        weights = exact.symmetric_weights(n, c, T / problem.energy.variance)
        return [problem.wiring.nearest(exact.symmetric_matrix(n, w)) for w in weights]
    if (W := circulant(problem)) is not None:
        return [W]
    A = problem.energy.square_root * math.sqrt(2 / T)
    diagonal = A.diagonal().tolist()
    rough = problem.methods.rough_in_gas if min(diagonal) >= 1 else problem.methods.rough
    if rough or not problem.wiring.free:
        A = rotation.turned(A) if sum(diagonal) > n else A / A.diagonal()
    else:
        A = direct_network(problem.energy.C, T, problem.floor).A
    return [problem.wiring.nearest(A)]
