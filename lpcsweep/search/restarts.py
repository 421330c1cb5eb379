"""One independent search: a round of short anneals from varied starts, polished, then a walk."""

from dataclasses import replace
from statistics import median

import numpy as np

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search import metropolis, starts
from lpcsweep.search.certify import objective
from lpcsweep.search.minima import merge, polish, same
from lpcsweep.search.proof import with_proof
from lpcsweep.search.screen import Screen
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FAR
from lpcsweep.search.walk import walk
from lpcsweep.settings import Schedule

ROUND = 8  # restarts annealed side by side; fixed, so that the processor never changes the plan
# Trials for each weight, round by round. Long anneals favour wide basins and short ones narrow.
LENGTHS = (0, 10, 40, 10, 0, 10, 300)
MOST_TRIALS = 10_000  # of any one; at N=10, these cost as much as the polishes that follow
PART_ROUND = 40  # the longest where only some lanes are filled
MOST_WORK = 10  # of the energy; beyond it, a trial costs nearly as much as a step of the polish
DETOUR_EVERY = 4  # one round in this many settles at another T first
DETOUR_RANGE = 1.2  # in ln T
RISE = 0.3  # what a walk may climb, as a share of the way from the best restart to the median


def search_once(
    problem: Problem, seed: int, number: int, restarts: int, patience: int
) -> list[Minimum]:
    """The minima that search `number` meets, lowest first; that one has its vote.

    Restarts alone seldom find the best of a general C, so with no walk they have no vote there.
    """
    rng = starts.generator(problem, seed, number)
    ends: list[Minimum] = []
    best, done, screen = None, 0, Screen(problem, rng)
    for W in round_of_starts(problem, rng, number, restarts):
        done += 1
        if (found := screen.descend(W)) is None:
            continue
        if best is None or (found.objective < best.objective and not same(found, best)):
            best = found = with_proof(problem, found)
        ends.append(found.with_evidence(hits=1))
        if best.evidence.proved:
            break
    if best is None:
        return []
    rise = RISE * median(end.objective - best.objective for end in ends)
    lowest, *others = merge(
        [], screen.exact(ends + walk(problem, screen, best, rng, patience, rise))
    )
    done = done if best.evidence.proved else restarts
    # Where only the walk got there, it was one restart's doing.
    counts = int(patience > 0 or problem.energy.even)
    lowest = lowest.with_evidence(hits=max(lowest.evidence.hits, 1), votes=counts)
    return [minimum.with_evidence(restarts=done, searches=counts) for minimum in (lowest, *others)]


def round_of_starts(problem: Problem, rng: np.random.Generator, number: int, count: int) -> Array:
    """The starts of one round. Any near which no W is valid may be left out."""
    theory = theory_of(problem.energy)
    own = [W for _ in range(count // 2) if (W := theory.restart(problem, rng)) is not None]
    general = _general_starts(problem, rng, number, count - len(own))
    return np.concatenate([own, general]) if own else general


def _general_starts(problem: Problem, rng: np.random.Generator, number: int, count: int) -> Array:
    W = starts.random_starts(problem, rng, count, number * count)
    if number % DETOUR_EVERY == DETOUR_EVERY - 1:
        T = problem.temperature * np.exp(rng.uniform(-DETOUR_RANGE, DETOUR_RANGE))
        energy = problem.energy.sketch(rng) or problem.energy
        detour = replace(problem, energy=energy, axis="T", level=T)
        return _networks(polish(detour, W, FAR), problem.n)
    if problem.methods.annealed and (length := LENGTHS[number % len(LENGTHS)]):
        length = length if count >= ROUND else min(length, PART_ROUND)
        trials = min(length * int(problem.wiring.present(problem.n).sum()), MOST_TRIALS)
        if problem.energy.work < MOST_WORK:
            return anneal(problem, W, rng, _short_schedule(problem, trials))
    return W


def anneal(problem: Problem, W: Array, rng: np.random.Generator, schedule: Schedule) -> Array:
    """The annealed networks, the most promising first."""
    seeds = rng.integers(2**64, size=len(W), dtype=np.uint64)
    if problem.axis == "S":
        W = _networks(polish(problem, W, steps=0), problem.n)
        if len(W) == 0:
            return W
    W = metropolis.anneal(problem, W, seeds[: len(W)], schedule)
    return W[np.argsort(objective(problem, W))]


def _networks(minima: list[Minimum], n: int) -> Array:
    return np.array([minimum.W for minimum in minima]).reshape(-1, n, n)


def _short_schedule(problem: Problem, trials: int) -> Schedule:
    """Ten epochs whose noise falls from a hundredth of T, the scale of the barriers."""
    kappa = 100 / problem.temperature
    return Schedule(
        kappa_start=kappa,
        kappa_end=kappa * 2**9,
        kappa_factor=2,
        epoch_trials=max(trials // 10, 1),
        greedy_trials=0,
        acceptance=0.25,
    )
