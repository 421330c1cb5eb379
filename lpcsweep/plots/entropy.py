"""Entropy against least energy, with the common tangents that a sweep in T jumps along."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from lpcsweep.model.problem import Array
from lpcsweep.plots import style
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.names import in_order, line_label, phase_label, quantity_label
from lpcsweep.plots.rivals import ink
from lpcsweep.plots.style import Options, Style
from lpcsweep.results.selection import Part
from lpcsweep.results.tangents import Tangent, common_tangents, energy_curve, least_energy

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
            entries += _draw_by_phase(ax, cut, E, S, level)
        entries += _draw_points(ax, cut, list(part.indices), marked=len(cuts) == 1)
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim(), title=options.title)
    ax.set(xlabel="least energy $E$", ylabel=quantity_label("S"))
    for cut in cuts:
        for tangent in tangents_of(cut):
            entries += _draw_tangent(ax, tangent)
    if options.legend:
        ax.legend(handles=style.distinct(entries), loc="lower right")


def _curve(cut: Cut) -> tuple[Array, Array, Array]:
    """E, S and the level along the optimum, finely interpolated."""
    if cut.along == "S":
        S, E = least_energy(cut.sheet, cut.at)
        return E, S, S
    (T, E), (_, S) = cut.curve("E"), cut.curve("S")
    fine_S, fine_E = energy_curve(S, E, T)
    return fine_E, fine_S, np.interp(np.linspace(0, 1, len(fine_S)), np.linspace(0, 1, len(T)), T)


def tangents_of(cut: Cut) -> list[Tangent]:
    if cut.along == "S":
        return common_tangents(cut.sheet, cut.at)
    jumps = [mark for mark in cut.marks if mark.kind == "discontinuous"]
    ends = [(mark.x, *cut.sides(mark, "S"), *cut.sides(mark, "E")) for mark in jumps]
    return [Tangent(*values) for values in ends if np.all(np.isfinite(values))]


def _draw_by_phase(ax: Axes, cut: Cut, E: Array, S: Array, level: Array) -> list[Artist]:
    lines = {}
    for low, high, phase in cut.spans():
        inside = (level >= low) & (level <= high)
        if phase is not None and np.isfinite(E[inside]).any():
            line: Style = {"color": ink(phase), "linewidth": 2.8, "label": phase_label(phase)}
            (lines[phase],) = ax.plot(E[inside], S[inside], **line)
    return [lines[phase] for phase in in_order(lines)]


def _draw_points(ax: Axes, cut: Cut, indices: list[int], marked: bool) -> list[Artist]:
    E, status = cut.values("E")[indices], cut.values("status")[indices]
    S = (cut.x if cut.along == "S" else cut.values("S"))[indices]
    entries: list[Artist] = []
    if marked:
        entries += ax.plot(E, S, "k.", markersize=1.2, label="computed")
    for doubt in style.STATUS_STYLES:
        known, unknown = (status == doubt) & np.isfinite(E), (status == doubt) & np.isnan(E)
        entries += style.mark_status(ax, doubt, E[known], S[known])
        on_edge = {"transform": ax.get_yaxis_transform()}
        entries += style.mark_status(ax, doubt, np.zeros(unknown.sum()), S[unknown], **on_edge)
    return entries


def _draw_tangent(ax: Axes, tangent: Tangent) -> list[Artist]:
    low, high = ax.get_ylim()
    if tangent.S_high < low or tangent.S_low > high:
        return []
    reach = TANGENT_REACH * (high - low)
    S = np.array([tangent.S_low - reach, tangent.S_low, tangent.S_high, tangent.S_high + reach])
    E = tangent.E_low + tangent.T * (S - tangent.S_low)
    return list(ax.plot(E, S, label=tangent_label(tangent), **TANGENT_LINE))


def tangent_label(tangent: Tangent) -> str:
    return f"tangent, $T$ = {tangent.T:.4g}" + ("" if tangent.resolved else ", unresolved")
