"""The (c, level) plane: filled phases, their boundaries and special points."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from lpcsweep.model.problem import Array
from lpcsweep.plots import style
from lpcsweep.plots.doubts import UNSURE, mark_points, mark_unsettled
from lpcsweep.plots.labels import Labeller
from lpcsweep.plots.legends import boundary_entries, phase_legend
from lpcsweep.plots.names import axis_label, phase_label
from lpcsweep.plots.options import Options
from lpcsweep.plots.style import ALARM, BOUNDARY_STYLES, Style
from lpcsweep.results import UNRESOLVED, Sheet, Transition
from lpcsweep.results.regions import in_order
from lpcsweep.results.selection import Part, level_of
from lpcsweep.results.trust import Mask, doubts

SPECIAL_MARKERS: dict[str, Style] = {
    "tricritical": {"marker": "*", "ms": 11},
    "triple": {"marker": "^", "ms": 5.5},
    "end": {"marker": "s", "ms": 4.2},
    "critical": {"marker": "o", "ms": 5, "mfc": "black"},
    "multicritical": {"marker": "D", "ms": 4},
    UNRESOLVED: {"marker": "X", "ms": 6, "mec": ALARM},
}
MANY_LINES = 40  # with more boundaries in view, they and their junctions are drawn finer
FINER = 0.65


def draw_phases(ax: Axes, part: Part, options: Options) -> None:
    """Filled and labelled regions, with their boundaries and special points."""
    frame_plane(ax, part, options)
    palette, regions = options.palette, _regions(part)
    for phase, path in regions.items():
        # A hairline edge in the same colour closes the seams that some PDF viewers show.
        region = PathPatch(path, snap=False, **palette.fill(phase))
        region.set_linewidth(0 if phase == UNRESOLVED else 0.2)
        ax.add_artist(region).set_in_layout(False)
    marks = draw_marks(ax, part, doubts(part.sheet))
    areas = Labeller(ax, palette).areas(regions)

    # Labels need the panel's final size, which depends on the legend, and the legend is
    # numbered only if the labels are.
    if options.legend:
        phase_legend(ax, palette, areas, marks, numbered=True)
    style.settle_layout(ax)
    labeller = Labeller(ax, palette)
    labeller.avoid([(point.c, point.level) for point in part.special_points()])
    keys = {phase: (palette.key if options.legend else phase_label)(phase) for phase in regions}
    if not labeller.label(regions, keys) and options.legend:
        phase_legend(ax, palette, areas, marks, numbered=False)


def frame_plane(ax: Axes, part: Part, options: Options) -> None:
    sheet, grid = part.sheet, part.sheet.grid
    limits = style.visible(grid.levels, part.level_window)
    ax.set_yscale(style.choose_scale(grid.axis, grid.levels, limits, options.scale))
    ax.set(xlim=style.visible(grid.c, part.c_window), ylim=limits, title=options.title)
    ax.set(xlabel=axis_label(sheet, "c"), ylabel=axis_label(sheet, grid.axis))
    if ax.get_yscale() == "log":
        style.plain_log_ticks(ax.yaxis, limits)


def draw_marks(ax: Axes, part: Part, doubtful: dict[str, Mask]) -> list[Artist]:
    """Boundaries, special points and what is in doubt; returns their legend entries."""
    scale = FINER if len(part.boundaries()) > MANY_LINES else 1
    entries = _draw_boundaries(ax, part, scale) + _draw_special_points(ax, part, scale)
    for doubt, mask in doubtful.items():
        entries += mark_points(ax, doubt, *part.where(mask))
    return entries


def cells(sheet: Sheet, mask: Mask) -> list[Array]:
    """A rectangle around each of some grid points."""
    c, level = style.cell_edges(sheet.grid.c), style.cell_edges(sheet.grid.levels)
    return [
        np.column_stack([c[[i, i + 1, i + 1, i]], level[[j, j, j + 1, j + 1]]])
        for i, j in np.argwhere(mask)
    ]


def union(polygons: Iterable[Array]) -> Path:
    """One compound path, so that no seams show between the polygons."""
    return Path.make_compound_path(*(Path(np.vstack([p, p[0]]), closed=True) for p in polygons))


def _regions(part: Part) -> dict[str, Path]:
    """The phases in view; from the grid alone, for a sheet that has no patches yet."""
    sheet, polygons = part.sheet, defaultdict(list)
    for patch in sheet.patches:
        polygons[patch.phase].append(patch.points)
    if not sheet.patches:
        for k, phase in enumerate(sheet.phases):
            polygons[phase] = cells(sheet, sheet.points["phase"] == k)
    return {p: union(polygons[p]) for p in in_order(polygons) if any(map(part.meets, polygons[p]))}


def _draw_boundaries(ax: Axes, part: Part, scale: float) -> list[Artist]:
    boundaries, seen = part.boundaries(), set()
    for boundary in boundaries:
        name = style.boundary_name(boundary.kind, boundary.cause)
        line = BOUNDARY_STYLES[name] | {"linewidth": scale * BOUNDARY_STYLES[name]["linewidth"]}
        ax.plot(*boundary.points.T, zorder=3, solid_capstyle="round", **line)
        seen.add(name)
    entries, cased = boundary_entries(seen), set()
    for boundary in boundaries:
        for stretch in boundary.unsettled_stretches():
            entries += mark_unsettled(ax, *stretch.T, zorder=2.5)
            cased.add(frozenset((boundary.first, boundary.second)))

    def mark(chosen: list[Transition], **marker: object) -> list[Artist]:
        places = [(t.c, level_of(part.sheet, t)) for t in chosen]
        look: Style = {"ls": "", "zorder": 5} | marker
        return list(ax.plot(*np.transpose(places), **look)) if places else []

    found = part.transitions()
    lost = [t for t in found if t.kind == UNRESOLVED]
    entries += mark(lost, label="not located", marker="$?$", ms=5, mew=0.2, color=ALARM)
    bare = [t for t in found if t.settled is False and frozenset((t.above, t.below)) not in cased]
    return entries + mark(bare, label="unsettled crossing", marker="o", mfc="none", mec=UNSURE)


def _draw_special_points(ax: Axes, part: Part, scale: float) -> list[Artist]:
    entries: list[Artist] = []
    special = part.special_points()
    for kind in sorted({point.kind for point in special}):
        places = np.array([(point.c, point.level) for point in special if point.kind == kind])
        marker: Style = {"mfc": "white", "mec": "black", "mew": 0.8 * scale, "ls": "", "zorder": 4}
        marker |= SPECIAL_MARKERS[kind] | {"ms": scale * SPECIAL_MARKERS[kind]["ms"]}
        label = f"{kind} junction" if kind == UNRESOLVED else f"{kind} point"
        entries += ax.plot(*places.T, label=label, **marker)
    return entries
