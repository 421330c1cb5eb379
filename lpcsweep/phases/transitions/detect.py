"""Whether a transition may lie between two solved places on a path."""

import math

from lpcsweep.model.minimum import Minimum, Structure
from lpcsweep.model.problem import Array, Problem
from lpcsweep.phases.transitions.crossings import Path
from lpcsweep.phases.transitions.identity import branches, one_branch
from lpcsweep.phases.transitions.tolerances import (
    CHI_DEFECT,
    CHI_STEP,
    DIP_SPAN,
    ONE_BRANCH,
    ONE_NETWORK,
    SIMPSON_DEFECT,
    SLIVER,
    SMOOTH_SPAN,
    STILL,
)
from lpcsweep.search.minima import continues, follow, polish, shift
from lpcsweep.search.names import BEYOND
from lpcsweep.search.theory import theory_of

_SPELT = " ".join(["%d"] * len(Structure._fields))


class Probe:
    """The minima known at one place, lowest first."""

    __slots__ = ("best", "minima", "name", "traits", "x")

    def __init__(self, x: float, minima: list[Minimum], name: str) -> None:
        self.x, self.minima, self.name = x, minima, name
        self.best, self.traits = minima[0], minima[0].traits

    def at(self, x: float) -> "Probe":
        """The same place, on the path that crosses this one."""
        return Probe(x, self.minima, self.name)


def phase_key(problem: Problem, minimum: Minimum) -> str:
    """What tells phases apart until they are named: nothing in it drifts along a branch."""
    if not problem.methods.searched and not minimum.evidence.proved:
        return BEYOND
    if minimum.structure.ideal and problem.wiring.free:
        theory = theory_of(problem.energy)
        if (name := theory.name(problem, minimum)) in theory.parts:
            return str(name)
    return _SPELT % minimum.traits


def named(path: Path, x: float, minima: list[Minimum]) -> Probe:
    return Probe(x, minima, phase_key(path.problem(x), minima[0]))


def probe(path: Path, x: float, starts: list[Array]) -> Probe | None:
    problem = path.problem(x)
    minima = branches(problem, [], polish(problem, starts), path.plane.keep)
    return Probe(x, minima, phase_key(problem, minima[0])) if minima else None


def differ(a: Probe, b: Probe) -> bool:
    return a.name != b.name or a.traits != b.traits


def suspicious(path: Path, a: Probe, b: Probe, smooth: bool = False) -> bool:
    """`smooth` says that the interval is part of one that `is_smooth`."""
    if differ(a, b):
        return True
    if a.best.structure.ideal:
        return False
    if (not smooth and _bends(path, a, b)) or not _one_branch(path, a, b):
        return True
    return path.span(a.x, b.x) > DIP_SPAN and (_rival_dips(path, a, b) or _nears_bound(path, a, b))


def is_smooth(path: Path, a: Probe, middle: Probe, b: Probe) -> bool:
    """With the middle, Simpson's rule tells a steep curve from a jump or a kink much sooner than
    the ends alone do."""
    if differ(a, middle) or differ(middle, b):
        return False
    return _fits_parabola(path, a, middle, b) or _fits_on_its_side(path, a, middle, b)


def _fits_parabola(path: Path, a: Probe, middle: Probe, b: Probe) -> bool:
    span = path.span(a.x, b.x)
    chis = [path.plane.response(each.best)[1] for each in (a, middle, b)]
    scale = max(*map(abs, chis), _unit(path, a))
    if not abs(chis[0] - 2 * chis[1] + chis[2]) < CHI_STEP / 2 * scale:
        return False
    (first, mean, last), centre = tangents(path, a, b), tangents(path, middle, b)[0]
    defect = abs(mean - (first + 4 * centre + last) / 6)
    if span <= SMOOTH_SPAN:
        return defect * span < STILL * _unit(path, a)
    return defect < SIMPSON_DEFECT * (max(abs(mean), 1) if path.along_c else scale)


def _fits_on_its_side(path: Path, a: Probe, middle: Probe, b: Probe) -> bool:
    """Near a spinodal or a critical point S is steep in x, but x is still a cubic in S.

    A weak jump lies on that cubic too, and shows as a dip of its slope towards zero.
    """
    (first, before, centre), (_, after, last) = tangents(path, a, middle), tangents(path, middle, b)
    slopes, half = (first, centre, last), path.span(a.x, middle.x)
    if not (before and all(0 < slope / before < math.inf for slope in (*slopes, after))):
        return False
    # In units of the first half, with S counted from the middle: dx/dS = p + q·S + r·S².
    end, (low, p, high) = after / before, (before / slope for slope in slopes)
    r = ((high - p) / end - (p - low)) / (end + 1)
    q = p - low + r
    if r > 0 and -1 < -q / (2 * r) < end and p - q * q / (4 * r) < min(low, p, high) / 2:
        return False
    misses = p - q / 2 + r / 3 - 1, end * (p + end * (q / 2 + end * r / 3)) - 1
    hidden = abs(sum(misses)) * half * max(map(abs, slopes))  # the largest jump that would do so
    allowed = SIMPSON_DEFECT * half * abs(before + after)
    return max(map(abs, misses)) < CHI_STEP / 10 and hidden < max(allowed, STILL * _unit(path, a))


