"""N=2: the phase diagram, and the transition on either side of its tricritical point."""

from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results


def compose(results: Results) -> Figure:
    figure = page(6.4)
    top, bottom = parts(figure, 2, 1, height_ratios=(3, 2))
    cuts = ((0.6, (1.1, 1.55)), (0.8, (0.5, 0.95)))
    for k, (ax, (c, T_range)) in enumerate(zip(bottom.subplots(1, 2), cuts, strict=True)):
        title = caption(k + 1, f"$c$ = {c}")
        lpcsweep.plot(results, c=c, T_range=T_range, quantity="E", legend=False, title=title, ax=ax)
    lpcsweep.plot(results, title=caption(0, "$N$ = 2"), ax=top)
    return figure


if __name__ == "__main__":
    build(compose)
