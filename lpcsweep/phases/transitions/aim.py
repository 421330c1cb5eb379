"""Where to probe between two solved places, and from which networks to start there."""

import math

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array
from lpcsweep.phases.transitions.crossings import Path, separation
from lpcsweep.phases.transitions.detect import Probe, phase_key, probe, rivals, tangents
from lpcsweep.phases.transitions.identity import one_branch
from lpcsweep.phases.transitions.tolerances import (
    BRACKET,
    MOST_DOUBT,
    ONE_BRANCH,
    ONE_NETWORK,
    STILL,
    STRAIGHT,
)
from lpcsweep.search.minima import continues, polish, shift
from lpcsweep.search.symmetry import is_near

NEWTON_STEPS = 6


def contenders(path: Path, a: Probe, b: Probe) -> list[Minimum]:
    """One minimum of each branch that could be the best between two places."""
    own = rivals(path, a, b)
    others = [m for m in rivals(path, b, a) if not any(_one_state(path, a, b, m, k) for k in own)]
    return own + others


def _one_state(path: Path, a: Probe, b: Probe, first: Minimum, second: Minimum) -> bool:
    """Whether either would do as a start: they lie on one branch, or closely around a kink."""
    apart = separation(first, second)
    if first.structure.ideal and second.structure.ideal and a.name != b.name:
        return False  # one member of the gas ends in between
    if apart < STILL:
        if not (first.structure.ideal or is_near(path.problem(a.x), first, second, ONE_NETWORK)):
            return False
        return (
            not (first.structure.ideal or second.structure.ideal) or first.traits == second.traits
        )
    if first is b.best and second is a.best:
        return False
    pace = ONE_BRANCH + (abs(first.slopes.dS_dc) if path.along_c and path.plane.axis == "T" else 0)
    return continues(first, second) and apart < pace * path.span(a.x, b.x)


def width(path: Path, x: float) -> float:
    """The span of a finished bracket, which is relative to c and S too unless they are tiny."""
    relative = path.along_c or path.plane.axis == "S"
    return BRACKET * (min(max(abs(x), 0.01), 1) if relative else 1)


def aimed(path: Path, a: Probe, b: Probe) -> list[float]:
    """Two places just either side of where the transition seems to be."""
    span = path.span(a.x, b.x)
    if a.best.structure.ideal and b.best.structure.ideal:
        share, doubt = _renaming_share(path, a, b), 0.0
    else:
        share, doubt = _kink_share(path, a, b)
    if not (0 < share < 1 and doubt < MOST_DOUBT):
        return []
    root = path.moved(a.x, share * span)
    margin = max(span * doubt, 0.4 * min(width(path, root), span / 2))
    places = path.moved(root, -margin), path.moved(root, margin)
    return [x for x in places if a.x < x < b.x]


def around_jump(path: Path, a: Probe, b: Probe, pool: list[Array]) -> list[Probe]:
    """Two solved places just either side of where the two best branches cross, if they do.

    Differences in F are nearly straight, so a third branch that wins in between shows there.
    """
    if not (crossed := _crossing(path, a, b)):
        return []
    x, sides = crossed
    margin = 0.4 * min(width(path, x), path.span(a.x, b.x) / 2)
    places = [y for y in (path.moved(x, -margin), path.moved(x, margin)) if a.x < y < b.x]
    starts = sides + [m for m in contenders(path, a, b) if m is not a.best and m is not b.best]
    inner = []
    for place in places:
        if found := probe(path, place, [m.W for m in starts] + pool):
            inner.append(found)
            starts = found.minima
    return inner


def _crossing(path: Path, a: Probe, b: Probe) -> tuple[float, list[Minimum]] | None:
    """Newton's method on the gap between the two, from an end at which both are known."""
    if a.best.structure.ideal or b.best.structure.ideal:
        return None
    guesses = []
    for near, far in ((a, b), (b, a)):
        if any(m.traits == far.traits for m in near.minima[1:]):
            other = min(near.minima, key=lambda m: _remoteness(m, far.best))
            guesses.append(_tie(path, near.x, near.best, other))
    if not (guesses := [x for x in guesses if a.x < x < b.x]):
        return None
    x, sides = sum(guesses) / len(guesses), [a.best, b.best]
    for _ in range(NEWTON_STEPS):
        sides = polish(problem := path.problem(x), [m.W for m in sides])
        if len(sides) < 2 or one_branch(problem, *sides):
            return None
        last, x = x, _tie(path, x, *sides)
        if not a.x < x < b.x:
            return None
        if abs(path.span(last, x)) < 10 * width(path, x):
            return x, sides
    return None


def _remoteness(minimum: Minimum, other: Minimum) -> tuple[bool, bool, float]:
    """W tells best, unless the units are in another order."""
    if continues(minimum, other):
        return False, False, shift(minimum, other)
    return True, minimum.traits != other.traits, separation(minimum, other)


def _tie(path: Path, x: float, first: Minimum, second: Minimum) -> float:
    """Where the tangents to the objectives of two minima at x meet."""
    tilt = path.slope(first) - path.slope(second)
    return x + (second.objective - first.objective) / tilt if tilt else math.nan


def _renaming_share(path: Path, a: Probe, b: Probe) -> float:
    """How far along an ideal gas changes its name, which depends on the place alone."""
    low, high = a.x, b.x
    while path.span(low, high) > width(path, low) / 2:
        x = path.middle(low, high)
        low, high = (x, high) if phase_key(path.problem(x), a.best) == a.name else (low, x)
    return path.span(a.x, path.middle(low, high)) / path.span(a.x, b.x)


def _kink_share(path: Path, a: Probe, b: Probe) -> tuple[float, float]:
    """How far along the tangents to S from the two ends meet, and the doubt of that."""
    low_slope, mean, high_slope = tangents(path, a, b)
    bend, span = low_slope - high_slope, path.span(a.x, b.x)
    if a.traits == b.traits or not bend:
        return math.nan, math.nan
    # The slopes themselves change by about their size over a unit of c, and far less in ln T.
    doubt = span * (1 + (abs(low_slope) + abs(high_slope)) / abs(bend))
    doubt *= 1 if path.along_c or path.plane.axis == "S" else STRAIGHT
    return (mean - high_slope) / bend, doubt
