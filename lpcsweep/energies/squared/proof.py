"""Which bound could prove a minimum."""

import math

from lpcsweep.energies.squared import bounds
from lpcsweep.energies.squared.exact import gas_bound
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Problem
from lpcsweep.search.proof import meets

GAS_ENERGY = 1e-9  # within this share, E is the NT/2 of a gas


def proving_bound(problem: Problem, m: Minimum) -> float:
    if _just_past_a_gas(problem, m):
        return math.nan
    if m.structure.ideal:
        return float(gas_bound(problem.energy, m.T))
    if not m.structure.on_floor:
        return bounds.lower_bound(problem, m.T, m.W)
    if m.structure.on_floor == problem.n - 1:  # the one bound that knows of the floor
        excess = bounds.odd_excess(problem.energy, m.T, problem.floor)
        return gas_bound(problem.energy, m.T) + m.T * excess
    return math.nan


def _just_past_a_gas(problem: Problem, m: Minimum) -> bool:
    """F leaves a confined gas's bound only as a square, so it still passes for met a little way on.

    Another member of that gas may last longer, and the search has to go on for it.
    """
    excess = bounds.pair_excess(problem)
    if not excess or abs(m.E - problem.n * m.T / 2) < GAS_ENERGY * m.E:
        return False
    return bool(meets(m.E - m.T * m.S, gas_bound(problem.energy, m.T) + m.T * excess, m.E))
