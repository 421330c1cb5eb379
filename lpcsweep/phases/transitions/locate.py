"""Locating the transitions between two places on a path, by further solves.

The interval is divided until its ends agree or it is tiny. What changes at a kink (a floor margin
or multiplier, a weight, a Hessian eigenvalue, the gap) shows in a minimum's structure, so halving
brackets its zero. A jump is the root of the difference between two branches.
"""

from collections.abc import Sequence
from itertools import pairwise

from lpcsweep.model.problem import Array
from lpcsweep.phases.transitions.classify import (
    BRACKET,
    NARROWEST,
    ONE_KINK,
    STILL,
    Bracket,
    classify,
    tie_at_zero,
)
from lpcsweep.phases.transitions.crossings import JUMP, UNCORRELATED, Crossing, Path, separation
from lpcsweep.phases.transitions.detect import Probe, differ, probe, rivals, suspicious
from lpcsweep.results import UNRESOLVED
from lpcsweep.search import point
from lpcsweep.search.minima import Minimum, follow, merge, same

MOST_PROBES = 600  # an interval that needs more is reported as unresolved
ATTEMPTS = 3
THIRD_BRANCH_RESTARTS = 16


def locate(
    path: Path, chain: Sequence[Probe], pool: Sequence[Array] = (), search: bool = False
) -> list[Crossing]:
    """Every change of phase along a chain of places. Each W of `pool` is tried everywhere.

    With `search`, fresh restarts look for a lower branch at each transition that could hide one.
    """
    starts = list(pool)
    for _ in range(ATTEMPTS):
        divider = _Divider(path, starts)
        for a, b in pairwise(chain):
            divider.divide(a, b)
        crossings = classify(path, divider.brackets)
        missed = [m.W for x in crossings if x.kind == UNRESOLVED for m in (x.lower, x.upper)]
        if search:
            missed += [m.W for x in crossings for m in _lower_branches(path, x)]
        if not missed or divider.probes >= MOST_PROBES:
            break
        starts += missed[: path.plane.keep]
    return crossings


class _Divider:
    def __init__(self, path: Path, pool: list[Array]) -> None:
        self.path, self.pool = path, pool
        self.brackets: list[Bracket] = []
        self.probes = 0

    def divide(self, a: Probe, b: Probe, may_aim: bool = True) -> None:
        path = self.path
        if not suspicious(path, a, b):
            return
        beside_zero = [x for x in (-UNCORRELATED, UNCORRELATED) if a.x < x < b.x]
        if tie_at_zero(path, a, b) and not beside_zero:
            self.brackets += [(a, b)] if differ(a, b) else []
            return
        if _is_tight(path, a, b) or self.probes >= MOST_PROBES:
            self.brackets.append((a, b))
            return
        if path.spans_zero(a.x, b.x) and beside_zero:
            places = beside_zero
        else:
            places = (may_aim and _around_root(path, a, b)) or [path.middle(a.x, b.x)]
        starts = [m.W for m in rivals(path, a, b) + rivals(path, b, a)] + self.pool
        self.probes += len(places)
        inner = [found for x in places if (found := probe(path, x, starts))]
        if not inner:
            self.brackets.append((a, b))
        for left, right in pairwise([a, *inner, b] if inner else []):
            # After a miss, halve once: that bounds the work by twice that of bisection.
            self.divide(left, right, right.x - left.x < 0.6 * (b.x - a.x))


def _width(path: Path, x: float) -> float:
    """The span of a finished bracket, which is relative to c and S too unless they are tiny."""
    relative = path.along_c or path.plane.axis == "S"
    return BRACKET * (min(max(abs(x), 0.01), 1) if relative else 1)


def _is_tight(path: Path, a: Probe, b: Probe) -> bool:
    span = path.span(a.x, b.x)
    if span > BRACKET:
        return False
    if span < NARROWEST or a.best.ideal == b.best.ideal == 1 or separation(a.best, b.best) < STILL:
        return True
    return span <= _width(path, a.x) and _coexist(path, a, b)


def _coexist(path: Path, a: Probe, b: Probe) -> bool:
    """Each side's state is still a minimum, and a different one, on the other side."""
    for near, far in ((a, b), (b, a)):
        moved = follow(path.problem(far.x), near.best)
        if moved is None or separation(moved, near.best) > 0.1 * separation(far.best, near.best):
            return False
    return True


def _around_root(path: Path, a: Probe, b: Probe) -> list[float]:
    """Two places just either side of where two branches cross, if both are known at both ends."""
    gaps = []
    for near, far in ((a, b), (b, a)):
        others = [m for m in near.minima[1:] if m.structure == far.best.structure]
        if not others:
            return []
        other = min(others, key=lambda minimum: separation(minimum, far.best))
        gaps.append(other.objective - near.best.objective)
    if not sum(gaps) > 0:
        return []
    span = path.span(a.x, b.x)
    root = a.x + (b.x - a.x) * gaps[0] / sum(gaps)
    margin = max(span * min(span, 0.05), 0.4 * min(_width(path, root), span / 2))
    return [x for x in (path.moved(root, -margin), path.moved(root, margin)) if a.x < x < b.x]


def _lower_branches(path: Path, crossing: Crossing) -> list[Minimum]:
    """Minima under the known ones at a jump, or just outside the end of an ideal gas."""
    if crossing.kind == JUMP:
        x, known = crossing.low, crossing.lower
    elif crossing.lower.ideal != crossing.upper.ideal:
        outside, direction = (crossing.upper, 1) if crossing.lower.ideal else (crossing.lower, -1)
        x = path.moved(crossing.x, direction * 100 * ONE_KINK)
        known = follow(path.problem(x), outside) or outside
    else:
        return []
    found = point.search(path.problem(x), path.plane.settings.seed, THIRD_BRANCH_RESTARTS, stream=3)
    best = merge([known], found)[0]
    return [] if same(best, known) else [best]
