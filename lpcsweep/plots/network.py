"""One network, as its matrix of weights and as a graph."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from lpcsweep.errors import InputError
from lpcsweep.model.order import excitatory
from lpcsweep.model.problem import Array
from lpcsweep.plots import style
from lpcsweep.plots.names import plain, quantity_label
from lpcsweep.plots.style import Options, Style
from lpcsweep.results import Status
from lpcsweep.results.selection import Part

WEAK_LINK = 0.1  # as in the paper, links under this share of the largest are left out
MOST_LINKS = 150  # more would hide one another
MOST_NUMBERS = 10  # the largest N whose weights fit in the cells as text
ALIKE = 0.25  # units whose weights differ by less than this share of the largest are grouped
LINKS: dict[str, Style] = {
    "inhibition": {"color": "#B2182B", "linestyle": "-"},
    "excitation": {"color": "#2166AC", "linestyle": (0, (4, 2.5))},
}


def draw_network(ax: Axes, part: Part, options: Options) -> None:
    grid, point = part.sheet.grid, (part.lines[0], part.indices[0])
    status = Status(part.sheet.points["status"][point])
    if status in (Status.FAILED, Status.PENDING):
        reason = "the search failed" if status == Status.FAILED else "it is not computed yet"
        raise InputError(f"no network at {grid.axis}={grid.levels[point[1]]:.6g}: {reason}")
    W = part.sheet.points["W"][point]
    # With the user's own C, the order of the units means something.
    order = grouped_order(W) if grid.matrices is None else list(range(grid.n))
    names = [plain(grid.units[k]) if grid.units else str(k + 1) for k in order]
    matrix, graph = style.split(ax, *((1, 2) if ax.bbox.width > ax.bbox.height else (2, 1)))
    _draw_matrix(matrix, W[np.ix_(order, order)], names)
    _draw_graph(graph, W[np.ix_(order, order)], names, options.legend)
    matrix.set_title(options.title, loc="left")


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


def _draw_matrix(ax: Axes, W: Array, names: list[str]) -> None:
    n, largest = len(W), np.abs(W).max() or 1.0
    mesh = ax.pcolormesh(*[np.arange(n + 1) - 0.5] * 2, W, cmap="RdBu_r")
    mesh.set_clim(-largest, largest)
    size, wordy = min(8, 200 / n), max(map(len, names)) > 2
    ax.set_xticks(range(n), names, size=size, rotation=90 if wordy else 0)
    ax.set_yticks(range(n), names, size=size)
    ax.set(xlabel="from unit $j$", ylabel="to unit $i$", aspect="equal", ylim=(n - 0.5, -0.5))
    ax.tick_params(length=0)
    if n > MOST_NUMBERS:
        ax.figure.colorbar(mesh, ax=ax, label=quantity_label("W"), shrink=0.8)
        return
    cell = min(np.array(ax.bbox.size)) * 72 / ax.figure.dpi / n  # points
    for (i, j), weight in np.ndenumerate(W):
        text = f"{weight:z.2f}".replace("-", "\N{MINUS SIGN}") if weight else "0"
        colour = "white" if abs(weight) > 0.6 * largest else "black"
        if i != j:
            ax.text(j, i, text, ha="center", va="center", color=colour, size=min(9, cell / 3.2))


def _draw_graph(ax: Axes, W: Array, names: list[str], legend: bool) -> None:
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(W)) / len(W)
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    nodes = _draw_nodes(ax, places, names, excitatory(W))
    strength = np.abs(W) / (np.abs(W).max() or 1.0)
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
        hidden = np.any((strength > 0) & (strength < least))
        ax.legend(
            handles=[Line2D([], [], label=name, **line) for name, line in LINKS.items()],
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
        fill = "#D1E5F0" if excites else "#FDDBC7"
        nodes.append(Circle(place, radius, facecolor=fill, edgecolor="black", lw=0.7, zorder=3))
        ax.add_artist(nodes[-1])
        if inside:
            ax.text(place[0], place[1], name, ha="center", va="center_baseline", size=size)
        else:
            side = ("right", "center", "left")[1 + int(np.sign(place[0].round(1)))]
            x, y = place * (1.1 + radius)
            ax.text(x, y, name, ha=side, va="center", size=size)
    return nodes
