"""The (c, level) plane: filled phases, or one quantity as a heat map."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import colormaps, colors, patches, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path

from lpcsweep.model.problem import Array
from lpcsweep.plots import style
from lpcsweep.plots.labels import Labeller, is_visible, legend_keys
from lpcsweep.plots.names import (
    check_quantity,
    gloss,
    in_order,
    is_greek,
    phase_colour,
    phase_label,
    quantity_label,
)
from lpcsweep.plots.style import ALARM, BOUNDARY_STYLES, Options, Style
from lpcsweep.results import UNRESOLVED, Patch, Sheet, Status
from lpcsweep.results.selection import Part, level_of

SPECIAL_MARKERS: dict[str, Style] = {
    "tricritical": {"marker": "*", "ms": 11},
    "triple": {"marker": "^", "ms": 5.5},
    "end": {"marker": "s", "ms": 4.2},
    "critical": {"marker": "o", "ms": 5, "mfc": "black"},
    "multicritical": {"marker": "D", "ms": 4},
    UNRESOLVED: {"marker": "X", "ms": 6, "mec": ALARM},
}
LOG_COLOURS = 50  # a positive quantity that spans more than this factor gets a log colour scale


def draw_phases(ax: Axes, part: Part, options: Options) -> None:
    """Filled and labelled regions, with their boundaries and special points."""
    _frame(ax, part, options)
    regions = {p: path for p, path in _regions(part.sheet).items() if is_visible(ax, path)}
    for phase, path in regions.items():
        # A hairline edge in the same colour closes the seams that some PDF viewers show.
        region = patches.PathPatch(path, snap=False, **phase_fill(phase))
        region.set_linewidth(0 if phase == UNRESOLVED else 0.2)
        ax.add_artist(region).set_in_layout(False)
    lines = _draw_boundaries(ax, part) + _draw_points(ax, part)
    keys = legend_keys(list(regions))

    def legend(numbered: bool) -> None:
        if options.legend:
            entries = [phase_entry(p, keys[p] if numbered else None) for p in regions]
            style.side_legend(ax, entries + lines)

    # Labels need the panel's final size, which depends on the legend, and the legend is
    # numbered only if the labels are.
    legend(numbered=True)
    root = ax.figure.figure
    if engine := root.get_layout_engine():
        engine.execute(root)
    labeller = Labeller(ax)
    labeller.avoid([(point.c, point.level) for point in part.special_points()])
    legend(labeller.label(regions, keys if options.legend else _full_names(keys)))


def draw_map(ax: Axes, part: Part, options: Options) -> None:
    """Stored quantities as heat maps, under the phase boundaries."""
    sheet, names = part.sheet, options.quantities or ("E",)
    for name in names:
        check_quantity(name, (key for key in sheet.points if key not in ("W", "phase")))
    for k, (panel, name) in enumerate(zip(style.split(ax, 1, len(names)), names, strict=True)):
        _frame(panel, part, options)
        _draw_mesh(panel, part, name)
        lines = _draw_boundaries(panel, part) + _draw_points(panel, part)
        if options.legend and lines and k == 0:
            panel.legend(handles=lines, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3)


def phase_fill(phase: str) -> Style:
    if phase == UNRESOLVED:
        return {"facecolor": "white", "edgecolor": ALARM, "hatch": "////"}
    return {"facecolor": phase_colour(phase), "edgecolor": phase_colour(phase)}


def phase_entry(phase: str, key: str | None = None) -> Artist:
    """A phase's line in a legend."""
    label = phase_label(phase)
    if is_greek(phase):
        label = f"{label}: {gloss(phase)}"
    elif key is not None:
        label = f"{key}: {label}"
    return patches.Patch(label=label, linewidth=0, **phase_fill(phase))


def boundary_entries(names: set[str], **changes: Any) -> list[Artist]:
    lines: dict[str, Style] = {name: line | changes for name, line in BOUNDARY_STYLES.items()}
    return [Line2D([], [], label=name, **line) for name, line in lines.items() if name in names]


def _full_names(keys: dict[str, str]) -> dict[str, str]:
    return {phase: phase_label(phase) for phase in keys}


def _frame(ax: Axes, part: Part, options: Options) -> None:
    grid = part.sheet.grid
    limits = style.visible(grid.levels, part.level_window)
    ax.set_yscale(style.choose_scale(grid.axis, grid.levels, limits, options.scale))
    ax.set(xlim=style.visible(grid.c, part.c_window), ylim=limits, title=options.title)
    ax.set(xlabel=quantity_label("c"), ylabel=quantity_label(grid.axis))
    if ax.get_yscale() == "log":
        style.plain_log_ticks(ax.yaxis, limits)


