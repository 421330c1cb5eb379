"""Phases as one bar for each line, for results that have no c plane."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from lpcsweep.plots import style
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.names import in_order, is_greek, line_label, phase_label, quantity_label
from lpcsweep.plots.plane import boundary_entries, phase_entry, phase_fill
from lpcsweep.plots.style import BOUNDARY_STYLES, Options, Style
from lpcsweep.plots.views import spans_levels
from lpcsweep.results.selection import Part, Window

BAR = 0.7  # its height, as a share of the distance between bars
TICK_WIDTH = 0.55  # inches that a number such as 0.105 needs on the axis
NAME_WIDTH = 0.25  # inches that a Greek name needs
MOST_NAMES = 40  # on the axis; with more lines, only every so many is named


def cuts_of(part: Part) -> list[Cut]:
    """A cut for each line, or the one cut along c where there is a single level."""
    if not spans_levels(part):
        return [Cut(part.sheet, "c", part.indices[0])]
    return [Cut(part.sheet, part.sheet.grid.axis, line) for line in part.lines]


def frame_cut(ax: Axes, part: Part, cut: Cut, options: Options) -> Window:
    """Set up the horizontal axis for a cut, and return its limits."""
    limits = style.visible(cut.x, part.c_window if cut.along == "c" else part.level_window)
    ax.set_xscale(style.choose_scale(cut.along, cut.x, limits, options.scale))
    ax.set(xlim=limits, xlabel=quantity_label(cut.along))
    if ax.get_xscale() == "log":
        style.plain_log_ticks(ax.xaxis, limits)
    else:
        room = int(ax.bbox.width / ax.figure.dpi / TICK_WIDTH)
        ax.locator_params(axis="x", nbins=min(max(room, 3), 8), steps=[1, 2, 5, 10])
    if cut.along == "c" and part.sheet.grid.matrices is not None:
        ax.set(xlim=(-0.5, len(cut.x) - 0.5), xlabel="")
        lines = _thinned(range(len(cut.x)))
        names = [line_label(part.sheet, line) for line in lines]
        ax.set_xticks(lines, names, rotation=30, ha="right")
    return ax.get_xlim()


def draw_bar(ax: Axes, cut: Cut, bottom: float, height: float, alpha: float = 1) -> list[Artist]:
    """The phases and transitions of a cut; heights are shares of the panel's."""
    (left, right), across = ax.get_xlim(), ax.get_xaxis_transform()
    spans = [(low, high, p) for low, high, p in cut.spans() if p and high > left and low < right]
    for low, high, phase in spans:
        bar = Rectangle((low, bottom), high - low, height, transform=across, zorder=0, alpha=alpha)
        bar.set(**phase_fill(phase), linewidth=0)
        ax.add_artist(bar)
    # Behind curves, the lines must not look like one more of them.
    faint: Style = {} if alpha == 1 else {"linewidth": 0.8, "alpha": 0.6}
    seen = set()
    for mark in cut.marks:
        if left <= mark.x <= right:
            name = style.boundary_name(mark.kind, mark.cause)
            line: Style = BOUNDARY_STYLES[name] | faint | {"solid_capstyle": "butt", "zorder": 1}
            ax.plot([mark.x] * 2, [bottom, bottom + height], transform=across, **line)
            seen.add(name)
    entries = [phase_entry(phase) for phase in in_order(phase for *_, phase in spans)]
    for entry in entries:
        entry.set_alpha(alpha)
    return entries + boundary_entries(seen, **faint)


def name_spans(ax: Axes, cut: Cut) -> None:
    """Write the paper's names along the top, so that a pale colour is not the only cue."""
    to_share = ax.transData - ax.transAxes
    for low, high, phase in cut.spans():
        left, right = np.clip(to_share.transform([(low, 1), (high, 1)])[:, 0], 0, 1)
        if (
            phase
            and is_greek(phase)
            and (right - left) * ax.bbox.width > NAME_WIDTH * ax.figure.dpi
        ):
            name = ax.text((left + right) / 2, 0.97, phase_label(phase), transform=ax.transAxes)
            name.set(ha="center", va="top", bbox={"fc": "white", "lw": 0, "alpha": 0.7, "pad": 1})


def mark_doubts(ax: Axes, cut: Cut, height: float) -> list[Artist]:
    """Mark the cut's doubtful points at a share of the panel's height."""
    left, right = ax.get_xlim()
    entries = []
    for status in style.STATUS_STYLES:
        x = cut.x[(cut.values("status") == status) & (cut.x >= left) & (cut.x <= right)]
        y = np.full(len(x), height)
        entries += style.mark_status(ax, status, x, y, transform=ax.get_xaxis_transform())
    return entries


def draw_strips(ax: Axes, part: Part, options: Options) -> None:
    cuts = cuts_of(part)
    frame_cut(ax, part, cuts[0], options)
    step, entries = 1 / len(cuts), []
    middles = 1 - step * (np.arange(len(cuts)) + 0.5)
    for cut, middle in zip(cuts, middles, strict=True):
        entries += draw_bar(ax, cut, middle - step * BAR / 2, step * BAR)
        entries += mark_doubts(ax, cut, middle)
    named = _thinned(range(len(cuts))) if cuts[0].along != "c" else []
    ax.set_yticks(middles[named], [line_label(part.sheet, cuts[k].at) for k in named])
    ax.set(ylim=(0, 1), title=options.title)
    if options.legend:
        style.side_legend(ax, entries)


def _thinned(places: range) -> list[int]:
    return list(places[:: -(-len(places) // MOST_NAMES)])
