"""N=3, c=0.99: the free energies of beta2, delta and gamma3, where delta is briefly the lowest."""

from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page
from lpcsweep import Results

RIVALS = ("beta2", "delta", "gamma3")


def compose(results: Results) -> Figure:
    figure = page(3.2)
    left, right = figure.subplots(1, 2)
    title = caption(0, "$N$ = 3, $c$ = 0.99")
    lpcsweep.plot(results, quantity="F", metastable=RIVALS, legend=False, title=title, ax=left)
    lpcsweep.plot(results, quantity="dF", metastable=RIVALS, title=caption(1), ax=right)
    right.set_ylim(-0.0002, 0.004)  # beta2 rises far more steeply than the other two
    return figure


if __name__ == "__main__":
    build(compose)
