"""Phases as one bar for each line, for results that have no c plane."""

from collections import defaultdict

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from lpcsweep.plots import style
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.doubts import mark_points, mark_unsettled
from lpcsweep.plots.legends import Palette, boundary_entries, phase_legend
from lpcsweep.plots.names import axis_label, line_label, phase_label
from lpcsweep.plots.options import Options
from lpcsweep.plots.style import BOUNDARY_STYLES, Style
from lpcsweep.results.regions import is_greek
from lpcsweep.results.selection import Part, Window
from lpcsweep.results.trust import doubts

BAR = 0.7  # its height, as a share of the distance between bars
TICK_WIDTH = 0.55  # inches that a number such as 0.105 needs on the axis
LETTER_WIDTH = 0.085  # inches; a Greek name needs three, with its margins
PANEL_SHARE = 0.7  # of its width, what a legend leaves of a panel
MOST_NAMES = 40  # on the axis; with more lines, only every so many is named


def cuts_of(part: Part) -> list[Cut]:
    """A cut for each line, or the one cut along c where there is a single level."""
    if not part.spans_levels:
        return [Cut(part.sheet, "c", part.indices[0])]
    return [Cut(part.sheet, part.sheet.grid.axis, line) for line in part.lines]


def frame_cut(ax: Axes, part: Part, cut: Cut, options: Options) -> Window:
    """Set up the horizontal axis for a cut, and return its limits."""
    limits = style.visible(cut.x, part.c_window if cut.along == "c" else part.level_window)
    ax.set_xscale(style.choose_scale(cut.along, cut.x, limits, options.scale))
    ax.set(xlim=limits, xlabel=axis_label(part.sheet, cut.along))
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


def draw_bar(
    ax: Axes, cut: Cut, palette: Palette, bottom: float, height: float, alpha: float = 1
) -> list[Artist]:
    """The phases and transitions of a cut; heights are shares of the panel's."""
    (left, right), across = ax.get_xlim(), ax.get_xaxis_transform()
    for low, high, phase in _shares(ax, cut):
        bar = Rectangle((low, bottom), high - low, height, transform=ax.transAxes, zorder=0)
        bar.set(**palette.fill(phase), linewidth=0, alpha=alpha)
        ax.add_artist(bar)
    # Behind curves, the lines must not look like one more of them.
    faint: Style = {} if alpha == 1 else {"linewidth": 0.8, "alpha": 0.6}
    seen, entries = set(), []
    for mark in cut.marks:
        if left <= mark.x <= right:
            name = style.boundary_name(mark.kind, mark.cause)
            line: Style = BOUNDARY_STYLES[name] | faint | {"solid_capstyle": "butt", "zorder": 1}
            ends = [mark.x] * 2, [bottom, bottom + height]
            ax.plot(*ends, transform=across, **line)
            if mark.settled is False:
                entries += mark_unsettled(ax, *ends, transform=across, zorder=0.9)
            seen.add(name)
    return boundary_entries(seen, **faint) + entries


def phase_widths(ax: Axes, cuts: list[Cut]) -> dict[str, float]:
    widths: dict[str, float] = defaultdict(float)
    for low, high, phase in (span for cut in cuts for span in _shares(ax, cut)):
        widths[phase] += high - low
    return widths


def name_spans(ax: Axes, cut: Cut, options: Options, height: float) -> bool:
    """Write names where they fit, as colour is not cue enough; says if a number stood in."""
    numbered, letters = False, PANEL_SHARE * ax.bbox.width / ax.figure.dpi / LETTER_WIDTH
    for low, high, phase in _shares(ax, cut):
        room, text = (high - low) * letters, phase_label(phase)
        if room < (3 if is_greek(phase) else len(phase)):
            text = options.palette.key(phase)
            if not (text.isdigit() and options.legend and room >= len(text)):
                continue
            numbered = True
        name = ax.text((low + high) / 2, height, text, transform=ax.transAxes, in_layout=False)
        name.set(ha="center", va="center", bbox={"fc": "white", "lw": 0, "alpha": 0.7, "pad": 1})
    return numbered


def mark_doubts(ax: Axes, cut: Cut, height: float) -> list[Artist]:
    """Mark the cut's doubtful points at a share of the panel's height."""
    left, right = ax.get_xlim()
    entries = []
    for doubt, mask in doubts(cut.sheet).items():
        x = cut.x[cut.pick(mask) & (cut.x >= left) & (cut.x <= right)]
        y = np.full(len(x), height)
        entries += mark_points(ax, doubt, x, y, transform=ax.get_xaxis_transform())
    return entries


def draw_strips(ax: Axes, part: Part, options: Options) -> None:
    cuts = cuts_of(part)
    frame_cut(ax, part, cuts[0], options)
    step, entries, numbered = 1 / len(cuts), [], False
    middles = 1 - step * (np.arange(len(cuts)) + 0.5)
    for cut, middle in zip(cuts, middles, strict=True):
        bottom = middle - step * BAR / 2
        entries += draw_bar(ax, cut, options.palette, bottom, step * BAR)
        entries += mark_doubts(ax, cut, bottom)
        if len(cuts) <= MOST_NAMES:
            numbered |= name_spans(ax, cut, options, middle)
    named = _thinned(range(len(cuts))) if cuts[0].along != "c" else []
    ax.set_yticks(middles[named], [line_label(part.sheet, cuts[k].at) for k in named])
    ax.set(ylim=(0, 1), title=options.title)
    if options.legend:
        phase_legend(ax, options.palette, phase_widths(ax, cuts), entries, numbered)


def _shares(ax: Axes, cut: Cut) -> list[tuple[float, float, str]]:
    """The stretches of phase that are in view, as shares of the panel's width."""
    to_share, (left, right) = ax.get_xaxis_transform() - ax.transAxes, ax.get_xlim()
    spans = [(low, high, p) for low, high, p in cut.spans() if p and high > left and low < right]
    ends = [to_share.transform([(low, 0), (high, 0)])[:, 0].clip(0, 1) for low, high, _ in spans]
    return [(low, high, span[2]) for (low, high), span in zip(ends, spans, strict=True)]


def _thinned(places: range) -> list[int]:
    return list(places[:: -(-len(places) // MOST_NAMES)])
