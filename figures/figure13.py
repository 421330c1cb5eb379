"""N=5, c=0.8, non-negative: E(T), its hysteresis loop, and three of its networks."""

from dataclasses import replace

from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results


def compose(results: Results) -> Figure:
    figure = page(8.4)
    curves, networks = parts(figure, 2, 1, height_ratios=(5, 4))
    whole, loop = parts(curves, 2, 1)
    # Without its loop, which is far too small to see on this scale.
    settled = replace(results, sheets=(replace(results[5], cooling={}, warming={}),))
    title = caption(0, "$N$ = 5, $c$ = 0.8, non-negative")
    lpcsweep.plot(
        settled, quantity="E", scale="log", metastable=(), legend=False, title=title, ax=whole
    )
    lpcsweep.plot(results, quantity="E", T_range=(0.12, 0.138), title=caption(1), ax=loop)
    for k, (place, T) in enumerate(zip(parts(networks, 1, 3), (0.13, 0.127, 0.013), strict=True)):
        lpcsweep.plot(results, T=T, legend=False, title=caption(k + 2, f"$T$ = {T:.3f}"), ax=place)
    return figure


if __name__ == "__main__":
    build(compose)
