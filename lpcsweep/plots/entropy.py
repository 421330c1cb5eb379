"""Entropy against least energy, with the common tangents that a sweep in T jumps along."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from lpcsweep.model.problem import Array
from lpcsweep.plots import style
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.doubts import mark_points, mark_unsettled
from lpcsweep.plots.legends import Palette, distinct, side_legend
from lpcsweep.plots.names import line_label, phase_label, quantity_label
from lpcsweep.plots.options import Options
from lpcsweep.plots.style import Style
from lpcsweep.results.regions import in_order
from lpcsweep.results.selection import Part
from lpcsweep.results.tangents import Tangent, common_tangents, energy_curve, least_energy
from lpcsweep.results.trust import doubts

MOST_INSIDE = 12  # legend entries that fit under the curve
TANGENT_REACH = 0.12  # how far a tangent is drawn past each end, as a share of the range of S
# For a line of four points, of which the inner two touch.
TANGENT_LINE: Style = {"color": "black", "linewidth": 0.7, "linestyle": "--", "zorder": 4}
TANGENT_LINE |= {"marker": "o", "markevery": [1, 2], "mfc": "white", "markersize": 4}


def draw_entropy(ax: Axes, part: Part, options: Options) -> None:
    sheet = part.sheet
    cuts = [Cut(sheet, sheet.grid.axis, line) for line in part.lines]
    entries: list[Artist] = []
    for cut, colour in zip(cuts, style.line_colours(len(cuts)), strict=True):
        E, S, level = _curve(cut)
        low, high = style.visible(cut.x, part.level_window)
        E = np.where((level >= low) & (level <= high), E, np.nan)
        if len(cuts) > 1:
            entries += ax.plot(E, S, color=colour, label=line_label(sheet, cut.at))
        else:
            entries += _draw_by_phase(ax, cut, options.palette, E, S, level)
        if len(cuts) == 1:
            places = (values[list(part.indices)] for values in energy_and_entropy(cut))
            entries += ax.plot(*places, "k.", markersize=1.2, label="computed")
        entries += _mark_doubts(ax, cut, list(part.indices))
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim(), title=options.title)
    ax.set(xlabel="least energy $E$", ylabel=quantity_label("S"))
    for cut in cuts:
        for tangent in tangents_of(cut):
            entries += _extend_tangent(ax, tangent)
    if options.legend and len(distinct(entries)) > MOST_INSIDE:
        side_legend(ax, entries)
    elif options.legend:
        ax.legend(handles=distinct(entries), loc="lower right")


def _curve(cut: Cut) -> tuple[Array, Array, Array]:
    """E, S and the level along the optimum, finely interpolated."""
    if cut.along == "S":
        S, E = least_energy(cut.sheet, cut.at)
        if not len(S):  # no branches are stored
            S, E = energy_curve(cut.x, cut.values("E"), cut.values("T"))
        return E, S, S
    (T, E), (_, S) = cut.curve("E"), cut.curve("S")
    fine_S, fine_E = energy_curve(S, E, T)
    return fine_E, fine_S, np.interp(np.linspace(0, 1, len(fine_S)), np.linspace(0, 1, len(T)), T)


def tangents_of(cut: Cut) -> list[Tangent]:
    if cut.along == "S":
        return common_tangents(cut.sheet, cut.at)
    jumps = [mark for mark in cut.marks if mark.kind == "discontinuous"]
    ends = [(mark.x, *cut.sides(mark, "S"), *cut.sides(mark, "E")) for mark in jumps]
    return [
        Tangent(*values, settled=mark.settled)
        for mark, values in zip(jumps, ends, strict=True)
        if np.all(np.isfinite(values))
    ]


def _draw_by_phase(
    ax: Axes, cut: Cut, palette: Palette, E: Array, S: Array, level: Array
) -> list[Artist]:
    lines = {}
    for low, high, phase in cut.spans():
        inside = (level >= low) & (level <= high)
        if phase and np.isfinite(E[inside]).any():
            line: Style = {
                "color": palette.ink(phase),
                "linewidth": 2.8,
                "label": phase_label(phase),
            }
            (lines[phase],) = ax.plot(E[inside], S[inside], **line)
    return [lines[phase] for phase in in_order(lines)]


def energy_and_entropy(cut: Cut) -> tuple[Array, Array]:
    return cut.values("E"), cut.x if cut.along == "S" else cut.values("S")


def _mark_doubts(ax: Axes, cut: Cut, indices: list[int]) -> list[Artist]:
    E, S = (values[indices] for values in energy_and_entropy(cut))
    entries: list[Artist] = []
    for doubt, mask in doubts(cut.sheet).items():
        chosen = cut.pick(mask)[indices]
        known, unknown = chosen & np.isfinite(E), chosen & np.isnan(E)
        entries += mark_points(ax, doubt, E[known], S[known])
        on_edge = ax.get_yaxis_transform()
        entries += mark_points(ax, doubt, np.zeros(unknown.sum()), S[unknown], transform=on_edge)
    return entries


def _extend_tangent(ax: Axes, tangent: Tangent) -> list[Artist]:
    low, high = ax.get_ylim()
    if tangent.S_high < low or tangent.S_low > high:
        return []
    reach = TANGENT_REACH * (high - low)
    S = np.array([tangent.S_low - reach, tangent.S_low, tangent.S_high, tangent.S_high + reach])
    E = tangent.E_low + tangent.T * (S - tangent.S_low)
    return draw_tangent(ax, tangent, E, S)


def draw_tangent(ax: Axes, tangent: Tangent, x: Array, y: Array) -> list[Artist]:
    label = f"tangent, $T$ = {tangent.T:.4g}" + ("" if tangent.resolved else ", unresolved")
    entries: list[Artist] = list(ax.plot(x, y, label=label, **TANGENT_LINE))
    return entries + (mark_unsettled(ax, x, y, zorder=1) if tangent.settled is False else [])
