"""The search at one point: direct starts, then independent searches until they agree."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from lpcsweep.model.minimum import Minimum, pack, unpack
from lpcsweep.model.network import entropy
from lpcsweep.model.problem import Problem
from lpcsweep.search import evidence, starts
from lpcsweep.search.certify import objective
from lpcsweep.search.minima import merge, polish, same
from lpcsweep.search.proof import with_proof
from lpcsweep.search.restarts import anneal, search_once
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FAR
from lpcsweep.settings import Settings
from lpcsweep.work import Arrays, Run, run_here

PAPER_RESTARTS = 8
BRIEF, BRIEF_ONE_IN = 4, 6  # a sweep begins with so many restarts at one point in so many
BRIEF_NUMBERS = 10**5
MOST_KEPT = 64  # minima that one search hands on


def search(problem: Problem, settings: Settings, run: Run = run_here) -> list[Minimum]:
    """The distinct minima, lowest first. The search ends early once the lowest is proved."""
    if not problem.methods.searched:
        return theory_of(problem.energy).large_minima(problem)
    if settings.recipe == "paper":
        return paper_search(problem, settings)
    tasks: list[tuple[Any, ...]] = [(problem, settings.restarts)]
    ((records,),) = watched(problem, run)("direct start", direct_task, tasks)
    minima = unpack(records)
    if minima and minima[0].evidence.proved:
        return minima
    budget = evidence.budget(problem, settings.effort)
    if problem.methods.quick and problem.energy.even and not settings.restarts:
        run = run_here

    def task(number: int, restarts: int) -> tuple[Any, ...]:
        return problem, settings.seed, number, restarts, budget.patience * (number < budget.most)

    made, left = 0, (settings.restarts or 0) - (minima[0].evidence.restarts if minima else 0)
    while not (minima and minima[0].evidence.proved):
        if settings.restarts:
            counts = [min(budget.restarts, left - k) for k in range(0, left, budget.restarts)]
            counts = counts[: max(made, evidence.UNANIMOUS)]
            left -= sum(counts)
        else:
            counts = [budget.restarts] * int(
                budget.further(minima[0].evidence.votes if minima else 0, made)
            )
        if not counts:
            break
        tasks = [task(number, count) for number, count in enumerate(counts, made)]
        # Few searches agree at a hard point, and idle workers may as well begin the next ones.
        later = range(made + len(counts), 0 if settings.restarts else budget.most)
        run.ahead(search_task, [task(number, budget.restarts) for number in later])
        minima = _gathered(problem, minima, run, tasks)
        made += len(counts)
    return minima


def watched(problem: Problem, run: Run) -> Run:
    """Where a single polish can be long, it goes to a worker, and progress is shown meanwhile."""
    return run if problem.methods.searched and not problem.methods.brisk else run_here


def search_point(problem: Problem, settings: Settings, keep: int) -> NDArray[Any]:
    """The first search at one point of a sweep, packed. Its neighbours search for it too."""
    if settings.restarts or settings.recipe == "paper" or not problem.methods.searched:
        return pack(search(problem, settings)[:keep], problem.n)
    return pack(brief_search(problem, settings.seed, BRIEF_ONE_IN)[:keep], problem.n)


def brief_search(problem: Problem, seed: int, one_in: int = 1) -> list[Minimum]:
    """The direct starts and, at one point in so many, a few restarts with no walk."""
    minima = direct_minima(problem)
    if minima and minima[0].evidence.proved:
        return minima
    # Neighbours take different kinds of round, and none that a later search here will take.
    turn, number = divmod(starts.lot(problem, seed), BRIEF_NUMBERS)
    if minima and turn % one_in:
        return minima
    count = min(BRIEF, evidence.budget(problem, 1).restarts)
    found = search_once(problem, seed, BRIEF_NUMBERS + number, count, patience=0)
    return combine(problem, minima, found)


def direct_minima(problem: Problem, most: int | None = None) -> list[Minimum]:
    """The minima below the starts that need no random numbers. Each start counts as a restart."""
    begun = list(theory_of(problem.energy).starts(problem))[:most]
    ends = polish(problem, begun, FAR)
    minima = merge([], [found.with_evidence(hits=1, restarts=len(begun)) for found in ends])
    if minima:
        minima[0] = with_proof(problem, minima[0])
        if minima[0].structure.ideal:
            minima[0] = theory_of(problem.energy).representative(problem, minima[0], direct=True)
    return minima


def pooled(known: Sequence[Minimum], found: Sequence[Minimum]) -> list[Minimum]:
    """The minima and the evidence of two searches of one point."""
    restarts = sum(minima[0].evidence.restarts for minima in (known, found) if minima)
    searches = sum(minima[0].evidence.searches for minima in (known, found) if minima)
    return [m.with_evidence(restarts=restarts, searches=searches) for m in merge(known, found)]


def combine(problem: Problem, known: Sequence[Minimum], found: Sequence[Minimum]) -> list[Minimum]:
    """`pooled`, with the member of an ideal gas chosen where `found` is the first to have one."""
    minima = pooled(known, found)
    if minima and minima[0].structure.ideal and not (known and known[0].structure.ideal):
        minima[0] = theory_of(problem.energy).representative(problem, minima[0])
    return minima


def direct_task(problem: Problem, most: int | None) -> Arrays:
    return (pack(direct_minima(problem, most), problem.n),)


def search_task(problem: Problem, seed: int, number: int, restarts: int, patience: int) -> Arrays:
    return (pack(search_once(problem, seed, number, restarts, patience)[:MOST_KEPT], problem.n),)


def paper_search(problem: Problem, settings: Settings) -> list[Minimum]:
    """The paper's anneals, unpolished. A polished copy only tells which basin each ended in."""
    count = settings.restarts or PAPER_RESTARTS
    rng = starts.generator(problem, settings.seed)
    ends = anneal(problem, starts.random_starts(problem, rng, count, 0), rng, settings.schedule)
    basins: list[Minimum] = []
    annealed = []
    for W in ends:
        for basin in polish(problem, W[None]):
            basins.append(basin.with_evidence(hits=1))
            E, S = float(problem.energy.of(W)), float(entropy(W))
            value = float(objective(problem, W))
            annealed.append(basin._replace(objective=value, E=E, S=S, W=W))
    best: list[Minimum] = []
    for distinct in merge([], basins):
        members = [a for a, b in zip(annealed, basins, strict=True) if same(b, distinct)]
        lowest, hits = min(members, key=lambda m: m.objective), len(members)
        best.append(lowest.with_evidence(hits=hits, votes=hits, restarts=count, searches=count))
    return sorted(best, key=lambda minimum: minimum.objective)


def _gathered(
    problem: Problem, minima: list[Minimum], run: Run, tasks: list[tuple[Any, ...]]
) -> list[Minimum]:
    """With those of further searches, up to the first that finds a proof."""
    for (records,) in run.as_needed("searching", search_task, tasks):
        minima = combine(problem, minima, unpack(records))
        if minima and minima[0].evidence.proved:
            break
    return minima
