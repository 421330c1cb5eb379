"""Which member of an ideal gas is reported: one that responds fast, whatever the seed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lpcsweep import _polish
from lpcsweep.energies.squared.exact import gas_bound
from lpcsweep.energies.squared.starts import circulant
from lpcsweep.energies.squared.starts import direct as direct_starts
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search import starts
from lpcsweep.search.certify import objective
from lpcsweep.search.minima import MOST_STEPS, descend
from lpcsweep.search.tolerances import FAR, SAME_OBJECTIVE

FIXED_STARTS = 48  # tried where no direct start is a gas; the gas is hard to find only at its edge
FLOORS = (1e-3, 0.01, 0.03, 0.1, 0.2, 0.4)  # a slow member is lifted over one of these
DIGITS = 11  # of C and T that decide the member
FEW_STEPS = 60  # of a large network, where a step on the floor can take a second
FREE_LIFT = 1e-6  # an ideal gas is lifted by less than this at no cost in F
QUICK = 5.0  # a response time that is left as it is


def representative(problem: Problem, gas: Minimum, direct: bool = False) -> Minimum:
    """The member to report in place of `gas`, which may have come from the `direct` start."""
    if (W := circulant(problem)) is not None:
        return gas._replace(W=W)
    # Along a family, rounding steers the polish. So it steers alike in whatever unit C is given.
    T = float(f"{problem.temperature / problem.energy.variance:.{DIGITS}g}")
    rounded = replace(problem.energy, C=(problem.energy.C / problem.energy.variance).round(DIGITS))
    scaled = replace(problem, energy=rounded, axis="T", level=T)
    alike = (scaled.axis, T) == (problem.axis, problem.level) and np.array_equal(
        rounded.C, problem.energy.C
    )
    member = gas if direct and alike else _first_member(scaled) or gas
    if (rate := 1 - _polish.depths(member.W[None])[0]) < 1 / QUICK:
        member = _hastened(scaled, member, max(rate, problem.floor))
    exact = member if alike else descend(problem, member.W)
    return gas._replace(W=exact.W) if exact and exact.structure.ideal else gas


def clear_of_floor(problem: Problem, W: Array, missing: float) -> Array | None:
    """An ideal gas only touches the floor, and may have an equal further in."""
    if not (missing > FREE_LIFT and objective(problem, W) < ceiling(problem)):
        return None
    inside = refloored(problem, W, min(problem.floor + 4 * missing, (1 + problem.floor) / 2))
    return inside.W if inside else None


def refloored(problem: Problem, W: Array, floor: float) -> Minimum | None:
    """A member of W's gas above a higher floor, if the polish soon finds one."""
    steps = MOST_STEPS if problem.methods.brisk else FEW_STEPS
    found = descend(replace(problem, floor=floor), W, steps=steps, ceiling=ceiling(problem))
    return found if found and found.structure.ideal else None


def ceiling(problem: Problem) -> float:
    """The objective of an ideal gas, and as much more as still counts as the same."""
    T = problem.temperature
    E = problem.n * T / 2
    return SAME_OBJECTIVE * E + (gas_bound(problem.energy, T) if problem.axis == "T" else E)


def _first_member(problem: Problem) -> Minimum | None:
    def candidates() -> Iterator[Array]:
        yield from direct_starts(problem)
        rng = np.random.default_rng(0)
        for first in range(0, FIXED_STARTS, len(starts.KINDS)):
            yield from starts.random_starts(problem, rng, len(starts.KINDS), first)

    for W in candidates():
        if (found := descend(problem, W, FAR)) and found.structure.ideal:
            return found
    return None


def _hastened(problem: Problem, member: Minimum, slowest: float) -> Minimum:
    """Lifted over the highest of FLOORS that it can clear, which is found by halving."""
    floors = [floor for floor in FLOORS if floor > slowest]
    while floors:
        lifted = refloored(problem, member.W, floors[middle := len(floors) // 2])
        member, floors = (lifted, floors[middle + 1 :]) if lifted else (member, floors[:middle])
    return member
