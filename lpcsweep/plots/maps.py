"""Stored quantities on the (c, level) plane, under the phase boundaries."""

from typing import Any

import numpy as np
from matplotlib import colormaps, colors, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch

from lpcsweep.plots import style
from lpcsweep.plots.doubts import FAMILY, family_entry
from lpcsweep.plots.legends import legend_below
from lpcsweep.plots.names import check_quantity, quantity_label, stored_quantities
from lpcsweep.plots.options import Options
from lpcsweep.plots.plane import cells, draw_marks, frame_plane, union
from lpcsweep.results import trust
from lpcsweep.results.selection import Part

LOG_COLOURS = 50  # a positive quantity that spans more than this factor gets a log colour scale
GRADE_COLOURS = {
    "proved": "#7FCDBB",
    "settled": "#F4F1DE",
    "not proved": "#E4E4E4",
    trust.UNSETTLED: "#A97BD6",
}


def draw_map(ax: Axes, part: Part, options: Options) -> None:
    sheet, names = part.sheet, options.quantities or ("E",)
    for name in names:
        check_quantity(name, (key for key in stored_quantities(sheet) if key != "W"))
    for k, (panel, name) in enumerate(zip(style.split(ax, 1, len(names)), names, strict=True)):
        frame_plane(panel, part, options)
        doubtful = trust.doubts(sheet)
        if name in ("proved", "settled"):
            del doubtful[trust.UNSETTLED]  # they have a colour of their own
            entries = _draw_grades(panel, part, name)
        else:
            entries = _draw_values(panel, part, name)
        marks = draw_marks(panel, part, doubtful)
        if options.legend and (entries := entries + marks * (k == 0)):
            legend_below(panel, entries)


def _mesh(ax: Axes, part: Part, values: Any, **colouring: Any) -> Any:
    grid = part.sheet.grid
    edges = style.cell_edges(grid.c), style.cell_edges(grid.levels)
    return ax.pcolormesh(*edges, values.T, rasterized=True, **colouring)


def _draw_grades(ax: Axes, part: Part, name: str) -> list[Artist]:
    """How sure each point is, with the share of the points in view."""
    grades = trust.grades(part.sheet)
    if name == "settled":
        grades["settled"] |= grades.pop("proved")
    values = np.select(list(grades.values()), list(range(len(grades))), np.nan)
    shades = colors.ListedColormap([GRADE_COLOURS[grade] for grade in grades])
    _mesh(ax, part, values, cmap=shades, vmin=-0.5, vmax=len(grades) - 0.5)
    entries: list[Artist] = []
    for grade, mask in grades.items():
        shown = part.pick(mask)
        label = f"{grade}: {shown.sum():,} of {shown.size:,}"
        entries.append(Patch(label=label, fc=GRADE_COLOURS[grade], ec="0.5", linewidth=0.4))
    return entries


def _draw_values(ax: Axes, part: Part, name: str) -> list[Artist]:
    sheet, stored = part.sheet, part.sheet.points[name]
    absent = ~trust.has_network(sheet) & (name != "status") | (stored < 0) & (name == "dimension")
    values: Any = np.ma.masked_invalid(np.ma.array(stored, mask=absent, dtype=float))
    shown = np.ma.compressed(part.pick(values))
    low, high = (shown.min(), shown.max()) if len(shown) else (None, None)
    counted = stored.dtype.kind != "f"
    wide = low is not None and not counted and 0 < LOG_COLOURS * low < high
    norm = colors.LogNorm if wide and name not in ("gap", "bound") else colors.Normalize
    # Without its darkest end, on which black boundaries would vanish.
    pale = colors.ListedColormap(colormaps["viridis"](np.linspace(0.25, 1, 256)))
    mesh = _mesh(ax, part, values, norm=norm(low, high), cmap=pale)
    ticks = ticker.MaxNLocator(integer=True) if counted else None
    ax.figure.colorbar(mesh, ax=ax, label=quantity_label(name), ticks=ticks, pad=0.02)
    family = trust.in_family(sheet)
    if name not in trust.OF_ONE_MEMBER or not part.pick(family).any():
        return []
    ax.add_artist(PathPatch(union(cells(sheet, family)), **FAMILY)).set_in_layout(False)
    return [family_entry()]
