"""Quantities along a cut, with transitions, competing branches and hysteresis."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from lpcsweep.model.problem import Array
from lpcsweep.plots import style
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.doubts import FAMILY, family_entry, mark_unsettled
from lpcsweep.plots.legends import Palette, phase_legend
from lpcsweep.plots.names import check_quantity, line_label, quantity_label, stored_quantities
from lpcsweep.plots.options import Options
from lpcsweep.plots.rivals import Rival, rivals_of
from lpcsweep.plots.strips import (
    cuts_of,
    draw_bar,
    frame_cut,
    mark_doubts,
    name_spans,
    phase_widths,
)
from lpcsweep.plots.style import LINE_COLOURS, Style
from lpcsweep.results.selection import Part, Window
from lpcsweep.results.trust import OF_ONE_MEMBER, in_family

BACKGROUND = 0.33  # the opacity of the phases behind the curves
FEW_POINTS = 25  # up to this many, each computed point is marked
NEAR_RIVALS = 3
MOST_UNITS = 20  # whose weights each get a curve; above it, these percentiles of them do
PERCENTILES = (0, 5, 50, 95, 100)
PROTOCOLS: dict[str, Style] = {
    "cooling": {"color": LINE_COLOURS[0], "marker": "<", "markevery": (0.02, 0.08)},
    "warming": {"color": LINE_COLOURS[5], "marker": ">", "markevery": (0.06, 0.08)},
}


def default_quantities(part: Part) -> tuple[str, ...]:
    cuts, at_fixed_T = cuts_of(part), part.sheet.grid.axis == "T"
    names = ("E", "S" if at_fixed_T else "T", "chi")
    energy = part.sheet.grid.energy(-1)
    own = () if energy.gaussian else energy.order_names
    if len(cuts) > 1:
        return (*names, *(own or ("O_CD", "O_EI")))
    return (
        *names,
        *(own or ("order",)),
        *([_excess_name(cuts[0])] if _rivals(part) and not part.sheet.cooling else []),
    )


def draw_curves(ax: Axes, part: Part, options: Options) -> None:
    cuts, names = cuts_of(part), options.quantities or default_quantities(part)
    choices = stored_quantities(part.sheet)
    if len(cuts) == 1:
        choices += ["order", *([_excess_name(cuts[0])] if cuts[0].along != "c" else [])]
    for name in names:
        check_quantity(name, choices)
    rivals = _rivals(part, options.metastable)
    panels, entries = style.split(ax, len(names), 1, sharex=True), []
    for panel, name in zip(panels, names, strict=True):
        frame_cut(panel, part, cuts[0], options)
        panel.set_ylabel(quantity_label(name))
        if name == "W" and part.sheet.grid.n > MOST_UNITS:
            panel.set_ylabel(f"{quantity_label(name)}: extremes,\n5%, median and 95%")
        if len(cuts) > 1:
            entries += _overlay(panel, cuts, name)
        else:
            entries += _draw_one(panel, cuts[0], name, rivals, options.palette)
        if name in (*OF_ONE_MEMBER, "order"):
            entries += _hatch_families(panel, cuts)
    for panel in panels[:-1]:
        panel.set_xlabel("")
    widths, numbered = {}, False
    if len(cuts) == 1 and not _is_categorical(cuts[0]):
        _raise_top(panels[0])
        widths = phase_widths(panels[0], cuts)
        numbered = name_spans(panels[0], cuts[0], options, 0.92)
    panels[0].set_title(options.title)
    panels[0].figure.align_ylabels(panels)
    if options.legend:
        phase_legend(_whole(panels), options.palette, widths, entries, numbered, BACKGROUND)


def _raise_top(ax: Axes) -> None:
    """Leave a band above the curves for the names of the phases."""
    ax.set_ylim(top=(ax.transAxes - ax.transData).transform((0, 1.12))[1])


def _whole(panels: list[Axes]) -> Axes:
    """An Axes over all the panels, so that a legend beside it takes no height from the first."""
    holder, place = panels[0], panels[0].get_subplotspec()
    if len(panels) > 1 and place is not None:
        holder = panels[0].figure.add_subplot(place.get_gridspec()[:, :])
        holder.set_axis_off()
    return holder


def _hatch_families(ax: Axes, cuts: list[Cut]) -> list[Artist]:
    """Where a curve shows one of many equally good networks."""
    edges, (left, right) = style.cell_edges(cuts[0].x), ax.get_xlim()
    family = np.any([cut.pick(in_family(cut.sheet)) for cut in cuts], axis=0)
    ends = edges[np.flatnonzero(np.diff(family, prepend=False, append=False))].reshape(-1, 2)
    shown = [(low, high) for low, high in ends if high > left and low < right]
    for low, high in shown:
        ax.axvspan(low, high, zorder=0.5, **FAMILY)
    return [family_entry()] if shown else []


def _rivals(part: Part, only: tuple[str, ...] | None = None) -> list[Rival]:
    cut, *others = cuts_of(part)
    return (
        []
        if others or cut.along == "c"
        else rivals_of(cut, style.visible(cut.x, part.level_window), only)
    )


def _excess_name(cut: Cut) -> str:
    return "dF" if cut.sheet.grid.axis == "T" else "dE"


def _is_categorical(cut: Cut) -> bool:
    return cut.along == "c" and cut.sheet.grid.matrices is not None


def _weights(cut: Cut) -> Array:
    n = cut.sheet.grid.n
    rows = (W[~np.eye(n, dtype=bool)] for W in cut.values("W"))
    return np.array([row if n <= MOST_UNITS else np.percentile(row, PERCENTILES) for row in rows])


def _plot(ax: Axes, cut: Cut, name: str, **line: Any) -> list[Line2D]:
    x, y = cut.curve(name, _weights(cut) if name == "W" else None)
    lines = ax.plot(x, y, zorder=3, linestyle="" if _is_categorical(cut) else "-", **line)
    # A point between two gaps would not show as a line.
    known = np.pad(np.isfinite(y).reshape(len(x), -1).all(axis=1), 1)
    low, high = ax.get_xlim()
    few = np.count_nonzero((cut.x >= low) & (cut.x <= high)) <= FEW_POINTS
    marked = np.isin(x, cut.x) & (few | ~(known[:-2] | known[2:]))
    if marked.any():
        for curve in lines:
            curve.set(marker="o", markersize=2.5, markevery=marked.tolist())
    return lines


def _draw_one(ax: Axes, cut: Cut, name: str, rivals: list[Rival], palette: Palette) -> list[Artist]:
    entries = [] if _is_categorical(cut) else draw_bar(ax, cut, palette, 0, 1, BACKGROUND)
    if name in ("dF", "dE"):
        entries += _draw_excess(ax, rivals, palette)
    elif name == "order":
        entries += _plot(ax, cut, "O_CD", color=LINE_COLOURS[0], label=quantity_label("O_CD"))
        entries += _plot(ax, cut, "O_EI", color=LINE_COLOURS[5], label=quantity_label("O_EI"))
        ax.set_ylim(-0.05, 1.05)
    else:
        lines = _plot(ax, cut, name, color="black", linewidth=0.8 if name == "W" else 1.4)
        loops = _draw_hysteresis(ax, cut, name)
        if loops:
            lines[0].set(color="0.6", linewidth=3.5, solid_capstyle="butt")
        _fit(ax, lines + loops, name)
        # Hysteresis follows the metastable branches that matter; the rest would hide its loop.
        if name in ("E", "S", "F", "T") and not loops:
            loops += [rival.draw(ax, palette, *rival.curve(name)) for rival in rivals]
        if loops:
            lines[0].set_label("equilibrium")
            entries += [lines[0], *loops]
    return entries + mark_doubts(ax, cut, 0)


def _overlay(ax: Axes, cuts: list[Cut], name: str) -> list[Artist]:
    """One colour for each line."""
    entries: list[Artist] = []
    curves = []
    marks: list[Artist] = []
    for cut, colour in zip(cuts, style.line_colours(len(cuts)), strict=True):
        curves += _plot(ax, cut, name, color=colour, label=line_label(cut.sheet, cut.at))
        entries.append(curves[-1])
        for loop in _draw_hysteresis(ax, cut, name):
            marks.append(Line2D([], [], color="0.3", marker=loop.get_marker(), ms=3, lw=0.8))
            marks[-1].set_label(loop.get_label())
            loop.set_color(colour)
        marks += _tick_transitions(ax, cut, colour)
    _fit(ax, curves, name)
    return entries + marks + [entry for cut in cuts for entry in mark_doubts(ax, cut, 0)]


def _tick_transitions(ax: Axes, cut: Cut, colour: Any) -> list[Artist]:
    """A faint vertical line in the cut's colour, dashed as its boundary would be."""
    entries: list[Artist] = []
    for mark in cut.marks:
        name = style.boundary_name(mark.kind, mark.cause)
        dashes = style.BOUNDARY_STYLES[name]["linestyle"]
        ax.axvline(mark.x, zorder=1, linestyle=dashes, linewidth=0.7, color=colour)
        entries.append(Line2D([], [], label=name, linestyle=dashes, linewidth=0.7, color="0.3"))
        if mark.settled is False:
            across = ax.get_xaxis_transform()
            entries += mark_unsettled(ax, [mark.x] * 2, [0, 1], transform=across, zorder=0.9)
    return entries


