"""Whole commands on the correlations of made-up recordings."""

import tempfile
from pathlib import Path

import numpy as np

import lpcsweep
from benchmarks.scaling import run_command

LINES = ((24, 3.0), (100, 1.6), (400, 1.6))  # N, and the highest of 40 T from 0.02


def recording(n: int) -> np.ndarray:
    """The correlations of five factors and noise. The first factor is shared by all units."""
    loadings = 0.4 * np.random.default_rng(0).standard_normal((n, 5))
    loadings[:, 0] += 0.7
    covariance = loadings @ loadings.T + np.eye(n)
    scales = np.sqrt(covariance.diagonal())
    return covariance / np.outer(scales, scales)


def lines(folder: Path) -> None:
    print("| N | highest T | proved of 40 | top of the gas | bracket | seconds | peak MB |")
    print("|---" * 7 + "|")
    for n, highest in LINES:
        np.save(folder / "C.npy", recording(n))
        levels = f"{{start: 0.02, stop: {highest}, num: 40, spacing: log}}"
        (folder / "line.yaml").write_text(f"correlation: C.npy\nT: {levels}\n")
        output = folder / f"{n}.h5"
        facts, seconds, megabytes = run_command("sweep", folder / "line.yaml", "-o", output)
        top = [t for t in lpcsweep.load(output)[n].transitions if t.below == "ideal gas"][-1]
        print(
            f"| {n} | {highest} | {facts['proved_points']} | {top.T:.6f} "
            f"| {top.high / top.low - 1:.0e} | {seconds:.1f} | {megabytes:.0f} |",
            flush=True,
        )


def thousand(folder: Path) -> None:
    print("| N | T | phase | proved | seconds | peak MB |\n" + "|---" * 6 + "|")
    np.save(folder / "C.npy", recording(1000))
    for T in (0.5, 1.0, 1.35):
        found, seconds, megabytes = run_command(
            "anneal", "--correlation", folder / "C.npy", "-T", T
        )
        cells = f"{found['phase']} | {found['proved']} | {seconds:.1f} | {megabytes:.0f}"
        print(f"| 1000 | {T} | {cells} |", flush=True)


def main() -> None:
    # The small commands go first: a child's peak memory starts at that of its parent.
    with tempfile.TemporaryDirectory() as folder:
        for part in (lines, thousand):
            part(Path(folder))
            print()


if __name__ == "__main__":
    main()
