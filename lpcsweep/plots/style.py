"""What all figures share: type sizes, line styles, axes and legends."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib import rcsetup, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from lpcsweep.model.problem import Array
from lpcsweep.results import UNRESOLVED
from lpcsweep.results.selection import Window

Scale = Literal["log", "linear"]
Style = dict[str, Any]

ALARM = "#CC3311"  # kept for what is unresolved or has failed
# Okabe and Ito's colours, which colour-blind readers can tell apart, less the faint yellow.
LINE_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
SETTINGS: Any = {
    "axes.linewidth": 0.7,
    "axes.prop_cycle": rcsetup.cycler(color=LINE_COLOURS),
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "hatch.linewidth": 0.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.title_fontsize": 8,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "savefig.dpi": 200,
    "savefig.pad_inches": 0.05,
    "svg.hashsalt": "lpcsweep",  # the same results give the same file
    "text.parse_math": True,
    "text.usetex": False,  # TeX would run users' labels as code
}
BOUNDARY_STYLES: dict[str, Style] = {
    "jump": {"color": "black", "linestyle": "-", "linewidth": 1.4},
    "kink: symmetry change": {"color": "black", "linestyle": (0, (4, 2)), "linewidth": 1.1},
    "kink: floor": {"color": "black", "linestyle": (0, (1, 1.4)), "linewidth": 1.4},
    "kink: zero weight": {"color": "black", "linestyle": (0, (5, 1.5, 1, 1.5)), "linewidth": 0.9},
    "kink: other": {"color": "0.35", "linestyle": (0, (2, 2)), "linewidth": 0.9},
    "no transition": {"color": "0.5", "linestyle": "-", "linewidth": 0.4},
    "unresolved transition": {"color": ALARM, "linestyle": (0, (2, 1)), "linewidth": 1.6},
}


class Picture(Figure):
    """A figure that needs no display and that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=110, bbox_inches="tight")
        return buffer.getvalue()


@contextmanager
def plot_style() -> Iterator[None]:
    """Draw in the style of lpcsweep's own figures."""
    with matplotlib.rc_context(SETTINGS):
        yield


def new_figure(width: float, height: float) -> Figure:
    return Picture(figsize=(width, height), layout="constrained")


def line_colours(count: int) -> list[Any]:
    if count <= len(LINE_COLOURS):
        return list(LINE_COLOURS[:count])
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count)))


def boundary_name(kind: str, cause: str) -> str:
    """The key in BOUNDARY_STYLES."""
    if kind == "continuous":
        return f"kink: {cause}" if f"kink: {cause}" in BOUNDARY_STYLES else "kink: other"
    return {"discontinuous": "jump", "smooth": "no transition"}.get(
        kind, f"{UNRESOLVED} transition"
    )


def split(ax: Axes, rows: int, columns: int, **sharing: Any) -> list[Axes]:
    """Replace an Axes by a block of panels in the same place."""
    place = ax.get_subplotspec()
    if rows * columns == 1:
        return [ax]
    if place is None:
        raise ValueError("this view has several panels, so `ax` must be a subplot or a subfigure")
    ax.remove()
    return list(place.subgridspec(rows, columns).subplots(squeeze=False, **sharing).flat)


def settle_layout(ax: Axes) -> None:
    """Give the panels their final size now, for text that must fit into them."""
    root = ax.figure.figure
    if engine := root.get_layout_engine():
        engine.execute(root)


def visible(values: Array, window: Window | None) -> Window:
    """The stretch of an axis that both the grid and the window cover."""
    low, high = window or (values[0], values[-1])
    return float(max(low, values[0])), float(min(high, values[-1]))


def cell_edges(values: Array) -> Array:
    return np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])


def choose_scale(name: str, values: Array, limits: Window, wanted: Scale | None) -> Scale:
    """Only T can be logarithmic, and is so unasked where its grid is spaced more nearly so."""
    if name != "T":
        return "linear"
    if wanted is not None:
        return wanted
    if len(values) < 3 or limits[1] < 5 * limits[0]:
        return "linear"
    even, logarithmic = np.diff(values), np.diff(np.log(values))
    return "log" if logarithmic.std() / logarithmic.mean() < even.std() / even.mean() else "linear"


def plain_log_ticks(axis: Axis, limits: Window) -> None:
    """Write 0.02, 0.05, 0.1 where matplotlib would write only powers of ten."""
    ratio = limits[1] / limits[0]
    if ratio < 5:
        axis.set_major_locator(ticker.AutoLocator())
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if ratio < 2000 else (1,)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
