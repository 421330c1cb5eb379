"""Whether a minimum meets a lower bound."""

import math

import numpy as np

from lpcsweep.model import bounds, exact
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.quantities import Values
from lpcsweep.search.minima import Minimum
from lpcsweep.search.tolerances import GAS_ENERGY, PROVED


def bound(problem: Problem, minimum: Minimum) -> float:
    """The highest known lower bound on F at the minimum's T."""
    if minimum.ideal:
        return float(exact.ideal_gas_bound(problem.C, minimum.T))
    return bounds.lower_bound(problem, minimum.T, minimum.W)


def bounds_of(problem: Problem, minima: list[Minimum]) -> Array:
    """`bound` for many minima of one C, at any T."""
    T = np.array([m.T if m.T > 0 else math.nan for m in minima])
    lowest = exact.ideal_gas_bound(problem.C, T)
    if others := [k for k, m in enumerate(minima) if m.T > 0 and not m.ideal]:
        networks = np.array([minima[k].W for k in others])
        lowest[others] = bounds.lower_bounds(problem, T[others], networks)
    return lowest


def meets(F: float | Array, lowest: float | Array, E: float | Array) -> Values:
    return F - lowest < PROVED * E


def with_proof(problem: Problem, minimum: Minimum) -> Minimum:
    """The minimum, marked as proved if it meets any bound."""
    m, C = minimum, problem.C
    if m.proved or not (m.converged and m.T > 0):
        return m
    if _just_past_a_gas(problem, m):
        return m
    lowest = -math.inf
    if not m.on_floor:
        lowest = bound(problem, m)
    elif m.on_floor == problem.n - 1:  # the one bound that knows of the floor
        lowest = exact.ideal_gas_bound(C, m.T) + m.T * bounds.odd_excess(C, m.T, problem.floor)
    return m._replace(proved=True) if meets(m.E - m.T * m.S, lowest, m.E) else m


def _just_past_a_gas(problem: Problem, m: Minimum) -> bool:
    """F leaves a confined gas's bound only as a square, so it still passes for met a little way on.

    Another member of that gas may last longer, and the search has to go on for it.
    """
    excess = bounds.pair_excess(problem)
    if not excess or abs(m.E - problem.n * m.T / 2) < GAS_ENERGY * m.E:
        return False
    return bool(meets(m.E - m.T * m.S, exact.ideal_gas_bound(problem.C, m.T) + m.T * excess, m.E))
