"""Time until F is within 1e-6 of the best known, beside what a user would try instead.

Each run has one core and counts its own CPU time. A figure is the median over seeds.
"""

import argparse
import json
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.landscape import Finished, Landscape
from benchmarks.peers import METHODS
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.exact import ideal_gas_bound
from lpcsweep.model.problem import Problem
from lpcsweep.sweep.cores import allowed_cores

BEST_KNOWN = Path(__file__).parents[1] / "tests" / "data" / "best_known.json"
WITHIN = 1e-6
CAP = 20.0  # seconds; a miss counts as this
SEEDS = 15  # fewer once a method has used twice the cap at a point
LEAST_RATIO, LEAST_MEAN_RATIO = 10, 600
OWN = (("strong6", 0.05), ("strong8", 0.1), ("strong10", 0.05))


def points() -> list[dict[str, Any]]:
    """Uniform C, unrestricted weights, N from 5 to 10, and no ideal gas."""
    return [
        p
        for p in json.loads(BEST_KNOWN.read_text())["points"]
        if "c" in p and not p["nonnegative"] and 5 <= p["N"] <= 10
        if p["F"] > ideal_gas_bound(uniform_correlation(p["N"], p["c"]), p["T"]) + 1e-9
    ]


def own_points() -> list[dict[str, Any]]:
    """Three with a C that is not uniform, whose name stands in for c."""
    known = json.loads(BEST_KNOWN.with_name("heterogeneous.json").read_text())
    chosen = [p for p in known["points"] if (p["matrix"], p["T"]) in OWN]
    return [
        p | {"C": (C := known["matrices"][p["matrix"]]), "N": len(C), "c": p["matrix"]}
        for p in chosen
    ]


def median_seconds(point: dict[str, Any], method: str, cap: float) -> float:
    C = np.array(point["C"]) if "C" in point else uniform_correlation(point["N"], point["c"])
    times: list[float] = []
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        while len(times) < SEEDS and sum(times) < 2 * cap:
            land = Landscape(Problem(Squared(C), point["T"]), point["F"] + WITHIN, cap)
            began = time.process_time()
            with suppress(Finished):
                METHODS[method](land, len(times) + 1)
            times.append(min(time.process_time() - began, cap))
    return median(times)


def main(peers: list[str] | None = None, cap: float = CAP) -> None:
    methods = ["lpcsweep", *(peers or list(METHODS)[1:])]
    ratios = race(points(), methods, cap)
    print(
        f"\nAgainst the fastest peer: at least {min(ratios):.1f}x (aim: {LEAST_RATIO}x), "
        f"{geometric_mean(ratios):.0f}x in the geometric mean (aim: {LEAST_MEAN_RATIO}x)\n"
    )
    race(own_points(), methods, cap)


def race(listed: list[dict[str, Any]], methods: list[str], cap: float) -> list[float]:
    """Prints a table, and returns its ratios."""
    print("| N | c | T |", " | ".join(methods), "| ratio |")
    print("|---" * (len(methods) + 4) + "|")
    ratios = []
    with ProcessPoolExecutor(allowed_cores()) as pool:
        runs = [pool.submit(median_seconds, *pair, cap) for pair in product(listed, methods)]
        for row, p in enumerate(listed):
            seconds = [run.result() for run in runs[row * len(methods) :][: len(methods)]]
            ratios.append(min(seconds[1:]) / seconds[0])
            cells = " | ".join("miss" if t >= cap else f"{t:.2g}" for t in seconds)
            print(f"| {p['N']} | {p['c']} | {p['T']} | {cells} | {ratios[-1]:.0f} |", flush=True)
    return ratios


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", action="append", choices=list(METHODS)[1:], dest="peers")
    parser.add_argument("--cap", type=float, default=CAP, metavar="SECONDS")
    main(**vars(parser.parse_args()))
