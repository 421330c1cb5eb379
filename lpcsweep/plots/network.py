"""One network: its matrix of weights and their rules, beside a graph or a histogram."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from lpcsweep.errors import InputError
from lpcsweep.model.family import Uniform
from lpcsweep.model.order import excitatory
from lpcsweep.model.problem import Array
from lpcsweep.model.wiring import Wiring
from lpcsweep.plots import style
from lpcsweep.plots.doubts import UNSURE
from lpcsweep.plots.names import plain
from lpcsweep.plots.options import Options
from lpcsweep.plots.outputs import draw_outputs
from lpcsweep.plots.style import Style
from lpcsweep.plots.weights import (
    MOST_NAMED,
    MOST_NUMBERS,
    draw_histogram,
    draw_matrix,
    draw_rules,
    full_scale,
    rule_key,
)
from lpcsweep.results.selection import Part
from lpcsweep.results.trust import UNSETTLED, doubts, in_family
from lpcsweep.settings import Grid

OUTPUTS_HEIGHT = 1.9  # inches
WEAK_LINK = 0.1  # as in the paper, links under this share of the largest are left out
MOST_LINKS = 150  # more would hide one another
ALIKE = 0.25  # units whose weights differ by less than this share of the largest are grouped
LINKS: dict[str, Style] = {
    "inhibition": {"color": "#B2182B", "linestyle": "-"},
    "excitation": {"color": "#2166AC", "linestyle": (0, (4, 2.5))},
}
UNITS = {"inhibitory unit": "#FDDBC7", "excitatory unit": "#D1E5F0"}


def network_size(grid: Grid, wiring: Wiring) -> tuple[float, float]:
    """Width and height in inches."""
    below = OUTPUTS_HEIGHT * _has_outputs(grid)
    if grid.n <= MOST_NUMBERS:
        return 7.2, (3.8 if wiring.is_even(grid.n) else 4.2) + below
    return 10.0 if wiring.is_even(grid.n) else 13.0, 5.0 + below


def _has_outputs(grid: Grid) -> bool:
    return grid.signal is not None and grid.family.kind.sees_signal


def draw_network(ax: Axes, part: Part, options: Options) -> None:
    sheet, grid, wiring = part.sheet, part.sheet.grid, options.wiring
    point, n = (part.lines[0], part.indices[0]), grid.n
    doubtful = doubts(sheet)
    for doubt, reason in (("failed", "the search failed"), ("pending", "it is not computed yet")):
        if doubtful[doubt][point]:
            raise InputError(f"no network at {grid.axis}={grid.levels[point[1]]:.6g}: {reason}")
    W, order, even = sheet.points["W"][point], list(range(n)), wiring.is_even(n)
    # With the user's own C or rules, the order of the units means something.
    alike = isinstance(grid.family, Uniform) or (_has_outputs(grid) and grid.family.even)
    if alike and even and n <= MOST_NAMED:
        order = grouped_order(W)
    names = [plain(grid.units[k]) if grid.units else str(k + 1) for k in order]
    if _has_outputs(grid):
        ax, below = _with_row_below(ax)
        draw_outputs(below, grid.energy(point[0]), W, order, names)
    W = W[np.ix_(order, order)]
    count = 2 if even or n <= MOST_NUMBERS else 3
    shape = (1, count) if ax.bbox.width > ax.bbox.height else (count, 1)
    matrix, *between, last = style.split(ax, *shape)
    draw_matrix(matrix, W, names, None if even else wiring.rules(n))
    for panel in between:
        draw_rules(panel, wiring.rules(n), names)
    if n > MOST_NAMED:
        draw_histogram(last, W[wiring.present(n)])
    else:
        dale = wiring.excitatory
        kinds = excitatory(W) if dale is None else np.isin(np.array(order) + 1, dale)
        _draw_graph(last, W, names, kinds, options.legend)
    matrix.set_title(options.title, loc="left")

    notes = []
    if not even and n <= MOST_NUMBERS:
        notes.append((rule_key(wiring.rules(n)), "black"))
    if in_family(sheet)[point]:
        dimension = sheet.points["dimension"][point]
        whole = f"one member of a {dimension}-dimensional family of equally good $W$"
        # Without a legend the view is a small panel, which a long note would crush.
        notes.append((whole if options.legend else "one member of a family", "black"))
    if doubtful[UNSETTLED][point]:
        notes.append(("unsettled: a better network may exist", UNSURE))
    _write_under(matrix, notes)


def _with_row_below(ax: Axes) -> tuple[Axes, Axes]:
    if (place := ax.get_subplotspec()) is None:
        raise ValueError("this view has several panels, so `ax` must be a subplot or a subfigure")
    holder, rows = ax.figure, place.subgridspec(2, 1, height_ratios=(5, 2))
    ax.remove()
    return holder.add_subplot(rows[0]), holder.add_subplot(rows[1])


def _write_under(ax: Axes, notes: list[tuple[str, str]]) -> None:
    above: Artist = ax.xaxis.label
    for text, colour in notes:
        look: Style = {"textcoords": "offset points", "ha": "center", "va": "top", "size": 8}
        above = ax.annotate(text, (0.5, 0), (0, -4), xycoords=above, color=colour, **look)


def grouped_order(W: Array) -> list[int]:
    """Excitatory units first; each is followed by one like it, or by its strongest target."""
    order: list[int] = []
    kinds = excitatory(W)
    for group in (np.flatnonzero(kinds).tolist(), np.flatnonzero(~kinds).tolist()):
        while group:
            order.append(_follower(W, order[-1], group) if order else group[0])
            group.remove(order[-1])
    return order


def _follower(W: Array, unit: int, choices: list[int]) -> int:
    def unlikeness(other: int) -> float:
        differences = np.abs([W[unit] - W[other], W[:, unit] - W[:, other]])
        differences[:, [unit, other]] = 0
        return float(differences.max())

    nearest = min(choices, key=unlikeness)
    if unlikeness(nearest) <= ALIKE * np.abs(W).max():
        return nearest
    return max(choices, key=lambda other: W[other, unit])


def _draw_graph(ax: Axes, W: Array, names: list[str], kinds: np.ndarray, legend: bool) -> None:
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(W)) / len(W)
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    nodes = _draw_nodes(ax, places, names, kinds)
    strength = np.abs(W) / full_scale(W)
    least = max(WEAK_LINK, np.sort(strength, axis=None)[-MOST_LINKS - 1 :][0])
    links = np.argwhere(strength >= least)
    for i, j in sorted(links.tolist(), key=lambda link: strength[tuple(link)]):
        arrow = FancyArrowPatch(
            places[j],
            places[i],
            patchA=nodes[j],
            patchB=nodes[i],
            arrowstyle="-|>",
            mutation_scale=5 + 5 * strength[i, j],
            connectionstyle="arc3,rad=0.12",
            linewidth=(0.5 + 1.3 * strength[i, j]) * min(1, 7 / len(W)),
            **LINKS["inhibition" if W[i, j] > 0 else "excitation"],
        )
        ax.add_artist(arrow)
    ax.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect="equal")
    ax.set_axis_off()
    if legend:
        node: Style = {"marker": "o", "ms": 7, "mec": "black", "mew": 0.7, "linestyle": ""}
        hidden = np.any((strength > 0) & (strength < least))
        ax.legend(
            handles=[Line2D([], [], label=name, **line) for name, line in LINKS.items()]
            + [Line2D([], [], label=name, mfc=fill, **node) for name, fill in UNITS.items()],
            title=f"links under {least:.0%} of the largest left out" if hidden else None,
            title_fontsize=7,
            loc="upper center",
            bbox_to_anchor=(0.5, 0.02),
            ncols=2,
        )


def _draw_nodes(ax: Axes, places: Array, names: list[str], kinds: np.ndarray) -> list[Circle]:
    radius, inside = min(0.16, 2 / len(places)), max(map(len, names)) <= 2
    size, nodes = min(9, 150 / len(places)), []
    for place, name, excites in zip(places, names, kinds, strict=True):
        fill = UNITS["excitatory unit" if excites else "inhibitory unit"]
        nodes.append(Circle(place, radius, facecolor=fill, edgecolor="black", lw=0.7, zorder=3))
        ax.add_artist(nodes[-1])
        if inside:
            ax.text(place[0], place[1], name, ha="center", va="center_baseline", size=size)
        else:
            side = ("right", "center", "left")[1 + int(np.sign(place[0].round(1)))]
            x, y = place * (1.1 + radius)
            ax.text(x, y, name, ha=side, va="center", size=size)
    return nodes
