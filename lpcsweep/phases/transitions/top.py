"""The top of the ideal gas of a network too large to search, from its bound."""

from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import (
    KINK,
    Crossing,
    Path,
    kink_cause,
    pack_crossings,
    unpack_crossings,
)
from lpcsweep.phases.transitions.detect import phase_key
from lpcsweep.phases.transitions.tolerances import TOP_BRACKET
from lpcsweep.work import Arrays, Run


def with_tops(plane: Plane, crossings: list[Crossing], run: Run) -> list[Crossing]:
    """Each grid interval in which the gas ends on warming, narrowed to where it does."""
    ends = [
        x
        for x in crossings
        if x.lower.structure.ideal and not (x.upper.structure.ideal or x.along_c)
    ]
    tasks = [(plane, x.fixed, x.low, x.high) for x in ends]
    located = map(unpack_crossings, run("locating", locate_top, tasks))
    narrowed = {id(end): tops[0] for end, tops in zip(ends, located, strict=True) if tops}
    return [narrowed.get(id(x), x) for x in crossings]


def locate_top(plane: Plane, c: float, low: float, high: float) -> Arrays:
    """The crossing, if a gas is found at the very T above which a bound rules it out."""
    path, crossings = Path(plane, False, c), []
    if top := plane.theory.last_gas(path.problem(low)):
        x = top.T if plane.axis == "T" else top.S
        span = TOP_BRACKET * (1 if plane.axis == "T" else plane.n / 2)
        ends = max(path.moved(x, -span), low), min(path.moved(x, span), high)
        if ends[0] < ends[1]:
            problems = path.problem(x), path.problem(path.moved(x, span))
            sides = [top, *plane.theory.large_minima(problems[1])]
            if len(sides) == 2 and sides[0].structure.ideal:
                names = map(phase_key, problems, sides)
                words = KINK, kink_cause(*sides), *names
                crossings.append(
                    Crossing._make((False, c, *ends, *words, *sides, sides[1].evidence.proved))
                )
    return pack_crossings(crossings, plane.n)
