"""What kind of transition a finished bracket holds, and what causes it."""

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.transitions.crossings import (
    BRANCH_CROSSING,
    JUMP,
    KINK,
    SMOOTH,
    UNKNOWN,
    Crossing,
    Path,
    kink_cause,
    separation,
)
from lpcsweep.phases.transitions.detect import Probe
from lpcsweep.phases.transitions.identity import is_gas, two_networks
from lpcsweep.phases.transitions.tolerances import (
    BRACKET,
    CHI_STEP,
    NARROWEST,
    ONE_KINK,
    ONE_NETWORK,
    SAME_CHI,
    SLIVER,
    STILL,
    STILL_WEIGHTS,
    UNCORRELATED,
    WEAKEST_JUMP,
)
from lpcsweep.results import UNRESOLVED
from lpcsweep.search.minima import follow, resolution, shift
from lpcsweep.search.symmetry import is_near

Bracket = tuple[Probe, Probe]


def classify(path: Path, brackets: list[Bracket]) -> list[Crossing]:
    """The crossings in brackets that are in order along the path."""
    crossings: list[Crossing] = []
    for a, b in brackets:
        kind, lower, upper = _kind(path, a, b), a.best, b.best
        if kind == KINK:
            lower, upper = _with_clear_chi(path, a, -1), _with_clear_chi(path, b, 1)
        cause = BRANCH_CROSSING if kind == JUMP else UNKNOWN
        new = Crossing(
            path.along_c, path.fixed, a.x, b.x, kind, cause, a.name, b.name, lower, upper
        )
        while crossings and _are_one(path, crossings[-1], new):
            first = crossings.pop()
            new = new._replace(low=first.low, below=first.below, lower=first.lower)
        crossings.append(new)
    explained = [_explained(path, x) if x.kind == KINK else x for x in crossings]
    return [x for x in explained if x.kind != SMOOTH or x.below != x.above]


def tie_at_zero(path: Path, a: Probe, b: Probe) -> bool:
    """Whether the branches that tie at c = 0 lie in between. An ideal gas has none."""
    return path.spans_zero(a.x, b.x) and not (a.best.structure.ideal or b.best.structure.ideal)


def _kind(path: Path, a: Probe, b: Probe) -> str:
    """The objective is continuous at every transition, so a step in it means a missed branch."""
    if tie_at_zero(path, a, b) and b.x - a.x <= 2 * UNCORRELATED:
        return JUMP
    span, step = path.span(a.x, b.x), b.x - a.x
    slopes = sorted(path.slope(side.best) * step for side in (a, b))
    rise, slack = b.best.objective - a.best.objective, resolution(a.best)
    if span > BRACKET or not slopes[0] - slack <= rise <= slopes[1] + slack:
        return UNRESOLVED
    if not (a.best.evidence.converged and b.best.evidence.converged):
        return UNRESOLVED
    if shift(a.best, b.best) < STILL_WEIGHTS:
        return KINK
    apart = separation(a.best, b.best)
    steps = apart >= (WEAKEST_JUMP if span < NARROWEST else STILL)
    if steps and (a.best.structure.ideal or b.best.structure.ideal):
        return UNRESOLVED  # past a jump F would fall under its bound, so a member was missed
    return JUMP if steps or _swaps(path, a, b) else KINK


def _swaps(path: Path, a: Probe, b: Probe) -> bool:
    """Whether W jumps although its values hardly do, as between two castings of one network."""
    problem = path.problem(b.x)
    if is_gas(a.best) or is_gas(b.best) or is_near(problem, a.best, b.best, ONE_NETWORK):
        return False
    moved = follow(problem, a.best)
    return moved is not None and two_networks(problem, moved, b.best)


def _with_clear_chi(path: Path, side: Probe, direction: int) -> Minimum:
    """The side's minimum with the slopes of S from nearby: at a kink the Hessian is singular."""
    moved = follow(path.problem(path.moved(side.x, direction * ONE_KINK)), side.best)
    if moved is None or moved.traits != side.best.traits:
        return side.best
    return side.best._replace(slopes=moved.slopes._replace(dF_dc=side.best.slopes.dF_dc))


def _bend(path: Path, crossing: Crossing) -> float:
    """The relative change of χ."""
    lower, upper = (path.plane.response(side)[1] for side in (crossing.lower, crossing.upper))
    return abs(upper - lower) / (max(abs(lower), abs(upper)) or 1)


def _are_one(path: Path, first: Crossing, second: Crossing) -> bool:
    if first.kind != second.kind or first.kind == JUMP:
        return False
    apart = path.span(first.high, second.low)
    faint = any(
        x.lower.traits != x.upper.traits and _bend(path, x) < SAME_CHI for x in (first, second)
    )
    return apart < (SLIVER if faint else ONE_KINK)


def _explained(path: Path, kink: Crossing) -> Crossing:
    """With its cause; or as smooth, if neither the structure nor χ changes."""
    cause = kink_cause(kink.lower, kink.upper)
    return kink._replace(
        kind=KINK if cause != UNKNOWN or _steps(path, kink) else SMOOTH, cause=cause
    )


def _steps(path: Path, kink: Crossing) -> bool:
    """Whether χ has a step here, and is not merely steep, as it is beside a tricritical point."""
    if _bend(path, kink) < CHI_STEP / 2:
        return False
    step = abs(kink.upper.slopes.chi - kink.lower.slopes.chi)
    for x, side, direction in ((kink.low, kink.lower, -1), (kink.high, kink.upper, 1)):
        further = follow(path.problem(path.moved(x, 3 * direction * ONE_KINK)), side)
        if further is None or further.traits != side.traits:
            return False  # a neighbour's kink, with a grid point right on it
        if not abs(further.slopes.chi - side.slopes.chi) < step / 10:
            return False
    return True
