"""The absolute energy: one value and gradient, time to the best known F, a plane, and samples.

`python -m benchmarks.absolute [PART ...]` runs some of the parts.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from timeit import repeat
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy import optimize
from scipy.special import erf
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.landscape import Finished, Landscape
from lpcsweep import _polish, run_sweep
from lpcsweep.energies.absolute.energy import Absolute
from lpcsweep.model.family import Mixture
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.signal import Feature, Signal, standardised
from lpcsweep.search import evidence, metropolis, minima
from lpcsweep.search.certify import certified, objective
from lpcsweep.search.restarts import search_once
from lpcsweep.search.screen import Screen
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import FAR

DATA = Path(__file__).parents[1] / "tests" / "data" / "absolute"
KAPPA = math.sqrt(2 / math.pi)
WITHIN = 1e-6
CAP = 20.0  # seconds; a miss counts as this, so a lower cap is quicker and favours the peers
SEEDS = 9  # fewer once a method has used the cap at a point
PLANE = {"N": 10, "c": {"start": 0.5, "stop": 0.999, "num": 20}, "feature": "uniform"}
PLANE |= {"T": {"start": 0.6, "stop": 2.5, "num": 40}, "energy": "absolute"}


class AbsoluteLandscape(Landscape):
    """In NumPy, as a user would write it: all units and all points at once."""

    def __init__(self, problem: Problem, target: float, cap: float) -> None:
        super().__init__(problem, target, cap)
        signal, c = problem.energy.signal, problem.energy.share
        assert signal is not None
        self.points, self.noise = math.sqrt(c) * signal.points, self.eye - c * signal.room
        self.silent, self.weight = signal.silent, (1 - signal.silent) / len(self.points)

    def energies(self, G: Array) -> Array:
        return np.asarray(self.energy_and_pull(G)[0])

    def energy_and_pull(self, G: Array) -> tuple[float, Array]:
        spread = G @ self.noise
        sigma = np.sqrt((spread * G).sum(axis=1, keepdims=True))
        x = (G / (math.sqrt(2) * sigma)) @ self.points.T
        b = KAPPA * (self.silent + self.weight * np.exp(-x * x).sum(axis=1, keepdims=True))
        pull = (self.weight * (erf(x) @ self.points) + b / sigma * spread) @ G.T
        return pull.trace(), pull


def quasi_newton(method: str, **options: float) -> Callable[[Landscape, int], None]:
    """Restarts that ignore the floor until they reach the target, which is quickest off it."""

    def run(land: Landscape, seed: int) -> None:
        rng = np.random.default_rng(seed)
        while True:
            with suppress(np.linalg.LinAlgError):
                start = land.start(rng)
                optimize.minimize(land.free_energy, start, jac=True, method=method, options=options)

    return run


def watched(land: Landscape, seed: int) -> None:
    """The search of `anneal`, until a polish ends at the target and LAPACK passes that network."""
    problem, descend = land.problem, Screen.descend

    def check(found: Minimum | None) -> Minimum | None:
        if found and found.objective <= land.target:
            (W,) = certified([problem], found.W[None])
            if np.array_equal(W, found.W) or objective(problem, W) <= land.target:
                raise Finished
        land.check_clock()
        return found

    for W in theory_of(problem.energy).starts(problem):
        check(minima.descend(problem, W, FAR))
    budget = evidence.budget(problem, 1)
    with patch.object(Screen, "descend", lambda *arguments: check(descend(*arguments))):
        for number in count():
            search_once(problem, seed, number, budget.restarts, budget.patience)


METHODS = {
    "lpcsweep": watched,
    "L-BFGS-B": quasi_newton("L-BFGS-B", ftol=1e-12, gtol=1e-7, maxiter=2000),
    "BFGS": quasi_newton("BFGS", gtol=1e-6, maxiter=1000),
    "SLSQP": peers.slsqp,
}


def recording(size: int, n: int = 10) -> Array:
    """Mixtures of as many sparse sources."""
    rng = np.random.default_rng(0)
    mixing = np.eye(n) + 0.35 * rng.standard_normal((n, n))
    return rng.standard_normal((size, n)) * (rng.random((size, n)) < 0.3) @ mixing.T


def gradient() -> None:
    problem = Problem(Mixture(Absolute, standardised(recording(10_000))).at(0.99), 0.3)
    land = AbsoluteLandscape(problem, -math.inf, math.inf)
    W = land.matrices(land.start(np.random.default_rng(0)))
    G = np.linalg.inv(W + land.eye)
    plain = min(repeat(lambda: land.energy_and_pull(G), number=1, repeat=100))
    print("| value and gradient, N=10, 10,000 samples | ms | ratio (aim: 8) |\n|---|---|---|")
    print(f"| NumPy and SciPy | {1e3 * plain:.2f} | |")
    for path in metropolis.LANES:
        twin = _polish.Solver(path, problem)
        if not math.isclose(twin.gradient(W)[0], land.energy_and_pull(G)[0], rel_tol=1e-13):
            raise SystemExit(f"the {path} path disagrees with NumPy")
        seconds = min(repeat(lambda twin=twin: twin.gradient(W), number=1, repeat=300))  # type: ignore[misc]
        print(f"| {path} | {1e3 * seconds:.2f} | {plain / seconds:.1f} |")


def _signal(known: dict[str, Any]) -> Signal:
    if "samples" in known:
        return standardised(np.loadtxt(DATA / known["samples"], delimiter=",", skiprows=1))
    direction = np.ones(known["N"]) if known["feature"] == "uniform" else np.array(known["feature"])
    return Feature(direction / np.linalg.norm(direction), known["sparsity"])


def _median_seconds(known: dict[str, Any], method: str, cap: float) -> float:
    times: list[float] = []
    while len(times) < SEEDS and sum(times) < cap:
        problem = Problem(Mixture(Absolute, _signal(known)).at(known["c"]), known["T"])
        land = AbsoluteLandscape(problem, known["F"] + WITHIN, cap)
        began = time.process_time()
        with suppress(Finished):
            METHODS[method](land, len(times) + 1)
        times.append(min(time.process_time() - began, cap))
    return median(times)


def race(cap: float = CAP) -> None:
    print("| inputs | T |", " | ".join(METHODS), "| ratio |\n" + "|---" * (len(METHODS) + 3) + "|")
    table = []
    for known in json.loads((DATA / "absolute.json").read_text())["points"]:
        table.append(seconds := [_median_seconds(known, method, cap) for method in METHODS])
        cells = " | ".join("miss" if t >= cap else f"{t:.2g}" for t in seconds)
        inputs = known.get("samples") or f"feature, N={known['N']}"
        ratio = min(seconds[1:]) / seconds[0]
        print(f"| {inputs} | {known['T']} | {cells} | {ratio:.0f} |", flush=True)
    own, *others = map(geometric_mean, zip(*table, strict=True))
    each = geometric_mean(min(row[1:]) / row[0] for row in table)
    print(
        f"\nIn the geometric mean: {min(others) / own:.0f}x against the best one peer (aim: 100x), "
        f"and {each:.0f}x against the best at each point"
    )


def plane() -> None:
    began = time.perf_counter()
    (sheet,) = run_sweep(PLANE, workers=2)
    seconds, settled = time.perf_counter() - began, sheet.points["settled"].sum()
    print(f"A feature at N=10, 20 by 40 points, two workers: {seconds:.0f} s (aim: 120 s)")
    print(f"{settled} points settled, {len(sheet.phases)} phases")


def samples(points: tuple[tuple[int, float], ...] = ((10**4, 0.3), (10**4, 0.6))) -> None:
    print("| samples of 10 units | T | s, two workers | settled | MB |\n|---|---|---|---|---|")
    for size, T in points:
        with TemporaryDirectory() as folder:
            np.save(file := Path(folder) / "samples.npy", recording(size))
            line = f"-m lpcsweep anneal --energy absolute -T {T} --workers 2 --json --samples"
            began = time.perf_counter()
            with subprocess.Popen(
                [sys.executable, *line.split(), file], stdout=subprocess.PIPE, text=True
            ) as child:
                assert child.stdout is not None
                settled = json.load(child.stdout)["settled"]
                peak = os.wait4(child.pid, 0)[2].ru_maxrss / 1024  # of the largest process
        seconds = time.perf_counter() - began
        print(f"| {size:,} | {T} | {seconds:.1f} | {settled} | {peak:.0f} |", flush=True)


def growth() -> None:
    samples(tuple((10**power, 0.6) for power in (4, 5, 6)))


PARTS: dict[str, Callable[[], None]] = {
    part.__name__: part for part in (gradient, race, plane, samples, growth)
}


def main(parts: list[str] | None = None, cap: float = CAP) -> None:
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name in parts or PARTS:
            race(cap) if name == "race" else PARTS[name]()
            print(flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--cap", type=float, default=CAP, metavar="SECONDS")
    main(**vars(parser.parse_args()))
