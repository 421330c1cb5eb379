"""A change of phase on a straight path through the plane, and how it travels between tasks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpcsweep.model.minimum import Minimum, pack, unpack
from lpcsweep.model.problem import Problem
from lpcsweep.phases.plane import Plane
from lpcsweep.work import Arrays

JUMP, KINK, SMOOTH = "discontinuous", "continuous", "smooth"
BRANCH_CROSSING, UNKNOWN = "branch crossing", "unknown"


@dataclass(eq=False, slots=True)
class Path:
    """A line of fixed c, on which x is the level, or one of fixed level, on which x is c."""

    plane: Plane
    along_c: bool
    fixed: float

    def place(self, x: float) -> tuple[float, float]:
        return _place(self.along_c, self.fixed, x)

    def problem(self, x: float) -> Problem:
        plane, fixed = self.plane, self.fixed
        return plane.problem(x, fixed) if self.along_c else plane.problem(fixed, x)

    def span(self, low: float, high: float) -> float:
        """The distance between two places: relative in T, absolute in S and c."""
        return high - low if self.along_c or self.plane.axis == "S" else math.log(high / low)

    def moved(self, x: float, span: float) -> float:
        return x + span if self.along_c else self.plane.level(self.plane.height(x) + span)

    def middle(self, low: float, high: float) -> float:
        return self.moved(low, self.span(low, high) / 2)

    def spans_zero(self, low: float, high: float) -> bool:
        return self.along_c and self.plane.family.ties_at_zero and low <= 0 <= high

    def slope(self, minimum: Minimum) -> float:
        """The derivative of the objective in x."""
        if self.along_c:
            return minimum.slopes.dF_dc
        return -minimum.S if self.plane.axis == "T" else minimum.T


class Crossing(NamedTuple):
    along_c: bool
    fixed: float
    low: float
    high: float
    kind: str
    cause: str
    below: str  # the key of the phase at `low`, and in the end its name
    above: str
    lower: Minimum  # the best minimum at `low`
    upper: Minimum
    settled: bool = True  # False where searches at the crossing itself did not agree

    @property
    def x(self) -> float:
        return (self.low + self.high) / 2

    @property
    def place(self) -> tuple[float, float]:
        """c and level."""
        return _place(self.along_c, self.fixed, self.x)

    def end(self, upper: bool) -> tuple[tuple[float, float], Minimum]:
        """One end of the bracket, and the best minimum there."""
        x, best = (self.high, self.upper) if upper else (self.low, self.lower)
        return _place(self.along_c, self.fixed, x), best


def _place(along_c: bool, fixed: float, x: float) -> tuple[float, float]:
    return (x, fixed) if along_c else (fixed, x)


def kink_cause(a: Minimum, b: Minimum) -> str:
    if a.traits == b.traits:
        return UNKNOWN
    first, second = a.structure, b.structure
    if (first.on_floor, first.real_on_floor) != (second.on_floor, second.real_on_floor):
        return "floor"
    if first.zeros != second.zeros:
        return "zero weight"
    return "symmetry change"


def separation(a: Minimum, b: Minimum) -> float:
    """How different two states are, in quantities that no relabelling or family changes."""
    apart = math.hypot(
        a.S - b.S,
        (a.T - b.T) / max(abs(a.T), a.E),
        (a.fingerprint - b.fingerprint) / a.E**2 * len(a.W),
    )
    # A polish that stops within a grain of F leaves the state uncertain by its root.
    return max(apart - 2 * math.sqrt(a.evidence.grain), 0)


def pack_crossings(crossings: Sequence[Crossing], n: int) -> Arrays:
    numbers = np.array([(*x[:4], x.settled) for x in crossings], dtype=np.float64).reshape(-1, 5)
    words = np.array([crossing[4:8] for crossing in crossings], dtype=np.str_).reshape(-1, 4)
    return numbers, words, pack([side for crossing in crossings for side in crossing[8:10]], n)


def unpack_crossings(arrays: Arrays) -> list[Crossing]:
    numbers, words, sides = arrays[0].tolist(), arrays[1].tolist(), unpack(arrays[2])
    return [
        Crossing._make(
            (bool(place[0]), *place[1:4], *labels, *sides[2 * k : 2 * k + 2], bool(place[4]))
        )
        for k, (place, labels) in enumerate(zip(numbers, words, strict=True))
    ]
