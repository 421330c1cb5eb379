"""N=2, c22=1: the correlations for which E(T) jumps.

It jumps exactly where the least E is not convex in S, that is, where T = dE/dS falls somewhere.
That sign is easier to see than a jump that shrinks to nothing at the region's edge.
"""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import lpcsweep
from figures.panels import build, page
from lpcsweep import Results

HALVINGS = 7  # leave c12 within 0.003


def has_jump(results: Results) -> NDArray[np.bool_]:
    return np.any(np.diff(results[2].points["T"]) < 0, axis=1)


def least_c12(results: Results) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each c11, and the c12 at which its jump appears, by bisection."""
    grid = results[2].grid
    if grid.matrices is None or not has_jump(results).all():
        raise SystemExit("figure06: each matrix of the config must have a jump")
    c11, high = grid.matrices[:, 0, 0], grid.matrices[:, 0, 1]
    low = high / 2  # no jump is left there, or the curve would visibly run along this bound
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        matrices = [[[a, b], [b, 1.0]] for a, b in zip(c11.tolist(), middle.tolist(), strict=True)]
        config = {"correlation": matrices, "S": grid.levels, "refine": False}
        config["restarts"] = results.config.settings.restarts
        jumps = has_jump(lpcsweep.run_sweep(config))
        low, high = np.where(jumps, low, middle), np.where(jumps, middle, high)
    return c11, (low + high) / 2


def compose(results: Results) -> Figure:
    c11, c12 = least_c12(results)
    fine = np.union1d(c11, np.linspace(c11[0], c11[-1], 400))
    limit = np.sqrt(fine)
    edge = limit * np.interp(fine, c11, c12 / np.sqrt(c11))
    figure = page(3.8, width=5.0)
    ax = figure.add_subplot()
    ax.fill_between(fine, limit, 2, color="0.92", linewidth=0)
    ax.fill_between(fine, edge, limit, color="#99DDFF", linewidth=0, label="$E(T)$ has a jump")
    ax.plot(fine, limit, "k--", linewidth=0.9, label=r"$c_{12} = \sqrt{c_{11}}$")
    ax.plot(fine, edge, color="C0")
    ax.plot(c11, c12, "o", color="C0", markersize=2.5, label="where the jump vanishes")
    ax.plot(1, 2 / 3, "k*", markersize=9, mfc="white", mew=0.8, label="tricritical point")
    ax.text(0.55, 1.2, "not positive definite", ha="center", size=8)
    ax.set(xlim=(c11[0], c11[-1]), ylim=(0.25, 1.45), xlabel="$c_{11}$", ylabel="$c_{12}$")
    ax.set_title("$N$ = 2, $c_{22}$ = 1")
    ax.legend(loc="lower right")
    return figure


if __name__ == "__main__":
    build(compose)
