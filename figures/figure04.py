"""N=2: the least energy, and both weights, against their product."""

import numpy as np
from matplotlib.figure import Figure

from figures.panels import build, caption, page
from lpcsweep import Results

PRODUCT = "$w_{12} w_{21}$"


def compose(results: Results) -> Figure:
    sheet, figure = results[2], page(3.3)
    energy, weights = figure.subplots(1, 2, sharex=True)
    product = 1 - np.exp(-sheet.grid.levels)
    for line, c in enumerate(sheet.grid.c):
        energy.plot(product, sheet.points["E"][line], color=f"C{line}", label=f"$c$ = {c:g}")
        pair = np.sort(sheet.points["W"][line][:, [0, 1], [1, 0]])
        weights.plot(product, pair, color=f"C{line}")
    energy.set(xlabel=PRODUCT, ylabel="least energy $E$", title=caption(0), ylim=(0.5, 2.5))
    energy.set_xlim(product[0], product[-1])
    energy.locator_params(axis="x", nbins=4)
    energy.legend()
    weights.axhline(0, color="0.7", linewidth=0.5, zorder=0)
    weights.set(xlabel=PRODUCT, ylabel="weights $w_{12}$ and $w_{21}$", title=caption(1))
    return figure


if __name__ == "__main__":
    build(compose)
