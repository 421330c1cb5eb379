"""How a sweep scales with workers and with the size of its grid. Run it on two idle cores.

python benchmarks/scaling.py [CONFIG.yaml]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lpcsweep.files.config import load_config
from lpcsweep.settings import Config

N5_DIAGRAM = Path(__file__).parents[1] / "configs" / "figure03.yaml"
LEAST_SPEED_UP = 1.8
MOST_TENFOLD_RATIO = 11
MOST_MEGABYTES = 500


@dataclass(frozen=True)
class Cost:
    points: int
    workers: int
    seconds: float
    megabytes: float  # the peak resident size of the largest process


def measure(config: Path, workers: int) -> Cost:
    """The whole command, from its start to the results file, with nothing to reuse."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["-o", f"{folder}/out.h5", "--workers", str(workers), "--json"]
        command = [sys.executable, "-m", "lpcsweep", "sweep", str(config), *options]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            # The usage of a process covers the workers that it has waited for.
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
            summary, _ = process.communicate()
    if status:
        raise SystemExit(f"the sweep of {config} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(json.loads(summary)["points"], workers, seconds, usage.ru_maxrss * unit / 1e6)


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
    print(f"\nTwo workers against one: {one.seconds / two.seconds:.2f}x (aim: {LEAST_SPEED_UP}x)")
    print(
        f"Ten times the grid: {ten.seconds / two.seconds:.1f}x the time and {ten.megabytes:.0f} MB "
        f"(aim: at most {MOST_TENFOLD_RATIO}x and {MOST_MEGABYTES} MB)"
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
