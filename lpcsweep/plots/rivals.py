"""The metastable stretches of the branches on one line."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from lpcsweep.model.problem import Array
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.legends import Palette
from lpcsweep.plots.names import phase_label
from lpcsweep.results import UNRESOLVED
from lpcsweep.results.selection import Window
from lpcsweep.results.tangents import branch_rows

MOST_NAMED = 5  # phases of metastable branches in one legend; the rest are grey


@dataclass(frozen=True, eq=False)
class Rival:
    """A run of neighbouring minima of one branch and phase."""

    cut: Cut
    rows: NDArray[np.intp]  # in sheet.minima, with the branch's next row so that runs join up
    phase: str | None  # None where it is left out of the legend

    @property
    def indices(self) -> NDArray[np.intp]:
        return self.cut.sheet.minima["index"][self.rows]

    @property
    def lowest(self) -> NDArray[np.bool_]:
        return self.values("branch") == self.cut.values("branch")[self.indices]

    def values(self, name: str) -> Array:
        return self.cut.sheet.minima[name][self.rows]

    def curve(self, name: str) -> tuple[Array, Array]:
        return self.cut.x[self.indices], self.values(name)

    def excess(self) -> tuple[Array, Array]:
        """Its height above the optimum, which leaves zero where the jump was located."""
        name = "F" if self.cut.along == "T" else "E"
        x, y = self.cut.x[self.indices], self.values(name) - self.cut.values(name)[self.indices]
        lowest = self.lowest
        changes = np.flatnonzero(lowest[1:] != lowest[:-1])
        for k in changes[::-1]:
            jumps = [
                m.x for m in self.cut.marks if x[k] < m.x < x[k + 1] and m.kind != "continuous"
            ]
            if jumps:
                at = jumps[0] if lowest[k] else jumps[-1]
                x, y = np.insert(x, k + 1, at), np.insert(y, k + 1, 0)
        return x, y

    def draw(self, ax: Axes, palette: Palette, x: Array, y: Array) -> Line2D:
        if self.phase is None:
            return ax.plot(x, y, color="0.6", linewidth=0.5, zorder=1.5, label="other minima")[0]
        label = f"{phase_label(self.phase)}, metastable"
        return ax.plot(x, y, color=palette.ink(self.phase), linewidth=1, zorder=2, label=label)[0]


def rivals_of(cut: Cut, window: Window, only: tuple[str, ...] | None) -> list[Rival]:
    """The rivals of the optimum within a window; those that come nearest to it are named."""
    nearness = {}
    for run in runs_of(cut, only):
        x, y = run.excess()
        if not run.lowest.all() and x[-1] >= window[0] and x[0] <= window[1]:
            nearness[run] = np.interp(np.clip(x, *window), x, y).min()
    rivals = sorted(nearness, key=nearness.__getitem__)
    named = list(dict.fromkeys(rival.phase for rival in rivals))[:MOST_NAMED]
    return [rival if rival.phase in named else replace(rival, phase=None) for rival in rivals]


def runs_of(cut: Cut, only: tuple[str, ...] | None) -> list[Rival]:
    """Every branch, split where its phase changes. `only` holds phases, or their first words."""
    minima, names, runs = cut.sheet.minima, list(cut.sheet.phases), []
    for rows in branch_rows(cut.sheet, cut.at):
        numbers = minima["phase"][rows]
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(numbers)) + 1), len(rows)]):
            phase = names[numbers[start]] if numbers[start] >= 0 else UNRESOLVED
            if only is None or phase in only or phase.split(", ")[0] in only:
                runs.append(Rival(cut, rows[start : end + 1], phase))
    return runs
