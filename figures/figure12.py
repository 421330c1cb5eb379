"""N=10, c=0.8: three branches compete near T = 0.107."""

from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results

BALANCED = "5e-5i, 2 pairs on the floor"
RIVALS = ("1e-9i", "3e-7i", BALANCED, f"{BALANCED}, 6 kinds of unit")


def compose(results: Results) -> Figure:
    figure = page(7.4)
    differences, tangent, curves = parts(figure, 3, 1)
    title = caption(0, "$N$ = 10, $c$ = 0.8")
    lpcsweep.plot(results, quantity="dF", metastable=RIVALS, title=title, ax=differences)
    lpcsweep.plot(results, "tangents", metastable=RIVALS, title=caption(1), ax=tangent)
    for k, (ax, name) in enumerate(zip(curves.subplots(1, 2), "ES", strict=True)):
        title = caption(k + 2)
        lpcsweep.plot(results, quantity=name, metastable=RIVALS, legend=False, title=title, ax=ax)
    return figure


if __name__ == "__main__":
    build(compose)
