"""Polished minima: what is known of one, and when two are the same."""

import math
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from operator import attrgetter
from struct import Struct
from threading import get_ident
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep import _polish
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search import metropolis
from lpcsweep.search.tolerances import NEAR, SAME_OBJECTIVE, SAME_STATE, TIE

MOST_STEPS = 600  # a polish takes some tens; only an extreme T needs hundreds


class Minimum(NamedTuple):
    """One local minimum, as the polish reports it. `_polish.pyx` fills the fields by position."""

    objective: float  # F, or E at fixed entropy
    T: float
    E: float
    S: float
    chi: float
    spread: float  # tr M²
    drift: float  # the objective's slope in c
    tilt: float  # the slope of S in c; NaN at fixed entropy
    residual: float  # the relative gradient along the constraints
    blur: float  # how many times the usual rounding the conditioning of I+W leaves in these
    iterations: int
    converged: bool
    proved: bool  # it meets a lower bound
    ideal: bool  # it meets the ideal-gas bound as a phase, which needs N > 2
    confined: bool  # a gas that only the wiring rules hold above that bound; its E is NT/2 too
    on_floor: int  # eigenvalues that the floor holds back
    real_on_floor: int
    zeros: int  # weights that their sign holds back
    classes: int  # kinds of unit: those of one kind are alike by symmetry
    twins: int  # pairs of units of one kind
    plain: int  # units in kinds of three or more among which nothing circulates
    W: Array
    hits: int = 0  # the restarts that ended here
    restarts: int = 0  # all those made at this point
    votes: int = 0  # the independent searches whose lowest minimum this is
    searches: int = 0  # all those made at this point

    @property
    def structure(self) -> object:
        """What a whole family of equally good networks shares, and only a transition changes."""
        # Which weights the rules hold back differs between the members of a confined gas.
        return "confined" if self.confined else self[_STRUCTURE]


_W = Minimum._fields.index("W")
_STRUCTURE = slice(Minimum._fields.index("ideal"), _W)
STRUCTURE = Minimum._fields[_STRUCTURE]


def solver(problem: Problem) -> _polish.Solver:
    """The compiled polish of a problem. It holds a descent's state, so threads cannot share it."""
    return _solver(problem, get_ident())


@lru_cache(maxsize=16)
def _solver(problem: Problem, thread: int) -> _polish.Solver:
    return _polish.Solver(metropolis.path(), problem)


def descend(
    problem: Problem,
    W: Array,
    reach: float = NEAR,
    steps: int = MOST_STEPS,
    ceiling: float = math.inf,
) -> Minimum | None:
    """The minimum below W. None if no valid W is near, and perhaps if it lies above `ceiling`."""
    fields = solver(problem).polish(W, reach, steps, ceiling)
    return tuple.__new__(Minimum, fields) if fields else None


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
    return (
        abs(a.objective - b.objective) < SAME_OBJECTIVE * a.E
        and abs(a.S - b.S) < SAME_STATE
        and abs(a.spread - b.spread) < SAME_STATE * a.E**2
    )


def shift(a: Minimum, b: Minimum) -> float:
    """How far apart two networks are, beside the size of I+W."""
    return _polish.distance(a.W, b.W)


def continues(a: Minimum, b: Minimum) -> bool:
    """Whether b is plainly a, moved a little, with its units in the same order."""
    return a.structure == b.structure and shift(a, b) < NEAR


def better(a: Minimum, b: Minimum) -> bool:
    """Whether a is lower than b. Just past a kink they tie, and the less symmetric one is right."""
    if abs(a.objective - b.objective) > TIE * a.blur * (a.E + abs(a.T * a.S)):
        return a.objective < b.objective
    first, second = ((m.ideal, m.confined, m.converged, m.classes, -m.plain) for m in (a, b))
    return first > second


def absorbed(old: Minimum, new: Minimum) -> Minimum:
    """One minimum, found twice. An ideal gas keeps the member that was chosen for it."""
    kept = new if better(new, old) and not (old.ideal and new.ideal) else old
    if kept is old and not (new.hits or new.votes or new.proved):
        return old
    proved = old.proved or new.proved
    return kept._replace(hits=old.hits + new.hits, votes=old.votes + new.votes, proved=proved)


def merge(known: Iterable[Minimum], found: Iterable[Minimum], keep: int = 0) -> list[Minimum]:
    """The distinct minima of both, lowest first, at most `keep` if that is not 0.

    An unfinished polish is no minimum, and stays only while nothing lies lower.
    """
    merged = list(known)
    for new in found:
        for index, old in enumerate(merged):
            if same(new, old):
                merged[index] = absorbed(old, new)
                break
        else:
            merged.append(new)
    if len(merged) < 2:
        return merged
    merged.sort(key=attrgetter("objective"))
    if better(merged[1], merged[0]):
        merged[:2] = merged[1], merged[0]
    merged[1:] = [minimum for minimum in merged[1:] if minimum.converged]
    return merged[:keep] if keep else merged


def pack(minima: Sequence[Minimum], n: int) -> NDArray[Any]:
    """Minima as a structured array, for files and other processes."""
    row = _row(n).pack  # quicker than NumPy's own conversion
    rows = [row(*m[:_W], m.W.tobytes(), *m[_W + 1 :]) for m in minima]
    return np.frombuffer(bytearray().join(rows), record_type(n))


@cache
def _row(n: int) -> Struct:
    codes = {float: "d", int: "i", bool: "?", Array: f"{8 * n * n}s"}
    return Struct("=" + "".join(codes[kind] for kind in Minimum.__annotations__.values()))


@cache
def record_type(n: int) -> np.dtype[np.void]:
    kinds = {float: "f8", int: "i4", bool: "?", Array: ("f8", (n, n))}
    fields = [(name, kinds[kind]) for name, kind in Minimum.__annotations__.items()]
    return np.dtype(fields)


def unpack(records: NDArray[Any]) -> list[Minimum]:
    return [tuple.__new__(Minimum, record) for record in records.tolist()]
