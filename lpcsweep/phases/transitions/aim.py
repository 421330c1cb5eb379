"""Where to probe between two solved places, and from which networks to start there."""

import math

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.transitions.crossings import Path, separation
from lpcsweep.phases.transitions.detect import Probe, differ, phase_key, rivals, tangents
from lpcsweep.phases.transitions.tolerances import (
    BRACKET,
    MOST_DOUBT,
    ONE_BRANCH,
    ONE_NETWORK,
    STILL,
    STRAIGHT,
)
from lpcsweep.search.minima import continues
from lpcsweep.search.symmetry import is_near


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
    bests = first is b.best and second is a.best
    return not bests and continues(first, second) and apart < ONE_BRANCH * path.span(a.x, b.x)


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
        share, doubt = _jump_share(path, a, b) or _kink_share(path, a, b)
    if not (0 < share < 1 and doubt < MOST_DOUBT):
        return []
    root = path.moved(a.x, share * span)
    margin = max(span * doubt, 0.4 * min(width(path, root), span / 2))
    places = path.moved(root, -margin), path.moved(root, margin)
    return [x for x in places if a.x < x < b.x]


def _jump_share(path: Path, a: Probe, b: Probe) -> tuple[float, float] | None:
    """How far along two branches cross, if both are known at both ends; and the doubt of that."""
    gaps, slopes, span = [], [], path.span(a.x, b.x)
    for near, far in ((a, b), (b, a)):
        others = [m for m in near.minima[1:] if m.traits == far.traits]
        other = min(others, key=lambda minimum: separation(minimum, far.best), default=None)
        if other is None:
            return None
        if not differ(a, b) and separation(near.best, far.best) < separation(other, far.best):
            return None  # the best is the likelier to lead there itself
        gaps.append(max(other.objective - near.best.objective, 0))
        slopes.append((path.slope(near.best) - path.slope(other)) * (far.x - near.x))
    if not (total := sum(gaps)) > 0:
        return None
    # The cubic through both gaps and their slopes leaves the straight line by a term in the square
    # of the span, and the truth by one in its fourth power.
    straight = share = gaps[0] / total
    first, last = (slope / total - 1 for slope in slopes)
    for _ in range(3):
        share = straight - share * (1 - share) * (first * (1 - share) - last * share)
    if not (0 < share < 1 and abs(first) + abs(last) < 1):
        return straight, min(span, 0.05)
    doubt = (abs(first) + abs(last)) ** 3 / 4 + abs(first + last) * span
    return path.span(a.x, a.x + share * (b.x - a.x)) / span, min(doubt, 0.05)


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
