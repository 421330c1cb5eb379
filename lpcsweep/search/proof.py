"""Whether a minimum meets a lower bound."""

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.network import Values
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import PROVED


def meets(F: float | Array, lowest: float | Array, E: float | Array) -> Values:
    return F - lowest < PROVED * E


def with_proof(problem: Problem, m: Minimum) -> Minimum:
    """The minimum, marked as proved if it meets any bound."""
    if m.evidence.proved or not (m.evidence.converged and m.T > 0):
        return m
    lowest = theory_of(problem.energy).proving_bound(problem, m)
    return m.with_evidence(proved=True) if meets(m.E - m.T * m.S, lowest, m.E) else m
