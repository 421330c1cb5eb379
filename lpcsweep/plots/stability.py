"""Where the symmetric solution turns unstable."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lpcsweep.plots.legends import side_legend
from lpcsweep.plots.names import quantity_label
from lpcsweep.plots.style import LINE_COLOURS, new_figure, plot_style

MARKERS = "os^Dv<>"


def stability_figure(rows: Sequence[tuple[int, float, float | None, float | None]]) -> Figure:
    """T_rb against c, from rows of N, c, the value from the Hessian and that of the formula."""
    table = np.array(sorted(rows, key=lambda row: row[:2]), dtype=float)  # None becomes NaN
    with plot_style():
        figure = new_figure(6.2, 4.2)
        ax = figure.add_subplot()
        handles = []
        for k, n in enumerate(np.unique(table[:, 0])):
            _, c, found, formula = table[table[:, 0] == n].T
            colour, marker = LINE_COLOURS[k % len(LINE_COLOURS)], MARKERS[k % len(MARKERS)]
            ax.plot(c, formula, color=colour, linewidth=1)
            label = f"$N$ = {n:.0f}"
            handles += ax.plot(c, found, marker, color=colour, mfc="none", ms=3.5, label=label)
        ends = np.array([max(table[:, 1].min(), 0), table[:, 1].max()])
        if ends[0] < ends[1]:
            handles += ax.plot(ends, 2 * (1 - ends), "k--", linewidth=1, label=r"$N \to \infty$")
        handles += [
            Line2D([], [], color="0.4", marker="o", mfc="none", ms=3.5, ls="", label="Hessian"),
            Line2D([], [], color="0.4", linewidth=1, label="formula"),
        ]
        ax.set(xlabel=quantity_label("c"), ylabel=r"$T_\mathrm{rb}$", ylim=(0, None))
        ax.set_title("The symmetric solution is unstable below $T_\\mathrm{rb}$")
        side_legend(ax, handles)
    return figure
