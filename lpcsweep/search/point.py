"""The search at one point: short anneals of mixed lengths and starts, each polished."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.quantities import energy, entropy
from lpcsweep.search import metropolis, starts
from lpcsweep.search.certify import objective
from lpcsweep.search.minima import FAR, Minimum, merge, pack, polish, same
from lpcsweep.settings import Schedule, Settings

ROUND = 8  # restarts annealed side by side; fixed, so that the processor never changes the plan
BRIEF = 8  # restarts at a point of a sweep, whose neighbours search for it too
PAPER_RESTARTS = 8
# Trials for each weight, round by round. Long anneals favour wide basins and short ones narrow.
LENGTHS = (10, 0, 40, 10, 0, 10, 300)
LARGEST_ANNEALED = 16  # above this N, even the shortest anneal costs more than it saves the polish
DETOUR_EVERY = 4  # one round in this many settles at another T first
DETOUR_RANGE = 1.2  # in ln T


def thorough(n: int) -> int:
    """Restarts for a point on its own: enough to find a basin that catches 1% at small N."""
    return 768 if n <= 6 else 256 if n <= 12 else 64 if n <= 32 else 24


def explore(
    problem: Problem, seed: int, restarts: int, stream: int = 0
) -> Iterator[Minimum | None]:
    """The end of each restart in turn; None for one that found no valid network."""
    known = starts.closed_forms(problem)[:restarts] if stream == 0 else []
    for W in known:
        yield _settle(problem, W)
    rng = starts.generator(problem, seed, stream)
    for number, first in enumerate(range(len(known), restarts, ROUND)):
        count = min(ROUND, restarts - first)
        W = starts.random_starts(problem, rng, count, number * ROUND)
        if number % DETOUR_EVERY == DETOUR_EVERY - 1:
            T = starts.temperature(problem) * np.exp(rng.uniform(-DETOUR_RANGE, DETOUR_RANGE))
            W = _networks(polish(replace(problem, axis="T", level=T), W, FAR), problem.n)
        elif problem.n <= LARGEST_ANNEALED and (length := LENGTHS[number % len(LENGTHS)]):
            trials = length * problem.n * (problem.n - 1)
            W = _anneal(problem, W, rng, _short_schedule(problem, trials))
        for start in W:
            yield _settle(problem, start)
        yield from [None] * (count - len(W))


def search(
    problem: Problem, seed: int, restarts: int, keep: int = 0, stream: int = 0
) -> list[Minimum]:
    """The distinct minima, lowest first. The search ends early once the lowest is proved."""
    minima: list[Minimum] = []
    done = 0
    for found in explore(problem, seed, restarts, stream):
        done += 1
        if found is not None:
            minima = merge(minima, [found])
            if found.proved:
                break
    return [minimum._replace(restarts=done) for minimum in minima[: keep or None]]


def paper_search(problem: Problem, settings: Settings) -> list[Minimum]:
    """The paper's anneals, unpolished. A polished copy only tells which basin each ended in."""
    count = settings.restarts or PAPER_RESTARTS
    rng = starts.generator(problem, settings.seed)
    ends = _anneal(problem, starts.random_starts(problem, rng, count, 0), rng, settings.schedule)
    basins: list[Minimum] = []
    annealed = []
    for W in ends:
        for basin in polish(problem, W[None]):
            basins.append(basin._replace(hits=1))
            E, S = float(energy(W, problem.C)), float(entropy(W))
            value = float(objective(problem, W))
            annealed.append(basin._replace(objective=value, E=E, S=S, W=W, restarts=count))
    best: list[Minimum] = []
    for distinct in merge([], basins):
        members = [a for a, b in zip(annealed, basins, strict=True) if same(b, distinct)]
        best.append(min(members, key=lambda m: m.objective)._replace(hits=len(members)))
    return sorted(best, key=lambda minimum: minimum.objective)


def search_point(problem: Problem, settings: Settings, keep: int) -> NDArray[Any]:
    """The brief search at one point of a sweep, packed."""
    if settings.recipe == "paper":
        return pack(paper_search(problem, settings)[:keep], problem.n)
    return pack(search(problem, settings.seed, settings.restarts or BRIEF, keep), problem.n)


def _settle(problem: Problem, W: Array) -> Minimum | None:
    found = polish(problem, W[None], FAR)
    return found[0]._replace(hits=1) if found else None


def _networks(minima: list[Minimum], n: int) -> Array:
    return np.array([minimum.W for minimum in minima]).reshape(-1, n, n)


def _anneal(problem: Problem, W: Array, rng: np.random.Generator, schedule: Schedule) -> Array:
    """The annealed networks, the most promising first."""
    seeds = rng.integers(2**64, size=len(W), dtype=np.uint64)
    if problem.axis == "S":
        W = _networks(polish(problem, W, steps=0), problem.n)
        if len(W) == 0:
            return W
    W = metropolis.anneal(problem, W, seeds[: len(W)], schedule)
    return W[np.argsort(objective(problem, W))]


def _short_schedule(problem: Problem, trials: int) -> Schedule:
    """Ten epochs whose noise falls from a hundredth of T, the scale of the barriers."""
    kappa = 100 / starts.temperature(problem)
    return Schedule(
        kappa_start=kappa,
        kappa_end=kappa * 2**9,
        kappa_factor=2,
        epoch_trials=max(trials // 10, 1),
        greedy_trials=0,
        acceptance=0.25,
    )
