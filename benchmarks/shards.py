"""How much of a sweep its shards do, and what sharing costs, side by side with version 0.2.0.

python -m benchmarks.shards [SWEEP ...] [--shards K ...] [--environment FOLDER] [--alone]

Each job is a whole command with one worker. The shards run two at a time, and then the last job.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py

from benchmarks import release
from benchmarks.sweeps import text_of

SWEEPS = "diagram-10", "plane-6"
MOST_LAST, MOST_IN_ALL = 0.15, 1.25  # of the CPU time of one run


def job(python: Sequence[str | Path], folder: Path, output: str, *options: str) -> float:
    """The CPU seconds of one command, in all its processes."""
    sweep = ["sweep", "grid.yaml", "-o", output, "--workers", "1", *options]
    command = [*map(str, python), "-m", "lpcsweep", *sweep]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime


def contents(path: Path) -> dict[str, str | bytes]:
    found: dict[str, str | bytes] = {}

    def collect(name: str, item: object) -> None:
        if isinstance(item, h5py.Dataset):
            values = item[...]
            found[name] = repr(values.tolist()) if values.dtype.hasobject else values.tobytes()

    with h5py.File(path) as file:
        file.visititems(collect)
    return found


def compare(name: str, version: str, python: Sequence[str | Path], counts: list[int]) -> bool:
    """Print a row for each number of shards, and say whether all meet their aims."""
    met = True
    with tempfile.TemporaryDirectory() as path, ThreadPoolExecutor(release.CORES) as pool:
        (folder := Path(path)).joinpath("grid.yaml").write_text(text_of(name))

        def shard(index: int, count: int) -> float:
            return job(python, folder, f"{count}.h5", "--shard", f"{index}/{count}")

        # The single run has a busy core beside it, as the shards have.
        single = pool.submit(job, python, folder, "one.h5")
        shares = {k: [pool.submit(shard, index, k) for index in range(k)] for k in counts}
        for count, futures in shares.items():
            shards, whole = [future.result() for future in futures], single.result()
            last = pool.submit(job, python, folder, f"{count}.h5").result()
            same = contents(folder / f"{count}.h5") == contents(folder / "one.h5")
            in_all = (sum(shards) + last) / whole
            print(
                f"| {name} | {version} | {whole:.0f} | {count} | {max(shards) / whole:.0%} "
                f"| {last / whole:.1%} | {in_all:.2f} | {'yes' if same else 'NO'} |",
                flush=True,
            )
            met &= same and last <= MOST_LAST * whole and in_all <= MOST_IN_ALL
    return met


def main(arguments: Sequence[str] = ()) -> bool:
    """Whether today's version meets the aims."""
    parser = argparse.ArgumentParser("python -m benchmarks.shards", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SWEEP", help=f"by default {', '.join(SWEEPS)}")
    parser.add_argument("--shards", type=int, nargs="+", default=[4, 16])
    parser.add_argument("--environment", type=Path, default=release.ENVIRONMENT)
    parser.add_argument("--alone", action="store_true", help="leave the release out")
    options, met = parser.parse_args(arguments), True
    old = None if options.alone else release.install(options.environment)
    subprocess.run(
        [sys.executable, "-m", "compileall", "-q", release.ROOT / "lpcsweep"], check=True
    )
    print("| sweep | version | one run, s | shards | longest | last job | all jobs | same bits |")
    print("|---" * 8 + "|")
    for name in options.names or SWEEPS:
        met &= compare(name, "now", [sys.executable], options.shards)
        if old:
            compare(name, "0.2.0", [old, "-I"], options.shards[:1])
    return met


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
