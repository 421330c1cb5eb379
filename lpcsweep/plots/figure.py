"""Choose a view of some results, draw it, and write it to a file."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from lpcsweep.disk import replacing
from lpcsweep.errors import InputError
from lpcsweep.model.problem import DEFAULT_FLOOR
from lpcsweep.model.wiring import Wiring
from lpcsweep.plots.curves import default_quantities, draw_curves
from lpcsweep.plots.entropy import draw_entropy
from lpcsweep.plots.fonts import fonts_for
from lpcsweep.plots.hollows import draw_hollows
from lpcsweep.plots.labels import CROWDED
from lpcsweep.plots.legends import LEGEND_ROWS, Palette
from lpcsweep.plots.maps import draw_map
from lpcsweep.plots.names import energy_words, line_label, phase_label, plain
from lpcsweep.plots.network import draw_network, network_size
from lpcsweep.plots.options import Options
from lpcsweep.plots.plane import draw_phases
from lpcsweep.plots.strips import cuts_of, draw_strips
from lpcsweep.plots.style import Scale, new_figure, plot_style
from lpcsweep.plots.views import MOST_PANELS, choose_view
from lpcsweep.results import UNRESOLVED, Results, hiding
from lpcsweep.results.regions import regions_in
from lpcsweep.results.selection import Part, Selection, Window, blend_name, select
from lpcsweep.results.trust import doubts

TITLE_WIDTH = 70  # characters on one line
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
    hide: str | Sequence[str] = (),
    legend: bool = True,
    title: str | None = None,
    ax: Axes | SubFigure | None = None,
) -> Figure:
    """Draw results, with a panel for each size N.

    `view` is "phases", "map", "curves", "entropy", "tangents" or "network"; "auto" picks what fits
    what N, c, matrix, T and S leave of the grid. These snap to the nearest grid value, and the
    ranges zoom. `quantity` names what a map or the curves show, and `metastable` the only
    phases whose metastable branches they show. `hide` names causes, such as "zero-weight", whose
    kinks are left out. With `ax`, draws there: a view of several panels replaces that Axes by them.
    """
    matrices, quantities = _names(matrix), _names(quantity)
    rivals = None if metastable is None else _names(metastable)
    causes = hiding.read_causes(hide)
    results = hiding.hide(results, causes)
    lines = np.atleast_1d(c).tolist()
    parts = select(results, Selection(N, lines, matrices, T, S, c_range, T_range, S_range))
    if scale not in (None, "log", "linear"):
        raise InputError(f"scale must be log or linear, not {scale!r}")
    painters = [_painter(part, choose_view(part, view, bool(quantities))) for part in parts]
    wiring = results.config.settings.wiring
    with plot_style(), fonts_for(parts, title) as (parts, title):
        sizes = [
            _size(p, painter, quantities, wiring)
            for p, painter in zip(parts, painters, strict=True)
        ]
        panels = _panels(ax, sizes)
        figure = panels[0].figure.figure
        for panel, part, painter in zip(panels, parts, painters, strict=True):
            heading = _title(results, part, painter, causes) if title is None else title
            options = Options(
                Palette(part.sheet), wiring, quantities, scale, legend, heading, rivals
            )
            PAINTERS[painter](panel, part, options)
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
    return "strips" if view == "phases" and not part.spans_plane else view


def _size(
    part: Part, painter: str, quantities: tuple[str, ...], wiring: Wiring
) -> tuple[float, float]:
    """Width and height in inches."""
    if painter == "curves":
        return 7.2, max(4.2, 0.8 + 1.5 * len(quantities or default_quantities(part)))
    if painter == "strips":
        legend = 0.17 * min(LEGEND_ROWS, 2 * len(regions_in(part)))
        return 8.0, min(10.0, max(3.0, 1.2 + max(legend, 0.35 * len(cuts_of(part)))))
    if painter == "map":
        return 6.4 * max(1, len(quantities)), 5.4
    if painter == "network":
        return network_size(part.sheet.grid, wiring)
    if painter == "phases":
        return (7.2, 5.2) if len(regions_in(part)) <= CROWDED else (9.0, 6.8)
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


def _title(results: Results, part: Part, painter: str, hidden: tuple[str, ...]) -> str:
    sheet, grid = part.sheet, part.sheet.grid
    words = [f"$N$ = {grid.n}"]
    if len(part.lines) == 1 and not part.spans_plane:
        words.append(line_label(sheet, part.lines[0]))
    if not part.spans_levels:
        words.append(f"${grid.axis}$ = {grid.levels[part.indices[0]]:.6g}")
    if name := blend_name(sheet):
        words.append(f"blend of {plain(name)}")
    words += energy_words(sheet)
    settings = results.config.settings
    words += filter(None, [settings.wiring.describe()])
    if settings.floor != DEFAULT_FLOOR:
        words.append(f"floor {settings.floor:g}")
    notes = [] if results.complete else ["sweep unfinished"]
    notes += [hiding.hidden_note(hidden)] * bool(hidden)
    pieces = [f"{word}," for word in words[:-1]] + words[-1:]
    if painter == "network":
        point = part.lines[0], part.indices[0]
        phase = str(sheet.phase_names(sheet.points["phase"][point]))
        if doubts(sheet)[UNRESOLVED][point] and phase != UNRESOLVED:
            notes.append(UNRESOLVED)
        if phase:
            pieces[-1:] = [f"{pieces[-1]}:", phase_label(phase)]
    return _filled(pieces + [f"({', '.join(notes)})"] * bool(notes))


def _filled(pieces: list[str]) -> str:
    """Lines that break only between the pieces, and so never inside mathematics."""
    lines = pieces[:1]
    for piece in pieces[1:]:
        if len(re.sub(r"[$_{}]|\\[a-z]+", "", lines[-1] + piece)) < TITLE_WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(piece)
    return "\n".join(lines)
