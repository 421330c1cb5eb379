"""Whether a diagram depends on its grid: against a second plane, and against single lines.

python -m benchmarks.audit [MATRIX ...] [--keep FOLDER] [--lines K] [--workers K]
"""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lpcsweep
from lpcsweep.results import Boundary, Sheet

DATA = Path(__file__).parents[1] / "tests" / "data"
IN_C, IN_T = 0.002, 0.01  # how far two diagrams may differ
THINNEST = 1e-3  # in ln T; a plane leaves out a phase that is nowhere thicker
LEAST_SETTLED = 0.95
CROWDED_C = 0.75, 1  # lines are drawn from here; below, most of them cross only the top of the gas


class Crossed(NamedTuple):
    T: float
    kind: str
    settled: bool


def factor_model(n: int, seed: int, factors: int, noise: float) -> np.ndarray:
    """A common drive, some weaker factors and private noise, to three digits."""
    rng = np.random.default_rng(seed)
    loadings = np.column_stack([rng.uniform(0.8, 1.2, n), 0.35 * rng.standard_normal((n, factors))])
    C = loadings @ loadings.T + noise * np.diag(rng.uniform(0.5, 1.5, n))
    return (C / np.sqrt(np.outer(C.diagonal(), C.diagonal()))).round(3)


def matrices() -> dict[str, np.ndarray]:
    known = json.loads((DATA / "heterogeneous.json").read_text())["matrices"]
    given = {name: np.array(known[name]) for name in ("strong6", "strong8")}
    return given | {"own7": factor_model(7, 11, 2, 0.08), "own8": factor_model(8, 5, 2, 0.06)}


def temperatures(count: int) -> dict[str, object]:
    return {"start": 0.02, "stop": 2, "num": count, "spacing": "log"}


def plane(C: np.ndarray) -> dict[str, object]:
    return {"correlation": C, "c": {"start": 0.1, "stop": 1, "num": 10}, "T": temperatures(30)}


def coarse_plane(C: np.ndarray) -> dict[str, object]:
    """Another grid, another seed and another order of the units."""
    order = np.random.default_rng(3).permutation(len(C))
    c = {"start": 0.1, "stop": 1, "num": 7}
    return {"correlation": C[order][:, order], "c": c, "T": temperatures(23), "seed": 2}


def differences(first: Sheet, second: Sheet) -> list[str]:
    """The special points and boundaries of either that the other lacks, and the unresolved."""
    found = []
    for own, other in (first, second), (second, first):
        for p in own.special_points:
            twins = (q for q in other.special_points if q.kind == p.kind != "unresolved")
            if not any(_close((p.c, p.level), (q.c, q.level)) for q in twins):
                found.append(f"{p.kind} point at c = {p.c:.4f}, T = {p.level:.5f}")
        for b in own.boundaries:
            if b.kind == "unresolved" or not any(_same(b, each) for each in other.boundaries):
                found.append(
                    f"{b.kind} boundary from c = {b.points[0, 0]:.4f}, T = {b.points[0, 1]:.5f}"
                )
    return found


def _close(a: Sequence[float], b: Sequence[float]) -> bool:
    return abs(a[0] - b[0]) <= IN_C and abs(math.log(a[1] / b[1])) <= IN_T


def _scaled(points: np.ndarray) -> np.ndarray:
    return points[:, 0] / IN_C + 1j * np.log(points[:, 1]) / IN_T


def _same(a: Boundary, b: Boundary) -> bool:
    """Of one kind and cause, with each vertex of one close to the other's curve."""
    if (a.kind, a.cause) != (b.kind, b.cause):
        return False
    z, curve = _scaled(a.points)[:, None], _scaled(b.points)
    start, step = curve[:-1], np.diff(curve)
    share = np.clip(((z - start) * step.conj()).real / np.maximum(abs(step) ** 2, 1e-30), 0, 1)
    return bool(abs(z - start - share * step).min(axis=1).max() <= 1)


