"""N=5 under Dale's law: the phase diagram, and how much higher F is than with free weights."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results

FREE_OF_CHARGE = 1e-8  # a smaller difference in F is that of the last check against the floor


def compose(dale: Results, free: Results) -> Figure:
    figure = page(11, width=8.4)
    top, bottom = parts(figure, 2, 1, height_ratios=(5, 3))
    title = caption(0, "$N$ = 5, units 1 and 2 excite; the main phases")
    lpcsweep.plot(dale, title=title, hide="zero-weight", ax=top)
    grid, cost = dale[5].grid, dale[5].points["F"] - free[5].points["F"]
    ax = bottom.subplots()
    shown = np.ma.masked_less(cost, FREE_OF_CHARGE).T
    mesh = ax.pcolormesh(grid.c, grid.levels, shown, norm=LogNorm(1e-4, clip=True), cmap="YlOrRd")
    for boundary in dale[5].boundaries:
        ax.plot(*boundary.points.T, color="0.2", linewidth=0.5)
    ax.set(xlim=grid.c[[0, -1]], ylim=grid.levels[[0, -1]], yscale="log")
    ax.set(xlabel="correlation $c$", ylabel="temperature $T$")
    ax.set_title(caption(1, "the cost of the law; white where there is none"))
    bottom.colorbar(mesh, label=r"$F_\mathrm{Dale} - F_\mathrm{free}$", extend="min")
    return figure


if __name__ == "__main__":
    build(compose)
