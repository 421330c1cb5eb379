"""A feature at N=10: its diagram, the curves at the highest c, and one network of each kind."""

import numpy as np
from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page, parts
from lpcsweep import Results


def compose(results: Results) -> Figure:
    sheet = results[10]
    c, T = sheet.grid.c[-1], sheet.grid.levels
    figure = page(12.5, width=13)
    top, bottom = parts(figure, 2, 1, height_ratios=(3, 4))
    plane, curves = parts(top, 1, 2)
    lpcsweep.plot(results, title=caption(0, "$N$ = 10, a uniform feature"), ax=plane)
    lpcsweep.plot(
        results,
        c=c,
        quantity=["E", "S", "selectivity", "sparseness"],
        metastable=[],
        title=caption(1, f"$c$ = {c:g}"),
        ax=curves,
    )
    # The last point before the first jump, and the middle of each stretch after it.
    jumps = sorted(t.T for t in sheet.transitions if t.c == c and t.kind == "discontinuous")
    chosen = [T[jumps[0] > T][-1], *np.sqrt(np.multiply(jumps, [*jumps[1:], T[-1]]))]
    for k, (panel, level) in enumerate(zip(parts(bottom, 1, len(chosen)), chosen, strict=True)):
        index = np.abs(T - level).argmin()
        phase = sheet.phase_names(sheet.points["phase"][-1, index])
        title = caption(2 + k, f"$T$ = {T[index]:.3g}: {phase}")
        lpcsweep.plot(results, c=c, T=T[index], title=title, legend=False, ax=panel)
    return figure


if __name__ == "__main__":
    build(compose)