def _cell_edges(values: Array) -> Array:
    return np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])


def _cells(sheet: Sheet) -> list[Patch]:
    """A rectangle around each named grid point, for a sheet that has no patches yet."""
    c, level, names = _cell_edges(sheet.grid.c), _cell_edges(sheet.grid.levels), list(sheet.phases)
    return [
        Patch(names[k], np.column_stack([c[[i, i + 1, i + 1, i]], level[[j, j, j + 1, j + 1]]]))
        for (i, j), k in np.ndenumerate(sheet.points["phase"])
        if k >= 0
    ]


def _regions(sheet: Sheet) -> dict[str, Path]:
    """One compound path for each phase, so that no seams show between its patches."""
    polygons = defaultdict(list)
    for patch in sheet.patches or _cells(sheet):
        polygons[patch.phase].append(Path(np.vstack([patch.points, patch.points[0]]), closed=True))
    return {phase: Path.make_compound_path(*polygons[phase]) for phase in in_order(polygons)}


def _draw_mesh(ax: Axes, part: Part, name: str) -> None:
    grid, points = part.sheet.grid, part.sheet.points
    absent = np.isin(points["status"], (Status.FAILED, Status.PENDING)) & (name != "status")
    values: Any = np.ma.masked_invalid(np.ma.array(points[name], mask=absent, dtype=float))
    shown = values[np.ix_(part.lines, part.indices)].compressed()
    low, high = (shown.min(), shown.max()) if len(shown) else (None, None)
    counted = points[name].dtype.kind != "f"
    wide = low is not None and not counted and 0 < LOG_COLOURS * low < high and name != "gap"
    mesh = ax.pcolormesh(
        _cell_edges(grid.c),
        _cell_edges(grid.levels),
        values.T,
        norm=(colors.LogNorm if wide else colors.Normalize)(low, high),
        cmap=_pale_viridis(),
        rasterized=True,
    )
    ticks = ticker.MaxNLocator(integer=True) if counted else None
    ax.figure.colorbar(mesh, ax=ax, label=quantity_label(name), ticks=ticks, pad=0.02)


def _pale_viridis() -> colors.Colormap:
    """Without its darkest end, on which black boundaries would vanish."""
    return colors.ListedColormap(colormaps["viridis"](np.linspace(0.25, 1, 256)))


def _draw_boundaries(ax: Axes, part: Part) -> list[Artist]:
    sheet, seen = part.sheet, set()
    for boundary in sheet.boundaries:
        name = style.boundary_name(boundary.kind, boundary.cause)
        ax.plot(*boundary.points.T, zorder=3, solid_capstyle="round", **BOUNDARY_STYLES[name])
        if Path(boundary.points).intersects_bbox(ax.viewLim, filled=False):
            seen.add(name)
    entries = boundary_entries(seen)
    doubtful = [(t.c, level_of(sheet, t)) for t in part.transitions() if t.kind == UNRESOLVED]
    if doubtful:
        marker: Style = {"marker": "$?$", "ms": 5, "mew": 0.2, "color": ALARM, "ls": ""}
        entries += ax.plot(*np.transpose(doubtful), label="not located", zorder=5, **marker)
    return entries


def _draw_points(ax: Axes, part: Part) -> list[Artist]:
    """Special points, and grid points that cannot be trusted."""
    entries: list[Artist] = []
    special = part.special_points()
    for kind in sorted({point.kind for point in special}):
        places = np.array([(point.c, point.level) for point in special if point.kind == kind])
        marker: Style = {"mfc": "white", "mec": "black", "mew": 0.8, "ls": "", "zorder": 4}
        label = f"{kind} junction" if kind == UNRESOLVED else f"{kind} point"
        entries += ax.plot(*places.T, label=label, **(marker | SPECIAL_MARKERS[kind]))
    grid = part.sheet.grid
    c, levels = grid.c[list(part.lines)], grid.levels[list(part.indices)]
    statuses = part.sheet.points["status"][np.ix_(part.lines, part.indices)]
    for status in style.STATUS_STYLES:
        i, j = np.nonzero(statuses == status)
        entries += style.mark_status(ax, status, c[i], levels[j])
    return entries
