"""A matrix of weights as a heat map, the rules on them, and a histogram of many."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from numpy.typing import NDArray

from lpcsweep.model.problem import Array
from lpcsweep.model.wiring import Rule
from lpcsweep.plots.legends import legend_below
from lpcsweep.plots.names import quantity_label

Rules = NDArray[np.int8]

MOST_NUMBERS = 10  # the largest N whose weights fit in the cells as text
MOST_NAMED = 64  # the largest N whose units can each be named, on an axis or in a graph
TYPICAL = 99.5  # above it, the percentile that ends the colour scale, lest a few bleach the rest
FAINT = 0.005
ABSENT = "#A6A6A6"
RULES = {
    Rule.AT_MOST_ZERO: ("$w \\leq 0$", "#92C5DE"),
    Rule.FREE: ("either sign", "#FFFFFF"),
    Rule.AT_LEAST_ZERO: ("$w \\geq 0$", "#F4A582"),
    Rule.ABSENT: ("no connection", ABSENT),
}
CORNERS: dict[int, str] = {Rule.AT_MOST_ZERO: "\N{MINUS SIGN}", Rule.AT_LEAST_ZERO: "+"}


def full_scale(W: Array) -> float:
    """The weight that is drawn the strongest. A small W whose cells all read 0.00 stays pale."""
    largest = float(np.abs(W).max())
    return largest if largest > FAINT * (len(W) <= MOST_NUMBERS) else 1.0


def draw_matrix(ax: Axes, W: Array, names: list[str], rules: Rules | None) -> None:
    """`rules` is None where all weights have the same one, which the title then names."""
    n, largest = len(W), full_scale(W)
    absent = np.zeros(W.shape, dtype=bool) if rules is None else rules == Rule.ABSENT
    limit = largest
    if n > MOST_NAMED and W.any():
        limit = np.percentile(np.abs(W[W != 0]), TYPICAL)
    colours = colormaps["RdBu_r"].with_extremes(bad=ABSENT)
    mesh = _draw_cells(
        ax, np.ma.array(W, mask=absent), names, cmap=colours, vmin=-limit, vmax=limit
    )
    if n > MOST_NUMBERS:
        ends = "both" if limit < largest else "neither"
        bar = ax.inset_axes((1.03, 0, 0.04, 1))
        ax.figure.colorbar(mesh, cax=bar, label=quantity_label("W"), extend=ends)
        return
    size = min(9, min(np.array(ax.bbox.size)) * 72 / ax.figure.dpi / n / 3.2)
    for i, j in np.argwhere(~absent & ~np.eye(n, dtype=bool)):
        text = f"{W[i, j]:z.2f}".replace("-", "\N{MINUS SIGN}") if W[i, j] else "0"
        colour = "white" if abs(W[i, j]) > 0.6 * largest else "black"
        ax.text(j + 1, i + 1, text, ha="center", va="center", color=colour, size=size)
        if rules is not None and (sign := CORNERS.get(rules[i, j])):
            ax.text(
                j + 0.56, i + 0.53, sign, va="top", color=colour, size=0.8 * size, weight="bold"
            )


def rule_key(rules: Rules) -> str:
    """What the marks in the cells of a small matrix mean."""
    used = set(rules[~np.eye(len(rules), dtype=bool)].tolist())
    words = [f"corner {sign}: {RULES[Rule(r)][0]}" for r, sign in CORNERS.items() if r in used]
    return ";  ".join([*words, "grey: no connection"])


def draw_rules(ax: Axes, rules: Rules, names: list[str]) -> None:
    colours = ListedColormap([colour for _, colour in RULES.values()])
    _draw_cells(ax, rules, names, cmap=colours, vmin=min(RULES) - 0.5, vmax=max(RULES) + 0.5)
    ax.set_title("wiring rules")
    used = [entry for rule, entry in RULES.items() if (rules == rule).any()]
    legend_below(ax, [Patch(label=words, fc=colour, ec="0.4", lw=0.5) for words, colour in used])


def draw_histogram(ax: Axes, weights: Array) -> None:
    """In place of a graph, which would be all links."""
    counts, edges = np.histogram(weights, bins=80)
    ax.stairs(counts, edges, fill=True, color="0.55")
    ax.set(xlabel=quantity_label("W"), ylabel="count", box_aspect=0.85)
    if len(weights):
        ax.set(yscale="log", ylim=(0.7, 30 * counts.max()))
        shares = f"{np.mean(weights > 0):.1%} inhibit, {np.mean(weights < 0):.1%} excite"
        spread = f"mean {weights.mean():.3g}, standard deviation {weights.std():.3g}"
        text = f"{len(weights):,} weights: {shares}\n{spread}".replace(" -", " \N{MINUS SIGN}")
        ax.text(0.03, 0.97, text, transform=ax.transAxes, va="top", size=8)


def _draw_cells(ax: Axes, values: Any, names: list[str], **colouring: Any) -> Any:
    """Units count from 1 on both axes."""
    n = len(names)
    mesh: Any
    if n > MOST_NAMED:
        mesh = ax.imshow(
            values, extent=(0.5, n + 0.5, n + 0.5, 0.5), interpolation="nearest", **colouring
        )
    else:
        mesh = ax.pcolormesh(*[np.arange(n + 1) + 0.5] * 2, values, **colouring)
        size, wordy = min(8, 200 / n), max(map(len, names)) > 2
        ax.set_xticks(range(1, n + 1), names, size=size, rotation=90 if wordy else 0)
        ax.set_yticks(range(1, n + 1), names, size=size)
        ax.tick_params(length=0)
    ax.set(xlabel="from unit $j$", ylabel="to unit $i$", aspect="equal", ylim=(n + 0.5, 0.5))
    return mesh
