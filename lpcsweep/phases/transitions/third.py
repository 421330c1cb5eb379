"""Fresh searches at a transition, for a branch that lies under both of its sides."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lpcsweep.model.minimum import Minimum
from lpcsweep.phases.transitions.crossings import JUMP, Crossing, Path
from lpcsweep.phases.transitions.identity import is_gas
from lpcsweep.phases.transitions.tolerances import OUTSIDE, POOLED, TIED
from lpcsweep.search import evidence
from lpcsweep.search.minima import follow, merge, same
from lpcsweep.search.proof import with_proof
from lpcsweep.search.restarts import search_once

UNIFORM_SEARCHES = 2  # a uniform C has so few branches that the grid's own searches meet them all


class Verdict(NamedTuple):
    x: float
    minima: list[Minimum]  # all that were met there, lowest first
    outdone: bool  # the lowest is new
    agreed: bool
    votes: int = 0  # of the searches made there
    searches: int = 0


def challenge(
    path: Path,
    crossings: Sequence[Crossing],
    k: int,
    ends: tuple[float, float],
    earlier: Iterable[Verdict],
) -> Verdict:
    """At crossing k of those between `ends`, if it is a jump or the end of a gas.

    Differences in F are nearly straight over a grid interval, so a third branch that is the best
    anywhere in it is also the best where the other two cross. And another member of a gas may
    last longer than the one that was followed.
    """
    crossing = crossings[k]
    below, above = is_gas(crossing.lower), is_gas(crossing.upper)
    x, known = crossing.low, crossing.lower
    if crossing.kind != JUMP:
        if below == above:
            return Verdict(x, [], False, True)
        places = [ends[0], *(each.x for each in crossings), ends[1]]
        span = min(OUTSIDE, abs(path.span(crossing.x, places[k + 2 * below])) / 2)
        x = path.moved(crossing.x, span if below else -span)
        known = crossing.upper if below else crossing.lower
        known = follow(path.problem(x), known) or known
    near = [v for v in earlier if v.agreed and abs(path.span(v.x, x)) < POOLED]
    return _search(path, x, known, near)


def _search(path: Path, x: float, known: Minimum, near: list[Verdict]) -> Verdict:
    problem, settings = path.problem(x), path.plane.settings
    if with_proof(problem, known).evidence.proved:
        return Verdict(x, [], False, True)
    budget, minima, votes = evidence.budget(problem, settings.effort), [known], 0
    for number in range(budget.most):
        found = search_once(problem, settings.seed, number, budget.restarts, budget.patience)
        minima = merge(minima, found, 2 * path.plane.keep)
        if not same(minima[0], known):
            return Verdict(x, minima, True, False)
        votes += bool(found) and found[0].objective < known.objective + TIED * known.E
        if problem.energy.even:
            if number + 1 >= UNIFORM_SEARCHES * settings.effort:
                return Verdict(x, [], False, True)
        elif votes >= evidence.FEWEST_VOTES and not evidence.lacking(
            votes + sum(v.votes for v in near), number + 1 + sum(v.searches for v in near)
        ):
            return Verdict(x, minima, False, True, votes, number + 1)
    return Verdict(x, minima, False, False)
