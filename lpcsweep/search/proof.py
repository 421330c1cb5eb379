"""Whether a minimum meets a lower bound."""

import numpy as np

from lpcsweep.errors import RunError
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.network import Values
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import PROVED, UNSOUND


def meets(F: float | Array, lowest: float | Array, E: float | Array) -> Values:
    """A bound that lies above F by more than rounding is wrong, and proves nothing."""
    return (F - lowest < PROVED * E) & (lowest - F < UNSOUND * (E + np.abs(F)))


def checked(F: float | Array, lowest: float | Array, E: float | Array) -> Values:
    """The bound to report beside a valid network: never above its F, which rounding may cause."""
    for k in np.flatnonzero(lowest - F >= UNSOUND * (E + np.abs(F)))[:1]:
        raise RunError(
            f"a valid network has F = {np.ravel(F)[k]:.10g}, under the lower bound of "
            f"{np.ravel(lowest)[k]:.10g}; these inputs are past the precision of the bounds"
        )
    return np.minimum(lowest, F)


def with_proof(problem: Problem, m: Minimum) -> Minimum:
    """The minimum, marked as proved if it meets any bound."""
    if m.evidence.proved or not (m.evidence.converged and m.T > 0):
        return m
    lowest = theory_of(problem.energy).proving_bound(problem, m)
    return m.with_evidence(proved=True) if meets(m.E - m.T * m.S, lowest, m.E) else m
