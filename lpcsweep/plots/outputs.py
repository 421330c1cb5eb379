"""What one network makes of inputs that are not Gaussian."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Array, with_identity
from lpcsweep.model.signal import Feature
from lpcsweep.plots.style import LINE_COLOURS

INPUT, OUTPUT = "#BDBDBD", LINE_COLOURS[0]
REACH, BINS = 4.0, 65  # of a distribution, in its own deviations
MOST_DRAWN = 50_000  # samples; more would not change the picture


def draw_outputs(ax: Axes, energy: Energy, W: Array, order: list[int], names: list[str]) -> None:
    """`order` lists the units as the other panels have them."""
    if isinstance(energy.signal, Feature):
        _draw_responses(ax, energy.signal.direction[order], energy.signal.responses(W)[order])
    elif energy.signal is not None:
        _draw_distributions(ax, energy.signal.points, energy.share, W)
    turned = sum(map(len, names)) > 70
    ax.set_xticks(range(len(W)), names, rotation=90 * turned, size=min(9, 350 / len(W)))
    ax.set(xlabel="unit", xlim=(-0.6, len(W) - 0.4))


def _draw_responses(ax: Axes, direction: Array, responses: Array) -> None:
    places = np.arange(len(direction))
    ax.bar(places - 0.19, direction, 0.38, color=INPUT, label=r"input $\varphi$")
    ax.bar(places + 0.19, responses, 0.38, color=OUTPUT, label=r"output $G\varphi$")
    ax.axhline(0, color="black", linewidth=0.6)
    ax.set_ylabel("response to\nthe feature")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def _draw_distributions(ax: Axes, samples: Array, share: float, W: Array) -> None:
    """Back to back for each unit, with the noise that the energy adds, and at one variance."""
    rng, n = np.random.default_rng(0), len(W)
    inputs = np.sqrt(share) * samples[rng.permutation(MOST_DRAWN + len(samples)) % len(samples)]
    inputs = inputs[:MOST_DRAWN] + np.sqrt(1 - share) * rng.standard_normal((MOST_DRAWN, n))
    outputs = np.linalg.solve(with_identity(W), inputs.T)
    edges = np.linspace(-REACH, REACH, BINS + 1)
    heights = (edges[1:] + edges[:-1]) / 2
    densities = np.array(
        [[np.histogram(x / x.std(), edges)[0] for x in side] for side in (inputs.T, outputs)]
    ) / (MOST_DRAWN * (edges[1] - edges[0]))
    normal = np.exp(-(heights**2) / 2) / np.sqrt(2 * np.pi)
    width = 0.48 / max(densities.max(), 1.2 * normal.max())
    for unit in range(n):
        for side, colour, density in zip((-1, 1), (INPUT, OUTPUT), densities[:, unit], strict=True):
            ax.fill_betweenx(heights, unit, unit + side * width * density, color=colour, lw=0)
            ax.plot(unit + side * width * normal, heights, color="black", linewidth=0.4)
    ax.set(ylabel="activity, in\ndeviations", ylim=(-REACH, REACH))
    entries = [Patch(color=INPUT, label="input"), Patch(color=OUTPUT, label="output")]
    gaussian = Line2D([], [], color="black", linewidth=0.4, label="Gaussian")
    ax.legend(
        handles=[*entries, gaussian],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        borderaxespad=0,
    )
