"""Polished minima: finding one, and when two are the same."""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from threading import get_ident

from lpcsweep import _polish
from lpcsweep.model.minimum import Estimate, Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search import metropolis
from lpcsweep.search.tolerances import FAR, NEAR, SAME_OBJECTIVE, SAME_STATE, TIE

MOST_STEPS = 600  # a polish takes some tens; only an extreme T needs hundreds


def solver(problem: Problem) -> _polish.Solver:
    """The compiled polish of a problem. It holds a descent's state, so threads cannot share it."""
    solvers, thread = problem.workspace, get_ident()
    if thread not in solvers:
        solvers[thread] = _polish.Solver(metropolis.path(), problem)
    return solvers[thread]


def descend(
    problem: Problem,
    W: Array,
    reach: float = NEAR,
    steps: int = MOST_STEPS,
    ceiling: float = math.inf,
) -> Minimum | None:
    """The minimum below W. None if no valid W is near, and perhaps if it lies above `ceiling`."""
    return solver(problem).polish(W, reach, steps, ceiling)


def hop(problem: Problem, W: Array, ceiling: float, bar: float) -> Minimum | Estimate | None:
    """As `descend` from a cold start, but it may stop short of a minimum that lies above `bar`."""
    return solver(problem).hop(W, FAR, MOST_STEPS, ceiling, bar)


def polish(
    problem: Problem,
    starts: Array | Sequence[Array],
    reach: float = NEAR,
    steps: int = MOST_STEPS,
) -> list[Minimum]:
    """The minimum below each start. Starts near which no W is valid are left out."""
    return [found for W in starts if (found := descend(problem, W, reach, steps))]


def follow(problem: Problem, minimum: Minimum) -> Minimum | None:
    """Where a minimum of a nearby problem goes in this one."""
    return descend(problem, minimum.W)


def same(a: Minimum, b: Minimum) -> bool:
    """Equal up to relabelling or a continuous family. F alone would not do: branches cross."""
    return same_values(a, b) and abs(a.fingerprint - b.fingerprint) < _state_resolution(a) * a.E**2


def same_values(a: Minimum, b: Minimum) -> bool:
    """Equal in the objective and in S."""
    return abs(a.objective - b.objective) < resolution(a) and abs(a.S - b.S) < _state_resolution(a)


def _state_resolution(minimum: Minimum) -> float:
    return max(SAME_STATE, math.sqrt(minimum.evidence.grain))


def resolution(minimum: Minimum) -> float:
    """Objectives that are closer than this count as one."""
    return max(SAME_OBJECTIVE, minimum.evidence.grain) * minimum.E


def shift(a: Minimum, b: Minimum | Estimate) -> float:
    """How far apart two networks are, beside the size of I+W."""
    return _polish.distance(a.W, b.W)


def continues(a: Minimum, b: Minimum) -> bool:
    """Whether b is plainly a, moved a little, with its units in the same order."""
    return a.traits == b.traits and shift(a, b) < NEAR


def better(a: Minimum, b: Minimum) -> bool:
    """Whether a is lower than b. Just past a kink they tie, and the less symmetric one is right."""
    if abs(a.objective - b.objective) > TIE * a.evidence.rounding * (a.E + abs(a.T * a.S)):
        return a.objective < b.objective
    first, second = (
        (
            m.structure.ideal,
            m.structure.confined,
            m.evidence.converged,
            m.structure.classes,
            -m.structure.undirected,
        )
        for m in (a, b)
    )
    return first > second


def absorbed(old: Minimum, new: Minimum) -> Minimum:
    """One minimum, found twice. An ideal gas keeps the member that was chosen for it."""
    kept = new if better(new, old) and not (old.structure.ideal and new.structure.ideal) else old
    if kept is old and not (new.evidence.hits or new.evidence.votes or new.evidence.proved):
        return old
    proved = old.evidence.proved or new.evidence.proved
    return kept.with_evidence(
        hits=old.evidence.hits + new.evidence.hits,
        votes=old.evidence.votes + new.evidence.votes,
        proved=proved,
    )


def merge(
    known: Iterable[Minimum],
    found: Iterable[Minimum],
    keep: int = 0,
    alike: Callable[[Minimum, Minimum], bool] = same,
) -> list[Minimum]:
    """The distinct minima of both, lowest first, at most `keep` if that is not 0.

    An unfinished polish is no minimum, and stays only while nothing lies lower.
    """
    merged = list(known)
    for new in found:
        for index, old in enumerate(merged):
            if alike(new, old):
                merged[index] = absorbed(old, new)
                break
        else:
            merged.append(new)
    if len(merged) < 2:
        return merged
    merged.sort(key=attrgetter("objective"))
    if better(merged[1], merged[0]):
        merged[:2] = merged[1], merged[0]
    merged[1:] = [minimum for minimum in merged[1:] if minimum.evidence.converged]
    return merged[:keep] if keep else merged
