"""Basin hopping: from a minimum, by moves and polishes, for as long as that keeps paying."""

from operator import attrgetter

from numpy.random import Generator

from lpcsweep.model.minimum import Estimate, Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search import moves
from lpcsweep.search.minima import resolution, same, shift
from lpcsweep.search.proof import with_proof
from lpcsweep.search.screen import Screen
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import ONE_BASIN

# A walk roams for this share of its patience. Then it keeps near its best, and climbs less.
ROAMING, COOLED = 0.6, 0.2
RIVALS = 12  # of the estimates, so many of the lowest are polished in the end


def walk(
    problem: Problem, screen: Screen, start: Minimum, rng: Generator, patience: int, rise: float
) -> list[Minimum]:
    """The lowest minima met. It ends after `patience` moves in a row that find no new best.

    A move is also kept if it raises the objective by about `rise` or less, while it roams.
    """
    # A network that no constraint holds has few rivals.
    if problem.wiring.free and not start.structure.on_floor:
        patience = -(-patience // problem.methods.smooth_share)
    relabels = moves.relabels(problem)
    repertoire = moves.RESHAPING + (moves.RELABELLING if relabels else ())
    repertoire += theory_of(problem.energy).moves(problem)
    met: list[Minimum] = []
    estimates: list[Estimate] = []
    tried: set[bytes] = set()  # a tenth of the moves, and a third of the last swaps, are repeats
    best = start
    here: Minimum | Estimate = start

    def reach(W: Array, ceiling: float) -> Minimum | Estimate | None:
        if (key := W.tobytes()) in tried:
            return None
        tried.add(key)
        found = screen.hop(problem.wiring.nearest(W), ceiling, lower)
        if isinstance(found, Estimate):
            if found.objective < best.objective + resolution(best):  # it is the best once more
                return None
            estimates.append(found)
            return found
        if found is None or not found.evidence.converged or same(found, best):
            return None
        if isinstance(here, Minimum) and same(found, here):
            return None
        met.append(found)
        return found if found.objective < ceiling else None

    idle, roaming = 0, int(ROAMING * patience)
    while not best.evidence.proved and patience:
        lower = best.objective - resolution(best)
        if idle < patience:
            idle += 1
            if idle == roaming + 1:
                here = best
            W = repertoire[int(rng.random() * len(repertoire))](problem, here.W, rng)
            climb = rise * (1 if idle <= roaming else COOLED) * rng.exponential()
            here = reach(W, here.objective + climb) or here
        else:
            # Chance leaves some swaps untried, so the last word goes to all of them in turn.
            swaps = moves.every_swap(problem, best.W) if relabels else ()
            ends = (reach(W, lower) for W, _ in zip(swaps, range(patience), strict=False))
            if (found := next(filter(None, ends), None)) is None:
                break
            here = found
        if isinstance(here, Minimum) and here.objective < lower:
            best = met[-1] = with_proof(problem, here)
            idle = 0
    return met + _polished(screen, estimates)


def _polished(screen: Screen, estimates: list[Estimate]) -> list[Minimum]:
    """The minima below the lowest estimates. A walk meets those again and again."""
    minima: list[Minimum] = []
    for estimate in sorted(estimates, key=attrgetter("objective")):
        if len(minima) == RIVALS:
            break
        if all(shift(known, estimate) > ONE_BASIN for known in minima):
            found = screen.descend(estimate.W)
            minima += [found] if found and found.evidence.converged else []
    return minima
