"""Metropolis trials a second on one core, against LAPACK's eigenvalues and inverse at each trial.

Run `python -m benchmarks.trials`. All times are this process's CPU time, and each ratio is the
median over rounds that time the baseline and the kernel one after the other.
"""

import argparse
import os
import time
from collections.abc import Callable, Sequence
from functools import cache
from statistics import median
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search import metropolis
from lpcsweep.settings import Schedule

# The paper's points. Both optima lie on the floor, where a trial costs most.
POINTS = {5: (0.6, 0.2138), 10: (0.8, 0.1077)}
OTHER_POINT = (0.8, 0.1)
TARGETS = {("avx512", 5): 200, ("avx512", 10): 80}
RESTARTS = 8
ROUNDS = 7


def problem_at(n: int) -> Problem:
    c, T = POINTS.get(n, OTHER_POINT)
    return Problem(Squared(uniform_correlation(n, c)), T)


def anneal(n: int) -> tuple[Array, int]:
    """The paper's recipe from W = 0, shortened to a fraction of a second; and its trials."""
    epoch_trials = max(10, 200_000 // n**3)
    schedule = Schedule(kappa_factor=1.1, epoch_trials=epoch_trials, greedy_trials=epoch_trials)
    starts, seeds = np.zeros((RESTARTS, n, n)), np.arange(RESTARTS, dtype=np.uint64)
    best = metropolis.anneal(problem_at(n), starts, seeds, schedule)
    return best, RESTARTS * metropolis.trials(schedule)


def cpu_seconds(work: Callable[[], int]) -> float:
    """The time for each of the trials that `work` reports."""
    with threadpool_limits(1):
        start = time.process_time()
        count = work()
        return (time.process_time() - start) / count


@cache
def trial_matrices(n: int) -> Array:
    """I+W as trials meet it, since LAPACK's iterations depend on the matrix."""
    copies = max(1, 25_000 // n**2)
    best = np.tile(anneal(n)[0], (copies, 1, 1))
    shifts = np.random.default_rng(1).uniform(-1e-3, 1e-3, best.shape)
    return np.where(np.eye(n, dtype=bool), 1.0, best + shifts)


def baseline_round(n: int) -> float:
    """The two LAPACK calls alone, batched; proposing, E, S and accepting are counted as free."""
    matrices = trial_matrices(n)

    def work() -> int:
        np.linalg.eigvals(matrices)
        np.linalg.inv(matrices)
        return len(matrices)

    return cpu_seconds(work)


def baseline_seconds_per_trial(n: int) -> float:
    """The CPU time of a trial that calls LAPACK for the eigenvalues and the inverse."""
    return median(baseline_round(n) for _ in range(ROUNDS))


def kernel_round(n: int, path: str) -> float:
    with mock.patch.dict(os.environ, {metropolis.PATH_VARIABLE: path}):
        metropolis.path.cache_clear()
        try:
            return cpu_seconds(lambda: anneal(n)[1])
        finally:
            metropolis.path.cache_clear()


def report(n: int, path: str) -> None:
    rounds = [(baseline_round(n), kernel_round(n, path)) for _ in range(ROUNDS)]
    baseline, kernel = np.median(rounds, axis=0)
    ratio = median(slow / fast for slow, fast in rounds)
    target = TARGETS.get((path, n))
    verdict = (
        "" if target is None else f"  target {target}x {'met' if ratio >= target else 'MISSED'}"
    )
    print(
        f"{n:>3} {path:>8} {baseline * 1e9:>12,.0f} {kernel * 1e9:>10,.1f}"
        f" {1 / kernel:>12,.0f} {ratio:>6.1f}x{verdict}"
    )


def main(sizes: Sequence[int] = tuple(POINTS)) -> None:
    print(
        f"{'N':>3} {'path':>8} {'baseline ns':>12} {'kernel ns':>10} {'trials/s':>12} {'ratio':>7}"
    )
    for n in sizes:
        for path in metropolis.LANES:
            report(n, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=list(POINTS), metavar="N")
    main(parser.parse_args().sizes)
