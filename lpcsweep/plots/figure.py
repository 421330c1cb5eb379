"""Choose a view of some results, draw it, and write it to a file."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from lpcsweep.disk import replacing
from lpcsweep.errors import InputError
from lpcsweep.model.problem import DEFAULT_FLOOR
from lpcsweep.plots.curves import default_quantities, draw_curves
from lpcsweep.plots.entropy import draw_entropy
from lpcsweep.plots.hollows import draw_hollows
from lpcsweep.plots.names import line_label, phase_label
from lpcsweep.plots.network import draw_network
from lpcsweep.plots.plane import draw_map, draw_phases
from lpcsweep.plots.strips import cuts_of, draw_strips
from lpcsweep.plots.style import Options, Scale, new_figure, plot_style
from lpcsweep.plots.views import MOST_PANELS, choose_view, spans_levels, spans_plane
from lpcsweep.results import Results, Status
from lpcsweep.results.selection import Part, Selection, Window, select

# Without these, the date would make each file differ from the last.
FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}
PAINTERS: dict[str, Callable[[Axes, Part, Options], None]] = {
    "phases": draw_phases,
    "strips": draw_strips,
    "map": draw_map,
    "curves": draw_curves,
    "entropy": draw_entropy,
    "tangents": draw_hollows,
    "network": draw_network,
}


def draw(
    results: Results,
    view: str = "auto",
    *,
    N: int | None = None,
    c: float | Sequence[float] = (),
    matrix: str | Sequence[str] = (),
    T: float | None = None,
    S: float | None = None,
    quantity: str | Sequence[str] = (),
    c_range: Window | None = None,
    T_range: Window | None = None,
    S_range: Window | None = None,
    scale: Scale | None = None,
    metastable: Sequence[str] | None = None,
    legend: bool = True,
    title: str | None = None,
    ax: Axes | SubFigure | None = None,
) -> Figure:
    """Draw results, with a panel for each size N.

    `view` is "phases", "map", "curves", "entropy", "tangents" or "network"; "auto" picks what fits
    what N, c, matrix, T and S leave of the grid. These snap to the nearest grid value, and the
    ranges zoom. `quantity` names what a map or the curves show, and `metastable` the only
    phases whose metastable branches they show. With `ax`, draws there: a view of several panels
    replaces that Axes by them.
    """
    matrices, quantities = _names(matrix), _names(quantity)
    rivals = None if metastable is None else _names(metastable)
    lines = np.atleast_1d(c).tolist()
    parts = select(results, Selection(N, lines, matrices, T, S, c_range, T_range, S_range))
    if scale not in (None, "log", "linear"):
        raise InputError(f"scale must be log or linear, not {scale!r}")
    painters = [_painter(part, choose_view(part, view, bool(quantities))) for part in parts]
    with plot_style():
        sizes = [_size(p, painter, quantities) for p, painter in zip(parts, painters, strict=True)]
        panels = _panels(ax, sizes)
        figure = panels[0].figure.figure
        for panel, part, painter in zip(panels, parts, painters, strict=True):
            heading = _title(results, part, painter) if title is None else title
            PAINTERS[painter](panel, part, Options(quantities, scale, legend, heading, rivals))
    return figure


def save(figure: Figure, path: Path | str) -> None:
    """Write a PNG, PDF or SVG file, which appears only when it is whole."""
    path = Path(path)
    kind = figure_format(path)
    with plot_style(), replacing(path) as temporary:
        figure.savefig(temporary, format=kind, metadata=FORMATS[kind], bbox_inches="tight")


def figure_format(path: Path) -> str:
    kind = path.suffix[1:].lower()
    if kind not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in .png, .pdf or .svg")
    return kind


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _painter(part: Part, view: str) -> str:
    return "strips" if view == "phases" and not spans_plane(part) else view


def _size(part: Part, painter: str, quantities: tuple[str, ...]) -> tuple[float, float]:
    """Width and height in inches."""
    if painter == "curves":
        return 7.2, max(4.2, 0.8 + 1.5 * len(quantities or default_quantities(part)))
    if painter == "strips":
        return 8.0, min(10.0, max(3.0, 1.2 + 0.35 * len(cuts_of(part))))
    if painter == "map":
        return 6.4 * max(1, len(quantities)), 5.4
    if painter == "network":
        return (7.2, 3.8) if part.sheet.grid.n <= 10 else (10.0, 5.0)
    if painter == "phases":
        # The legend of many long names cannot wrap them, and needs room of its own.
        shown = {patch.phase for patch in part.sheet.patches}
        longest = max(map(len, shown), default=0)
        legend = 0.06 * max(0, longest - 20) * (1 + len(shown) // 20) if len(shown) > 7 else 0
        return 7.2 + legend, 5.2
    return 6.4, 4.6


def _panels(target: Axes | SubFigure | None, sizes: list[tuple[float, float]]) -> list[Axes]:
    if isinstance(target, Axes):
        if len(sizes) > 1:
            raise InputError("these results hold several sizes; choose one N to draw on an Axes")
        return [target]
    if len(sizes) > MOST_PANELS:
        raise InputError(f"{len(sizes)} sizes are too many for one figure; choose one N")
    columns = math.ceil(math.sqrt(len(sizes)))
    rows = math.ceil(len(sizes) / columns)
    width, height = np.max(sizes, axis=0)
    holder = target or new_figure(columns * width, rows * height)
    if len(sizes) == 1:
        return [holder.add_subplot()]
    cells = holder.add_gridspec(rows, columns)
    return [holder.add_subfigure(cells[k]).add_subplot() for k in range(len(sizes))]


def _title(results: Results, part: Part, painter: str) -> str:
    sheet, grid = part.sheet, part.sheet.grid
    words = [f"$N$ = {grid.n}"]
    if len(part.lines) == 1 and not spans_plane(part):
        words.append(line_label(sheet, part.lines[0]))
    if not spans_levels(part):
        words.append(f"${grid.axis}$ = {grid.levels[part.indices[0]]:.6g}")
    if results.config.settings.wiring.nonnegative:
        words.append("non-negative")
    if results.config.settings.floor != DEFAULT_FLOOR:
        words.append(f"floor {results.config.settings.floor:g}")
    title = ", ".join(words)
    if painter == "network":
        point = part.lines[0], part.indices[0]
        if (phase := sheet.points["phase"][point]) >= 0:
            title += f": {phase_label(list(sheet.phases)[phase])}"
        if sheet.points["status"][point] == Status.UNRESOLVED:
            title += " (unresolved)"
    return title if results.complete else f"{title} (sweep unfinished)"
