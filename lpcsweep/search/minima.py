"""Polished minima: what is known of one, and when two are the same."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep import _polish
from lpcsweep.model.problem import Array, Problem

# Two polishes of one minimum agree far better than these, relative to E, even beside a kink.
SAME_OBJECTIVE = 1e-9
SAME_STATE = 2e-6
TIE = 1e-13  # objectives this close differ by rounding alone
MOST_STEPS = 600  # a polish takes some tens; only an extreme T needs hundreds
FAR, NEAR = 0.5, 0.15  # the longest step, beside the size of I+W, from a cold and a warm start


class Minimum(NamedTuple):
    """One local minimum. The fields before W are those of native/polish/report.hpp."""

    objective: float  # F, or E at fixed entropy
    T: float
    E: float
    S: float
    chi: float
    spread: float  # tr M²
    drift: float  # the objective's slope in a uniform c
    residual: float  # the relative gradient along the constraints
    converged: float
    iterations: float
    proved: float  # it meets the ideal-gas bound
    ideal: float  # it does so as a phase, which needs N > 2
    on_floor: float  # eigenvalues that the floor holds back
    real_on_floor: float
    zeros: float  # weights that w >= 0 holds back
    classes: float  # kinds of unit: those of one kind are alike by symmetry
    twins: float  # pairs of units of one kind
    plain: float  # units in kinds of three or more with equal weights among them
    W: Array
    hits: float = 0.0
    restarts: float = 0.0

    @property
    def structure(self) -> object:
        """What a whole family of equally good networks shares, and only a transition changes."""
        return self[_STRUCTURE]


_REPORT = Minimum._fields.index("W")
_STRUCTURE = slice(Minimum._fields.index("ideal"), _REPORT)


def polish(
    problem: Problem,
    starts: Array | Sequence[Array],
    reach: float = NEAR,
    steps: int = MOST_STEPS,
) -> list[Minimum]:
    """The minimum below each start. Starts near which no W is valid are left out."""
    if len(starts) == 0:
        return []
    n = problem.n
    rows = _polish.polish(problem, np.ascontiguousarray(starts), reach, steps)
    return [
        Minimum._make((*report, W, 0.0, 0.0))
        for report, W in zip(
            rows[:, :_REPORT].tolist(), rows[:, _REPORT:].reshape(-1, n, n), strict=True
        )
        if math.isfinite(report[0])
    ]


def follow(problem: Problem, minimum: Minimum) -> Minimum | None:
    """Where a minimum of a nearby problem goes in this one."""
    found = polish(problem, minimum.W[None])
    return found[0] if found else None


def same(a: Minimum, b: Minimum) -> bool:
    """Equal up to relabelling or a continuous family. F alone would not do: branches cross."""
    return (
        abs(a.objective - b.objective) < SAME_OBJECTIVE * a.E
        and abs(a.S - b.S) < SAME_STATE
        and abs(a.spread - b.spread) < SAME_STATE * a.E**2
    )


def shift(a: Minimum, b: Minimum) -> float:
    """How far apart two networks are, beside the size of I+W."""
    change = (a.W - b.W).ravel()
    weights = a.W.ravel()
    return math.sqrt(change @ change / (weights @ weights + len(a.W)))


def continues(a: Minimum, b: Minimum) -> bool:
    """Whether b is plainly a, moved a little, with its units in the same order."""
    return a.structure == b.structure and shift(a, b) < NEAR


def better(a: Minimum, b: Minimum) -> bool:
    """Whether a is lower than b. Just past a kink they tie, and the less symmetric one is right."""
    if abs(a.objective - b.objective) > TIE * (a.E + abs(a.T * a.S)):
        return a.objective < b.objective
    return (a.ideal, a.converged, a.classes, -a.plain) > (b.ideal, b.converged, b.classes, -b.plain)


def merge(known: Iterable[Minimum], found: Iterable[Minimum], keep: int = 0) -> list[Minimum]:
    """The distinct minima of both, lowest first, at most `keep` if that is not 0.

    An unfinished polish is no minimum, and stays only while nothing lies lower.
    """
    merged = list(known)
    for new in found:
        for index, old in enumerate(merged):
            if same(new, old):
                kept = new if better(new, old) else old
                merged[index] = kept._replace(hits=old.hits + new.hits)
                break
        else:
            merged.append(new)
    merged.sort(key=lambda minimum: minimum.objective)
    if len(merged) > 1 and better(merged[1], merged[0]):
        merged[:2] = merged[1], merged[0]
    merged[1:] = [minimum for minimum in merged[1:] if minimum.converged]
    return merged[:keep] if keep else merged


def pack(minima: Sequence[Minimum], n: int) -> NDArray[Any]:
    """Minima as a structured array, for files and other processes."""
    return np.array(minima, dtype=record_type(n))


@cache
def record_type(n: int) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64, (n, n) if name == "W" else ()) for name in Minimum._fields])


def unpack(records: NDArray[Any]) -> list[Minimum]:
    return [Minimum._make(record) for record in records.tolist()]
