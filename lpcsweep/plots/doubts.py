"""The marks for what is in doubt, which are the same in every view."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from lpcsweep.model.problem import Array
from lpcsweep.plots.style import ALARM, Style

UNSURE = "#6A1FB5"  # kept for what is unsettled
POINT_STYLES: dict[str, Style] = {
    "unsettled": {
        "label": "unsettled point",
        "marker": "v",
        "color": UNSURE,
        "mfc": "white",
        "ms": 3.5,
    },
    "unresolved": {"label": "unresolved point", "marker": "o", "color": ALARM, "ms": 3.5},
    "failed": {"label": "failed point", "marker": "x", "color": ALARM, "ms": 4},
    "pending": {"label": "not computed yet", "marker": ".", "color": "0.6", "ms": 1.5},
}
FAMILY: Style = {"facecolor": "none", "edgecolor": "0.45", "hatch": "\\\\", "linewidth": 0}
MANY_POINTS = 400  # more marks than this are drawn smaller, or they would hide the diagram


def mark_points(ax: Axes, doubt: str, x: Array, y: Array, **style: Any) -> list[Artist]:
    """Mark points with one of the words of `trust.doubts`, and return their legend entry."""
    if not len(x):
        return []
    hollow: Style = {"mfc": "none", "mew": 0.8}
    style = hollow | POINT_STYLES[doubt] | style
    if len(x) > MANY_POINTS:
        style |= {"ms": min(style["ms"], 2), "mew": 0.4}
    return list(ax.plot(x, y, linestyle="", zorder=5, clip_on=False, **style))


def mark_unsettled(ax: Axes, x: ArrayLike, y: ArrayLike, **style: Any) -> list[Artist]:
    """A casing under a line, which leaves its dashes readable and shows on any colour."""
    casing: Style = {"color": "white", "linewidth": 3.2, "solid_capstyle": "butt"}
    casing["path_effects"] = [withStroke(linewidth=4.8, foreground=UNSURE)]
    ax.plot(x, y, scalex=False, scaley=False, **casing | style)
    return [Line2D([], [], label="unsettled transition", **casing)]


def family_entry() -> Artist:
    denser: Style = FAMILY | {"hatch": 2 * FAMILY["hatch"]}
    return Patch(label="one member of a family", **denser)
