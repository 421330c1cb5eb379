"""N=5, c=0.6: entropy against least energy, and a closer look at its two common tangents."""

from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results


def compose(results: Results) -> Figure:
    figure = page(4.2, width=7.6)
    whole, near = parts(figure, 1, 2, width_ratios=(4, 5))
    lpcsweep.plot(results, title=caption(0, "$N$ = 5, $c$ = 0.6"), ax=whole)
    lpcsweep.plot(results, "tangents", title=caption(1), ax=near)
    return figure


if __name__ == "__main__":
    build(compose)
