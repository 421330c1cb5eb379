"""CPU time of `anneal` at the hard points with N ≥ 8, side by side with version 0.2.0.

python -m benchmarks.hard [--environment FOLDER] [--largest N] [--seed SEED]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from benchmarks import release

KNOWN = json.loads((release.ROOT / "tests/data/heterogeneous.json").read_text())
SMALLEST = 8
# Times less CPU time than the release, in the geometric mean over each group.
TARGETS = {"all hard points": 3.0, "the non-negative ones": 5.0, "uniform C": 1.5}
ALL, NONNEGATIVE, UNIFORM = TARGETS


def points(folder: Path, largest: int) -> Iterator[tuple[str, str, list[str]]]:
    """The name of each, the options of its command, and its groups."""
    for point in KNOWN["points"]:
        name, T = point["matrix"], point["T"]
        if not SMALLEST <= len(C := KNOWN["matrices"][name]) <= largest:
            continue
        np.save(path := folder / f"{name}.npy", C)
        options = f"--correlation {path} -T {T}"
        if point["nonnegative"]:
            yield f"{name}, T={T}, non-negative", f"{options} --nonnegative", [ALL, NONNEGATIVE]
        else:
            yield f"{name}, T={T}", options, [ALL]
    yield "N=20, c=0.8, T=0.02", release.ROWS["anneal-20"].anneal, [UNIFORM]


def compare(name: str, options: str, python: Path) -> tuple[float, bool]:
    """Print the row. Returns how many times faster today's code is, and whether it is as good."""
    row = release.Row(1, options)
    pairs: list[tuple[release.Run, release.Run]] = []
    while sum(old.seconds for old, _ in pairs) < release.LEAST_SECONDS:
        pairs.append((release.measure([python, "-I"], row), release.measure([sys.executable], row)))
    old, new = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
    ratio, worse = old.seconds / new.seconds, release.shortfalls(old, new)
    print(
        f"| {name} | {old.seconds:.1f} | {new.seconds:.1f} | {ratio:.1f} "
        f"| {new.F[0] - old.F[0]:.0e} | {'; '.join(worse) or 'as good'} |",
        flush=True,
    )
    return ratio, not worse


def main(arguments: Sequence[str] = ()) -> bool:
    """Whether every group meets its target, with no answer worse."""
    parser = argparse.ArgumentParser("python -m benchmarks.hard", description=__doc__)
    parser.add_argument(
        "--environment", type=Path, default=release.ENVIRONMENT, help="one that has the release"
    )
    parser.add_argument("--largest", type=int, default=16, help="leave out the matrices above it")
    parser.add_argument("--seed", type=int, default=1)
    chosen = parser.parse_args(arguments)
    python = release.install(chosen.environment)
    # pip has compiled the release's modules, and today's may not be compiled yet.
    package = release.ROOT / "lpcsweep"
    subprocess.run([sys.executable, "-m", "compileall", "-q", package], check=True)
    print("| point | release, s | now, s | ratio | change of F | answer |\n" + "|---" * 6 + "|")
    ratios: dict[str, list[float]] = {}
    met = True
    with tempfile.TemporaryDirectory() as folder, release.two_cores():
        for name, options, groups in points(Path(folder), chosen.largest):
            ratio, as_good = compare(name, f"{options} --seed {chosen.seed}", python)
            met &= as_good
            for group in groups:
                ratios.setdefault(group, []).append(ratio)
    print("\n| points | ratio, in the geometric mean | target |\n|---|---|---|")
    for group, each in ratios.items():
        print(f"| {group} | {geometric_mean(each):.1f} | {TARGETS[group]:g} |")
        met &= geometric_mean(each) >= TARGETS[group]
    return met


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