def _draw_hysteresis(ax: Axes, cut: Cut, name: str) -> list[Line2D]:
    lines = []
    for protocol, columns in (("cooling", cut.sheet.cooling), ("warming", cut.sheet.warming)):
        if name in columns and name != "W" and cut.along != "c":
            y = cut.values(name, columns)
            lines += ax.plot(
                cut.x, y, label=protocol, lw=0.9, ms=3.5, zorder=4, **PROTOCOLS[protocol]
            )
    return lines


def _draw_excess(ax: Axes, rivals: list[Rival], palette: Palette) -> list[Line2D]:
    """How far each branch lies above the lowest."""
    lines = [rival.draw(ax, palette, *rival.excess()) for rival in rivals]
    # Far branches would flatten the crossings, so the nearest few set the scale.
    top = max((_bounds(line, ax.get_xlim())[1] for line in lines[:NEAR_RIVALS]), default=0)
    top = top if top > 0 else 1.0
    ax.set_ylim(-0.05 * top, 1.1 * top)
    ax.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True)
    ax.axhline(0, color="black", linewidth=1.4, zorder=3)
    return lines


def _bounds(line: Line2D, window: Window) -> Window:
    """The least and greatest height of a line within a window."""
    x, y = np.transpose(line.get_xydata())
    edges = np.interp(window, x, y, left=np.nan, right=np.nan)
    y = np.append(y[(x >= window[0]) & (x <= window[1])], edges)
    y = y[np.isfinite(y)]
    return (y.min(), y.max()) if len(y) else (np.inf, -np.inf)


def _fit(ax: Axes, lines: list[Line2D], name: str) -> None:
    """Scale the vertical axis to what the lines do within the horizontal limits."""
    bounds = np.array([_bounds(line, ax.get_xlim()) for line in lines])
    low, high = bounds[:, 0].min(), bounds[:, 1].max()
    if not np.isfinite(low):
        return
    wide = low > 0 and high > 5 * low
    if wide and (name == "response_time" or (name == "E" and ax.get_xscale() == "log")):
        ax.set(yscale="log", ylim=(low / 1.2, high * 1.2))
        style.plain_log_ticks(ax.yaxis, (low, high))
        return
    # A constant, such as chi in the ideal gas, should look constant and not show its rounding.
    margin = 0.06 * (high - low) if high - low > 1e-5 * abs(high) else 0.1 * abs(high) or 1.0
    ax.set_ylim(low - margin, high + margin)
