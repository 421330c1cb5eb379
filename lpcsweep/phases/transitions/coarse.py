"""Reading a transition off two neighbouring grid points alone, with no further solves."""

from lpcsweep.phases.transitions.crossings import (
    BRANCH_CROSSING,
    JUMP,
    KINK,
    SMOOTH,
    UNKNOWN,
    Crossing,
    Path,
    kink_cause,
)
from lpcsweep.phases.transitions.detect import Probe, differ
from lpcsweep.phases.transitions.tolerances import ANNEALING_NOISE, UNEXPLAINED
from lpcsweep.results import UNRESOLVED


def read_off(path: Path, a: Probe, b: Probe) -> list[Crossing]:
    """The transition in a grid interval, if any. The whole interval is its bracket."""
    changed = a.best.traits != b.best.traits
    if _jumps(path, a, b) or (changed and _both_exist(a, b)):
        kind, cause = JUMP, BRANCH_CROSSING
    elif changed:
        kind, cause = (
            (KINK, kink_cause(a.best, b.best)) if _one_change(a, b) else (UNRESOLVED, UNKNOWN)
        )
    elif differ(a, b):
        kind, cause = SMOOTH, UNKNOWN
    else:
        return []
    return [
        Crossing(path.along_c, path.fixed, a.x, b.x, kind, cause, a.name, b.name, a.best, b.best)
    ]


def _jumps(path: Path, a: Probe, b: Probe) -> bool:
    if path.along_c:
        return False
    (low, low_slope), (high, high_slope) = path.plane.response(a.best), path.plane.response(b.best)
    least, most = sorted(slope * path.span(a.x, b.x) for slope in (low_slope, high_slope))
    slack = UNEXPLAINED * max(abs(least), abs(most)) + (
        0 if path.plane.polished else ANNEALING_NOISE
    )
    return high - low > most + slack + 1e-6 or high - low < least - slack - 1e-6


def _both_exist(a: Probe, b: Probe) -> bool:
    """One side's state lives on as a rival at the other, and is about to cross."""
    return any(
        rival.traits == far.best.traits
        and abs(rival.S - far.best.S) < 2 * abs(near.best.S - far.best.S) + 0.05
        for near, far in ((a, b), (b, a))
        for rival in near.minima[1:]
    )


def _one_change(a: Probe, b: Probe) -> bool:
    """Whether a single kink could join the two: anything else may hide a jump, or two kinks."""
    first, second = a.best, b.best
    if first.structure.ideal or second.structure.ideal:
        return True
    bounds = (first.structure.on_floor != second.structure.on_floor) + (
        first.structure.zeros != second.structure.zeros
    )
    # Only the exchange of two units breaks by a plain pitchfork.
    return (
        bounds
        + abs(first.structure.twins - second.structure.twins)
        + (first.structure.undirected != second.structure.undirected)
        == 1
    )
