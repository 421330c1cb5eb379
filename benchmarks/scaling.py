"""How a sweep scales with workers and with the size of its grid. Run it on two idle cores.

python -m benchmarks.scaling [CONFIG.yaml]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.trials import baseline_seconds_per_trial
from lpcsweep.inputs.config.load import load_config
from lpcsweep.search.metropolis import trials
from lpcsweep.settings import Config, Schedule

N5_DIAGRAM = Path(__file__).parents[1] / "configs" / "figure03.yaml"
LEAST_BASELINE_RATIO = 30
LEAST_SPEED_UP = 1.8
MOST_TENFOLD_RATIO = 11
MOST_MEGABYTES = 500


@dataclass(frozen=True)
class Cost:
    points: int
    workers: int
    seconds: float
    megabytes: float  # the peak resident size of the largest process


def run_command(*arguments: object) -> tuple[dict[str, Any], float, float]:
    """The JSON that a whole command prints, its seconds, and its largest process in megabytes."""
    command = [sys.executable, "-m", "lpcsweep", *map(str, arguments), "--json"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        printed = process.stdout.read()
        # The usage of a process covers the workers that it has waited for.
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return json.loads(printed), seconds, usage.ru_maxrss * unit / 1e6


def measure(config: Path, workers: int) -> Cost:
    """A sweep from its start to the results file, with nothing to reuse."""
    with tempfile.TemporaryDirectory() as folder:
        summary, *cost = run_command(
            "sweep", config, "-o", f"{folder}/out.h5", "--workers", workers
        )
    return Cost(summary["points"], workers, *cost)


def tenfold(config: Config) -> str:
    """A config of the same range, with twice the values of c and five times those of T."""
    (grid,) = config.grids
    c = np.linspace(grid.c[0], grid.c[-1], 2 * len(grid.c))
    T = np.geomspace(grid.levels[0], grid.levels[-1], 5 * len(grid.levels))
    return json.dumps({"N": grid.n, "c": c.tolist(), "T": T.tolist()})


def main(config: Path = N5_DIAGRAM) -> None:
    one, two = measure(config, 1), measure(config, 2)
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder) / "tenfold.yaml"
        larger.write_text(tenfold(load_config(config)))
        ten = measure(larger, 2)
    print("| points | workers | seconds | peak MB a process |\n|---|---|---|---|")
    for cost in one, two, ten:
        print(f"| {cost.points} | {cost.workers} | {cost.seconds:.1f} | {cost.megabytes:.0f} |")
    restart = baseline_seconds_per_trial(5) * trials(Schedule())
    print(
        f"\nOne restart of the paper's recipe on the baseline: {restart:.0f} s, "
        f"{restart / two.seconds:.0f}x the diagram (aim: {LEAST_BASELINE_RATIO}x)"
    )
    print(f"Two workers against one: {one.seconds / two.seconds:.2f}x (aim: {LEAST_SPEED_UP}x)")
    print(
        f"Ten times the grid: {ten.seconds / two.seconds:.1f}x the time and {ten.megabytes:.0f} MB "
        f"(aim: at most {MOST_TENFOLD_RATIO}x and {MOST_MEGABYTES} MB)"
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
