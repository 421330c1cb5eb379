"""Each way to minimise F, run until its landscape says that it is finished."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import cma
import numpy as np
from scipy import optimize

from benchmarks.landscape import Finished, Landscape
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Problem
from lpcsweep.model.quantities import free_energy
from lpcsweep.search import evidence, metropolis, restarts, starts
from lpcsweep.search.certify import certified
from lpcsweep.search.minima import descend
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FAR
from lpcsweep.settings import Schedule

FOREVER = 10**9
PAPER_STRETCH = 5  # epochs between looks at the clock


def lpcsweep(land: Landscape, seed: int) -> None:
    """The search of `anneal`, in its own order, with the LAPACK check of the answer."""
    problem = land.problem
    for minimum in _minima(problem, seed):
        if minimum and minimum.objective <= land.target:
            (W,) = certified([problem], minimum.W[None])
            if free_energy(W, problem.energy.C, problem.level) <= land.target:
                raise Finished
        land.check_clock()


def _minima(problem: Problem, seed: int) -> Iterator[Minimum | None]:
    """Each start as its polish ends; but of a general C, the best of each whole walk."""
    yield from (descend(problem, W, FAR) for W in theory_of(problem.energy).starts(problem))
    budget = evidence.budget(problem, 1)
    for number in range(FOREVER):
        if not problem.energy.even:
            yield from restarts.search_once(problem, seed, number, budget.restarts, budget.patience)
            continue
        rng = starts.generator(problem, seed, number)
        for W in restarts.round_of_starts(problem, rng, number, budget.restarts):
            yield descend(problem, W, FAR)


def slsqp(land: Landscape, seed: int) -> None:
    rng = np.random.default_rng(seed)
    while True:
        with suppress(np.linalg.LinAlgError):
            optimize.minimize(land.free_energy, land.start(rng), **_slsqp_options(land))


def basinhopping(land: Landscape, seed: int) -> None:
    rng = np.random.default_rng(seed)
    while True:
        with suppress(np.linalg.LinAlgError):
            optimize.basinhopping(
                land.free_energy,
                land.start(rng),
                T=0.01 * land.problem.level,
                minimizer_kwargs=_slsqp_options(land),
                seed=rng,
            )


def dual_annealing(land: Landscape, seed: int) -> None:
    rng, bounds = np.random.default_rng(seed), [(-land.limit, land.limit)] * land.size
    local = {"method": "L-BFGS-B", "jac": land.repaired_gradient, "bounds": bounds}
    local["options"] = {"ftol": 1e-12, "gtol": 1e-8}
    while True:
        optimize.dual_annealing(
            land.repaired, bounds, x0=land.start(rng), minimizer_kwargs=local, seed=rng
        )


def differential_evolution(land: Landscape, seed: int) -> None:
    rng, bounds = np.random.default_rng(seed), [(-land.limit, land.limit)] * land.size
    while True:
        optimize.differential_evolution(
            lambda columns: land.repaired(columns.T),
            bounds,
            init=np.array([land.start(rng) for _ in range(3 * land.size)]),
            mutation=(0.4, 0.9),
            recombination=0.9,
            maxiter=FOREVER,
            tol=1e-9,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=rng,
        )


def cma_es(land: Landscape, seed: int) -> None:
    rng = np.random.default_rng(seed)
    while True:
        options = {"seed": int(rng.integers(1, 2**31)), "verbose": -9, "tolfun": 1e-9}
        strategy = cma.CMAEvolutionStrategy(land.start(rng), 0.3, options)
        while not strategy.stop():
            population = strategy.ask()
            strategy.tell(population, land.repaired(np.array(population)).tolist())


def paper_recipe(land: Landscape, seed: int) -> None:
    """The paper's schedule on our own kernel, eight restarts at a time, a few epochs a call."""
    rng, paper = np.random.default_rng(seed), Schedule()
    stride = paper.kappa_factor**PAPER_STRETCH
    while True:
        W = land.matrices(np.array([land.start(rng) for _ in range(restarts.ROUND)]))
        for kappa in paper.kappa_start * stride ** np.arange(
            metropolis.epochs(paper) // PAPER_STRETCH + 1
        ):
            last = kappa * stride / paper.kappa_factor
            greedy = paper.greedy_trials if last >= paper.kappa_end else 0
            stretch = replace(paper, kappa_start=kappa, kappa_end=last, greedy_trials=greedy)
            seeds = rng.integers(2**64, size=len(W), dtype=np.uint64)
            W = metropolis.anneal(land.problem, W, seeds, stretch)
            land.repaired(W[:, land.mask])


def _slsqp_options(land: Landscape) -> dict[str, Any]:
    floor = {"type": "ineq", "fun": land.margins, "jac": land.margin_gradients}
    options = {"maxiter": 40 * land.n, "ftol": 1e-10}
    return {"method": "SLSQP", "jac": True, "constraints": floor, "options": options}


METHODS: dict[str, Callable[[Landscape, int], None]] = {
    "lpcsweep": lpcsweep,
    "SLSQP": slsqp,
    "basinhopping": basinhopping,
    "dual_annealing": dual_annealing,
    "differential_evolution": differential_evolution,
    "CMA-ES": cma_es,
    "paper's recipe": paper_recipe,
}
