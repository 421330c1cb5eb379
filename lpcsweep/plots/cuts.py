"""One-dimensional cuts through a sheet: their values, transitions and stretches of phase."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.energy import OWN_ORDER
from lpcsweep.model.network import entropy
from lpcsweep.model.problem import Array
from lpcsweep.results import UNRESOLVED, Columns, Sheet, Transition
from lpcsweep.results.selection import is_among, level_of

# Relative. A transition's two sides join a curve only if they were solved this close to it.
LOCATED = 1e-3


@dataclass(frozen=True, eq=False)
class Mark:
    """Where a cut meets a transition, or crosses a boundary between located transitions."""

    x: float
    kind: str
    cause: str
    phases: tuple[str, str]
    settled: bool | None
    transition: Transition | None = None


@dataclass(frozen=True, eq=False)
class Cut:
    """One line of a sheet against its levels, or one level against c."""

    sheet: Sheet
    along: str  # "T", "S" or "c"
    at: int  # the line, or along c the index of the level

    @property
    def x(self) -> Array:
        return self.sheet.grid.c if self.along == "c" else self.sheet.grid.levels

    def values(self, name: str, columns: Columns | None = None) -> NDArray[Any]:
        return self.pick((self.sheet.points if columns is None else columns)[name])

    def pick(self, stored: NDArray[Any]) -> NDArray[Any]:
        """Of an array shaped like the grid, the entries on this cut."""
        return stored[:, self.at] if self.along == "c" else stored[self.at]

    def phases(self) -> list[str]:
        return self.sheet.phase_names(self.values("phase")).tolist()

    @cached_property
    def marks(self) -> list[Mark]:
        grid = self.sheet.grid
        fixed = np.array([grid.levels[self.at] if self.along == "c" else grid.c[self.at]])
        marks = []
        for t in self.sheet.transitions:
            level = level_of(self.sheet, t)
            x, across = (t.c, level) if self.along == "c" else (level, t.c)
            if t.along == self.along and is_among(across, fixed):
                marks.append(Mark(x, t.kind, t.cause, (t.below, t.above), t.settled, t))
        if self.along == "c":
            known = {frozenset(mark.phases) for mark in marks}
            crossings = _crossings(self.sheet, fixed[0])
            marks += [mark for mark in crossings if frozenset(mark.phases) not in known]
        return sorted(marks, key=lambda mark: mark.x)

    def spans(self) -> list[tuple[float, float, str]]:
        """Stretches of one phase, as low, high and name, that end at the marks.

        The name is empty where there is no network.
        """
        x, phases, marks = self.x, self.phases(), self.marks
        spans: list[tuple[float, float, str]] = []
        for k, (low, high) in enumerate(pairwise(x)):
            inside = [mark for mark in marks if low <= mark.x < high]
            edges = [low, *([mark.x for mark in inside] or [(low + high) / 2]), high]
            names = [phases[k]]
            for mark in inside[:-1]:
                names.append(_beyond(mark, names[-1]))
            for name, (start, end) in zip([*names, phases[k + 1]], pairwise(edges), strict=True):
                if spans and spans[-1][2] == name:
                    start = spans.pop()[0]
                spans.append((start, end, name))
        return spans

    def curve(self, name: str, y: Array | None = None) -> tuple[Array, Array]:
        """A quantity along the cut, run up to each transition and broken where it jumps.

        `y` stands in for its stored values.
        """
        x, y = self.x, (self.values(name) if y is None else y).astype(float)
        if name == "dimension":
            y[y < 0] = np.nan
        for mark in self.marks:
            below, above = self.sides(mark, name)
            broken = mark.kind != "continuous" or name == "chi"
            added = [below, np.nan, above] if broken else [below]
            if broken or np.isfinite(below):
                kept = np.isfinite(added) | (broken & (np.arange(len(added)) == 1))
                place = np.searchsorted(x, mark.x)
                x = np.insert(x, place, np.full(kept.sum(), mark.x))
                y = np.insert(y, place, np.array(added)[kept].reshape(-1, *[1] * (y.ndim - 1)), 0)
        return x, y

    def sides(self, mark: Mark, name: str) -> tuple[float, float]:
        """The quantity just below and just above a mark, or NaN where the file does not say."""
        t, grid = mark.transition, self.sheet.grid
        if t is None or t.high - t.low > LOCATED * abs(mark.x):
            return np.nan, np.nan
        if name == "chi":
            return t.chi_below, t.chi_above
        W = np.array([t.W_below, t.W_above])
        if name in OWN_ORDER and np.isfinite(W).all():
            below, above = grid.family.at(t.c).order_parameters(W)[name]
            return below, above
        if name not in ("E", "S", "F") or (name, grid.axis) == ("F", "S"):
            return np.nan, np.nan
        E, S = grid.family.at(t.c).of(W), entropy(W)
        below, above = {"E": E, "S": S, "F": E - t.T * S}[name]
        return below, above


def _beyond(mark: Mark, phase: str) -> str:
    """The phase on the far side of a mark, for one that holds no grid point."""
    first, second = mark.phases
    if mark.transition is not None or phase == first:
        return second
    return first if phase == second else UNRESOLVED


def _crossings(sheet: Sheet, level: float) -> list[Mark]:
    marks = []
    for boundary in sheet.boundaries:
        if boundary.kind == "smooth":
            continue
        steps = zip(pairwise(boundary.points), boundary.steps_settled.tolist(), strict=True)
        for ((c0, level0), (c1, level1)), settled in steps:
            if (level0 < level) != (level1 < level):
                c = c0 + (c1 - c0) * (level - level0) / (level1 - level0)
                phases = (boundary.first, boundary.second)
                marks.append(Mark(c, boundary.kind, boundary.cause, phases, settled))
    return marks
