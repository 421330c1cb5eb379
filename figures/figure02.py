"""N=5, c=0.8: E(T), and the two branches and networks that meet at its jump."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results

NEAR_JUMP: dict[str, Any] = {"T_range": (0.126, 0.151), "metastable": ("beta2", "gamma3")}


def compose(results: Results) -> Figure:
    figure = page(7.8)
    whole, near, networks = parts(figure, 3, 1, height_ratios=(3, 2.6, 2.1))
    ax = whole.add_subplot()
    title = caption(0, "$N$ = 5, $c$ = 0.8")
    lpcsweep.plot(results, quantity="E", scale="linear", metastable=(), title=title, ax=ax)
    for T in 0.24, 0.76:
        write_slope(ax, results, T)
    for k, (ax, name) in enumerate(zip(near.subplots(1, 2), "FE", strict=True)):
        title = caption(k + 1)
        lpcsweep.plot(results, quantity=name, legend=k == 1, title=title, ax=ax, **NEAR_JUMP)
    for k, (place, T) in enumerate(zip(parts(networks, 1, 2), (0.139, 0.138), strict=True)):
        title = caption(k + 3, f"$T$ = {T}")
        lpcsweep.plot(results, T=T, legend=False, title=title, ax=place)
    return figure


def write_slope(ax: Axes, results: Results, T: float) -> None:
    sheet = results[5]
    E, chi = (np.interp(T, sheet.grid.levels, sheet.points[name][0]) for name in ("E", "chi"))
    ax.text(T, E + 0.25, f"slope {chi:.1f}", ha="center", va="bottom", size=8)


if __name__ == "__main__":
    build(compose)