def tangents(path: Path, a: Probe, b: Probe) -> tuple[float, float, float]:
    """The slopes along the path of what answers to the level: at a, on average, and at b."""
    (low, first), (high, last) = path.plane.response(a.best), path.plane.response(b.best)
    if path.along_c:
        first, last = a.best.slopes.dS_dc, b.best.slopes.dS_dc
    return first, (high - low) / path.span(a.x, b.x), last


def rivals(path: Path, a: Probe, b: Probe) -> list[Minimum]:
    """The minima of a that could become the best on the way to b."""
    if len(a.minima) == 1:
        return a.minima
    step, span = b.x - a.x, abs(path.span(a.x, b.x))
    slope, allowance = path.slope(a.best), a.best.E * span**2
    return [
        rival
        for rival in a.minima
        if rival.objective - a.best.objective + 3 * step * (path.slope(rival) - slope) <= allowance
    ]


def overtaking(path: Path, a: Probe, x: float) -> list[Minimum]:
    """The minima of a whose tangents, at twice their tilt, pass under the best one's by x."""
    step, slope = 2 * (x - a.x), path.slope(a.best)
    return [m for m in a.minima if m.objective - a.best.objective <= step * (slope - path.slope(m))]


def _unit(path: Path, a: Probe) -> float:
    """Of what answers to the level: S, or T at fixed entropy."""
    return 1 if path.plane.axis == "T" else a.best.E


def _one_branch(path: Path, a: Probe, b: Probe) -> bool:
    """Whether a's best becomes b's with no transition on the way."""
    end, span = b.best, path.span(a.x, b.x)
    if not continues(a.best, end) or shift(a.best, end) > ONE_NETWORK + ONE_BRANCH * span:
        moved = follow(problem := path.problem(b.x), a.best)
        if moved is None or not (one_branch(problem, moved, end) and continues(a.best, moved)):
            return False
        end = moved
    return span < SLIVER or not _trades_zeros(a.best, end)


def _trades_zeros(first: Minimum, second: Minimum) -> bool:
    """One weight has reached zero and another has left it: two kinks that the count hides."""
    if not first.structure.zeros or first.structure.confined:
        return False
    return first.W.astype(bool).tobytes() != second.W.astype(bool).tobytes()


def _bends(path: Path, a: Probe, b: Probe) -> bool:
    """A jump or kink in E(T) and S(T), whatever its cause."""
    low_slope, high_slope = path.plane.response(a.best)[1], path.plane.response(b.best)[1]
    span = path.span(a.x, b.x)
    scale = max(abs(low_slope), abs(high_slope), _unit(path, a))
    if abs(high_slope - low_slope) > CHI_STEP * scale:
        return True
    first, mean, last = tangents(path, a, b)
    defect = abs(mean - (first + last) / 2)
    if span <= SMOOTH_SPAN:
        return defect * span > STILL * _unit(path, a)
    if path.along_c:  # S is far more curved in c, so only what its curving cannot explain counts
        return defect > abs(last - first) / 4 + CHI_DEFECT * max(abs(mean), 1)
    return defect > CHI_DEFECT * scale


def _rival_dips(path: Path, a: Probe, b: Probe) -> bool:
    """A rival's tangent passes under the best one's, so it may be the best in between."""

    def gain(place: Probe, rival: Minimum, step: float) -> float:
        return step * (path.slope(place.best) - path.slope(rival))

    for near, far in ((a, b), (b, a)):
        step = far.x - near.x
        for rival in near.minima[1:]:
            if gain(near, rival, step) > rival.objective - near.best.objective:
                # One that is still above the best at the far end, and still gaining, has not yet.
                there = [m for m in far.minima[1:] if continues(rival, m)]
                if not (there and all(gain(far, m, step) > 0 for m in there)):
                    return True
    return False


def _nears_bound(path: Path, a: Probe, b: Probe) -> bool:
    """The gap's tangents reach zero from both ends, so an ideal gas may lie in between."""
    for near, far in ((a, b), (b, a)):
        if (bound := path.plane.theory.gas_tangent(path.problem(near.x))) is None:
            return False
        value, slope = bound.objective, bound.in_c if path.along_c else bound.in_level
        if near.best.objective - value + (far.x - near.x) * (path.slope(near.best) - slope) > 0:
            return False
    return True
