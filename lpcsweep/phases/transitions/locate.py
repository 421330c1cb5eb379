"""Locating the transitions between two places on a path, by further solves.

The interval is divided until its ends agree or it is tiny. What changes at a kink (a floor margin
or multiplier, a weight, a Hessian eigenvalue, the gap) shows in a minimum's structure, so halving
brackets its zero. Where the place can be estimated, two probes close around it narrow it faster.
A jump between two branches that both exist is solved for directly.
"""

from collections.abc import Sequence
from itertools import pairwise

from lpcsweep.model.problem import Array
from lpcsweep.phases.transitions.aim import aimed, around_jump, contenders, width
from lpcsweep.phases.transitions.classify import Bracket, classify, tie_at_zero
from lpcsweep.phases.transitions.crossings import Crossing, Path, separation
from lpcsweep.phases.transitions.detect import (
    Probe,
    differ,
    is_smooth,
    named,
    probe,
    suspicious,
)
from lpcsweep.phases.transitions.identity import branches
from lpcsweep.phases.transitions.third import Verdict, challenge
from lpcsweep.phases.transitions.tolerances import (
    BRACKET,
    NARROWEST,
    STILL,
    STILL_WEIGHTS,
    UNCORRELATED,
)
from lpcsweep.results import UNRESOLVED
from lpcsweep.search.minima import follow, polish, shift

MOST_PROBES = 600  # an interval that needs more is reported as unresolved
RETRIES = 3  # divisions of one interval, each with the branches that the last one lacked
ATTEMPTS = 10  # the same, where searches may keep finding new ones


def locate(path: Path, chain: Sequence[Probe], search: bool = False) -> list[Crossing]:
    """Every change of phase along a chain of places.

    With `search`, fresh searches look for a lower branch at each transition that could hide one.
    """
    starts: list[Array] = []
    verdicts: dict[str, Verdict] = {}  # by place, since most crossings stay where they are
    places = {place.x: place for place in chain}
    for _ in range(ATTEMPTS if search else RETRIES):
        most = MOST_PROBES * (len(places) - len(chain) + 1)
        divider = _Divider(path, starts, most)
        for low, high in pairwise(sorted(places)):
            divider.divide(places[low], places[high])
        crossings = classify(path, divider.brackets)
        missed = [m.W for x in crossings if x.kind == UNRESOLVED for m in (x.lower, x.upper)]
        count = len(places)
        for k, x in enumerate(crossings if search else ()):
            if (key := f"{x.x:.5g}") not in verdicts:
                ends = chain[0].x, chain[-1].x
                verdict = verdicts[key] = challenge(path, crossings, k, ends, verdicts.values())
                # What a search met there may dip under the best elsewhere in the interval.
                if verdict.minima and chain[0].x < verdict.x < chain[-1].x:
                    places[verdict.x] = named(path, verdict.x, verdict.minima)
                missed += [verdict.minima[0].W] if verdict.outdone else []
            crossings[k] = x._replace(settled=verdicts[key].agreed)
        if not (missed or len(places) > count) or divider.probes >= divider.most:
            break
        starts += missed[: path.plane.keep]
        for inner in sorted(places)[1:-1] if missed else ():
            problem = path.problem(inner)
            found = branches(problem, places[inner].minima, polish(problem, missed))
            places[inner] = named(path, inner, found)
    return crossings


class _Divider:
    """Each W of `pool` is tried at every probe, beside the branches known at the ends."""

    def __init__(self, path: Path, pool: list[Array], most: int) -> None:
        self.path, self.pool, self.most = path, pool, most
        self.brackets: list[Bracket] = []
        self.probes = 0

    def divide(self, a: Probe, b: Probe, may_aim: bool = True, smooth: bool = False) -> None:
        path = self.path
        if not suspicious(path, a, b, smooth):
            return
        beside_zero = [x for x in (-UNCORRELATED, UNCORRELATED) if a.x < x < b.x]
        if tie_at_zero(path, a, b) and not beside_zero:
            self.brackets += [(a, b)] if differ(a, b) else []
            return
        if _is_tight(path, a, b) or self.probes >= self.most:
            self.brackets.append((a, b))
            return
        if path.spans_zero(a.x, b.x) and beside_zero:
            inner = self._probe(a, b, beside_zero)
        elif may_aim and (inner := around_jump(path, a, b, self.pool)):
            self.probes += len(inner)
        else:
            inner = self._probe(a, b, (may_aim and aimed(path, a, b)) or [path.middle(a.x, b.x)])
        if not inner:
            self.brackets.append((a, b))
        halved = [each.x for each in inner] == [path.middle(a.x, b.x)]
        smooth = halved and is_smooth(path, a, inner[0], b)
        for left, right in pairwise([a, *inner, b] if inner else []):
            # After a miss, halve once: that bounds the work by twice that of bisection.
            may_aim = right.x - left.x < 0.6 * (b.x - a.x)
            self.divide(left, right, may_aim, smooth)

    def _probe(self, a: Probe, b: Probe, places: list[float]) -> list[Probe]:
        self.probes += len(places)
        starts = [m.W for m in contenders(self.path, a, b)] + self.pool
        return [found for x in places if (found := probe(self.path, x, starts))]


def _is_tight(path: Path, a: Probe, b: Probe) -> bool:
    span = path.span(a.x, b.x)
    if span > BRACKET:
        return False
    if (
        span < NARROWEST
        or a.best.structure.ideal == b.best.structure.ideal == 1
        or separation(a.best, b.best) < STILL
        or shift(a.best, b.best) < STILL_WEIGHTS
    ):
        return True
    return span <= width(path, a.x) and _coexist(path, a, b)


def _coexist(path: Path, a: Probe, b: Probe) -> bool:
    """Each side's state is still a minimum, and a different one, on the other side."""
    for near, far in ((a, b), (b, a)):
        close = 0.1 * separation(far.best, near.best)
        if not any(separation(known, near.best) <= close for known in far.minima[1:]):
            moved = follow(path.problem(far.x), near.best)
            if moved is None or separation(moved, near.best) > close:
                return False
    return True
