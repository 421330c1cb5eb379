"""Each common tangent close up. E(S) itself is too nearly straight to show what lies above it."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from lpcsweep.errors import InputError
from lpcsweep.plots import style
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.doubts import mark_points
from lpcsweep.plots.entropy import draw_tangent, energy_and_entropy, tangents_of
from lpcsweep.plots.legends import side_legend
from lpcsweep.plots.names import phase_label, quantity_label
from lpcsweep.plots.options import Options
from lpcsweep.plots.rivals import runs_of
from lpcsweep.results.selection import Part
from lpcsweep.results.tangents import Tangent, energy_curve
from lpcsweep.results.trust import doubts

HEADROOM = 5  # the panel's height, in depths of the hollow


def draw_hollows(ax: Axes, part: Part, options: Options) -> None:
    cut = Cut(part.sheet, part.sheet.grid.axis, part.lines[0])
    low, high = style.visible(cut.x, part.level_window)
    tangents = [
        tangent
        for tangent in tangents_of(cut)
        if low <= (tangent.T if cut.along == "T" else tangent.S_low) <= high
    ]
    if not tangents:
        raise InputError(f"no common tangent lies between {cut.along}={low:g} and {high:g}")
    panels = style.split(ax, len(tangents), 1)
    for panel, tangent in zip(panels, reversed(tangents), strict=True):
        entries = _draw_hollow(panel, cut, tangent, options)
        if options.legend:
            side_legend(panel, entries)
    panels[0].set_title(options.title)


def _draw_hollow(ax: Axes, cut: Cut, tangent: Tangent, options: Options) -> list[Artist]:
    width = tangent.S_high - tangent.S_low
    places = [tangent.S_low - width, tangent.S_low, tangent.S_high, tangent.S_high + width]
    # A branch with E'' = T / chi, where chi is about N / 2, is this high halfway between the ends.
    depth = tangent.T * width**2 / (4 * cut.sheet.grid.n)
    entries: list[Artist] = []
    for run in runs_of(cut, options.metastable):
        S, E = energy_curve(*(run.values(name) for name in "SET"))
        height = E - tangent.E_low - tangent.T * (S - tangent.S_low)
        if np.any((places[0] < S) & (places[-1] > S) & (height < HEADROOM * depth)):
            entries.append(run.draw(ax, options.palette, S, height))
            entries[-1].set(label=phase_label(run.phase or ""), linewidth=1.5)
    entries += draw_tangent(ax, tangent, np.array(places), np.zeros(4))
    _, S = energy_and_entropy(cut)
    for doubt, mask in doubts(cut.sheet).items():
        x = S[cut.pick(mask) & (places[0] < S) & (places[-1] > S)]
        entries += mark_points(ax, doubt, x, 0 * x, transform=ax.get_xaxis_transform())
    ax.set(xlim=(places[0], places[-1]), ylim=(-0.4 * depth, HEADROOM * depth))
    ax.set(xlabel=quantity_label("S"), ylabel="$E$ above the tangent")
    ax.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)
    ax.locator_params(axis="x", nbins=4)
    return entries
