"""Every distinct minimum of one point, for those who ask for all."""

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Problem
from lpcsweep.search import family, starts
from lpcsweep.search.minima import merge, polish, same
from lpcsweep.search.relabel import equivalent
from lpcsweep.search.restarts import ROUND, round_of_starts
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FAR
from lpcsweep.settings import Settings


def every_minimum(problem: Problem, settings: Settings, searched: list[Minimum]) -> list[Minimum]:
    """Each family once, and each isolated minimum once up to the relabellings that change nothing.

    A search stops as soon as it is sure of the lowest, so the others get restarts of their own.
    """
    if not problem.methods.searched:
        return searched
    restarts = settings.restarts or problem.methods.listing
    found = [minimum.with_evidence(hits=0) for minimum in searched]
    exact = theory_of(problem.energy).solutions(problem)
    found += polish(problem, [W for W in exact if problem.wiring.allows(W)])
    for number, first in enumerate(range(0, restarts, ROUND)):
        rng = starts.generator(problem, settings.seed, number)
        begun = round_of_starts(problem, rng, number, min(ROUND, restarts - first))
        found += [minimum.with_evidence(hits=1) for minimum in polish(problem, begun, FAR)]
    listed = [kind for level in merge([], found) for kind in _kinds(problem, level, found)]
    return [
        m.with_evidence(restarts=restarts, searches=searched[0].evidence.searches) for m in listed
    ]


def _kinds(problem: Problem, level: Minimum, found: list[Minimum]) -> list[Minimum]:
    """The different networks among those that share the values of `level`."""
    if family.dimension(problem, level) != 0:
        return [level]
    kinds: list[Minimum] = []
    for new in (
        m for m in found if same(m, level) and m.evidence.converged == level.evidence.converged
    ):
        for index, old in enumerate(kinds):
            if equivalent(problem, new.W, old.W):
                kinds[index] = old.with_evidence(hits=old.evidence.hits + new.evidence.hits)
                break
        else:
            kinds.append(new.with_evidence(votes=level.evidence.votes))
    return kinds
