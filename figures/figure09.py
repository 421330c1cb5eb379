"""N=3: the range of T in which the cyclic and the EI-balanced ideal-gas matrices exist.

The phase diagram says where to find one matrix of each kind; `solve` follows it to both ends.
"""

import numpy as np
from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, page
from lpcsweep import Results

JUST_INSIDE = 1.001  # above a phase's lower edge by this factor


def compose(results: Results) -> Figure:
    sheet = results[3]
    in_beta1 = sheet.points["phase"] == list(sheet.phases).index("beta1")
    cyclic = [
        (c, np.median(sheet.grid.levels[row]))
        for c, row in zip(sheet.grid.c, in_beta1, strict=True)
    ]
    edge = [t for t in sheet.transitions if t.along == "T" and t.above == "gamma1"]
    balanced = sorted((t.c, t.T * JUST_INSIDE) for t in edge)

    figure = page(4.0, width=5.2)
    ax = figure.add_subplot()
    for colour, name, points in (("C0", "cyclic", cyclic), ("C1", "EI-balanced", balanced)):
        found = [(c, *ends) for c, T in points for ends in ranges(c, T, name == "cyclic")[:1]]
        c, bottom, top = np.transpose(found)
        ax.fill_between(c, bottom, top, color=colour, alpha=0.2, linewidth=0)
        ax.plot(c, top, color=colour, label=f"{name}, top")
        ax.plot(c, bottom, "--", color=colour, label=f"{name}, bottom")
    ax.set(xlim=(0, 1), ylim=(0, 2.1), xlabel="correlation $c$", ylabel="temperature $T$")
    ax.set_title("$N$ = 3: where an ideal-gas matrix exists")
    ax.legend(loc="lower right", ncols=1)
    return figure


def ranges(c: float, T: float, cyclic: bool) -> list[tuple[float, float]]:
    """Of the ideal-gas matrices at one point that rotating the units does, or does not, keep."""
    return [
        minimum.T_range
        for minimum in lpcsweep.solve(3, c, T, all_minima=True, restarts=1).minima
        if minimum.T_range
        and np.allclose(minimum.W, np.roll(minimum.W, 1, axis=(0, 1)), atol=1e-4) == cyclic
    ]


if __name__ == "__main__":
    build(compose)
