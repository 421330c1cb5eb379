"""N=2: the energy and both weights against T, with and without excitation."""

from matplotlib.figure import Figure

import lpcsweep
from figures.panels import build, caption, page
from lpcsweep import Results


def compose(unrestricted: Results, nonnegative: Results) -> Figure:
    figure = page(5.2)
    panels = figure.subplots(2, 2, sharex=True)
    for column, (results, name) in enumerate(
        ((unrestricted, "unrestricted"), (nonnegative, "non-negative"))
    ):
        for row, quantity in enumerate("EW"):
            ax, title = panels[row, column], caption(2 * row + column, name)
            legend = (row, column) == (0, 1)
            lpcsweep.plot(results, "curves", quantity=quantity, legend=legend, title=title, ax=ax)
    for ax in panels[0]:
        ax.set(xlabel="", ylim=(0, 1.9))
    panels[1, 0].set_ylim(-2.5, 3)  # the weights diverge as T goes to 0
    return figure


if __name__ == "__main__":
    build(compose)