def cut(sheet: Sheet, c: float) -> list[Crossed]:
    """Where a line of fixed c crosses the boundaries."""
    found = []
    for b in (b for b in sheet.boundaries if b.kind != "smooth"):
        for ((c0, T0), (c1, T1)), settled in zip(pairwise(b.points), b.steps_settled, strict=True):
            if (c0 < c) != (c1 < c):
                found.append(Crossed(T0 * (T1 / T0) ** ((c - c0) / (c1 - c0)), b.kind, settled))
    return sorted(found)


def mismatches(drawn: list[Crossed], line: list[Crossed]) -> list[Crossed]:
    """The transitions that only one has, but for the side of a phase too thin to draw."""
    left, missing = list(drawn), []
    for each in line:
        twins = [x for x in left if x.kind == each.kind and abs(math.log(x.T / each.T)) <= IN_T]
        if twins:
            left.remove(min(twins, key=lambda x: abs(x.T - each.T)))
        elif not any(0 < abs(math.log(x.T / each.T)) < THINNEST for x in line):
            missing.append(each)
    return left + missing


def of_line(sheet: Sheet) -> list[Crossed]:
    return [Crossed(t.T, t.kind, bool(t.settled)) for t in sheet.transitions]


def settled_share(sheet: Sheet) -> float:
    """Of the boundaries' length on the page."""
    grid = sheet.grid
    size = np.ptp(grid.c), np.ptp(np.log(grid.levels))
    steps = [np.diff([b.points[:, 0], np.log(b.points[:, 1])]).T / size for b in sheet.boundaries]
    lengths = np.linalg.norm(np.concatenate(steps), axis=1)
    return (
        lengths[np.concatenate([b.steps_settled for b in sheet.boundaries])].sum() / lengths.sum()
    )


def audit(name: str, C: np.ndarray, options: argparse.Namespace) -> bool:
    def sweep(label: str, config: dict[str, object]) -> Sheet:
        output = options.keep and options.keep / f"{name}-{label}.h5"
        return lpcsweep.run_sweep(config, output, workers=options.workers).sheets[0]

    lines = {
        c: of_line(sweep(f"{c}", {"correlation": C, "c": c, "T": temperatures(30)}))
        for c in np.random.default_rng(len(C)).uniform(*CROWDED_C, options.lines).round(4).tolist()
    }
    if name == "strong8":
        for line in json.loads((DATA / "planes.json").read_text())["lines"]:
            lines[line["c"]] = [Crossed(t["T"], t["kind"], True) for t in line["transitions"]]
    sheets = sweep("plane", plane(C)), sweep("coarse", coarse_plane(C))
    faults = differences(*sheets)
    apart = len(faults)
    for c, line in lines.items():
        for x in (x for sheet in sheets for x in mismatches(cut(sheet, c), line)):
            side = "the line" if x in line else "a plane"
            faults.append(f"only {side} has a {x.kind} transition at c = {c}, T = {x.T:.5f}")
    share = min(map(settled_share, sheets))
    counts = [
        ", ".join(str(len(getattr(s, k))) for s in sheets) for k in ("boundaries", "special_points")
    ]
    total = sum(map(len, lines.values()))
    print("", name, *counts, apart, total, len(faults) - apart, f"{share:.1%} |", sep=" | ")
    print(*faults, sep="\n", end="\n" * bool(faults), file=sys.stderr, flush=True)
    return not faults and share >= LEAST_SETTLED


def main(arguments: Sequence[str] = ()) -> bool:
    """Whether every diagram passes."""
    parser = argparse.ArgumentParser("python -m benchmarks.audit", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="MATRIX", help=f"of {', '.join(matrices())}")
    parser.add_argument("--keep", type=Path, help="store the sweeps here, and reuse those there")
    parser.add_argument("--lines", type=int, default=10, help="how many values of c to cut at")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args(arguments)
    print("| matrix | boundaries | special points | differ | crossed | mismatches | settled |")
    print("|---" * 7 + "|", flush=True)
    passed = [audit(name, matrices()[name], options) for name in options.names or matrices()]
    return all(passed)


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
