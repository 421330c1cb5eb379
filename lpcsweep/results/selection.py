"""The part of a results file that a user asks to see."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError
from lpcsweep.model.problem import Array
from lpcsweep.model.signal import Samples
from lpcsweep.results.sheets import Boundary, Sheet, SpecialPoint, Transition

Window = tuple[float, float]

SAME_VALUE = 1e-9  # relative; a typed value and the grid's own differ by rounding alone
TYPED_ROUNDING = 1e-3  # relative; the end of a grid may be typed to three or four digits


@dataclass(frozen=True)
class Selection:
    """Which results to show. An empty field leaves that axis whole."""

    N: int | None = None
    c: Sequence[float] = ()
    matrix: Sequence[str] = ()
    T: float | None = None
    S: float | None = None
    c_range: Window | None = None
    T_range: Window | None = None
    S_range: Window | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """Some lines and levels of one sheet."""

    sheet: Sheet
    lines: tuple[int, ...]
    indices: tuple[int, ...]  # of the levels
    c_window: Window | None = None  # None where the lines were picked one by one
    level_window: Window | None = None  # None where one level was picked
    notes: tuple[str, ...] = ()  # each says where a grid value stands in for the one asked for

    @classmethod
    def whole(cls, sheet: Sheet) -> "Part":
        return _part(sheet, Selection())

    @property
    def spans_levels(self) -> bool:
        return self.level_window is not None and len(self.sheet.grid.levels) > 1

    @property
    def spans_c(self) -> bool:
        return self.c_window is not None and len(self.sheet.grid.c) > 1

    @property
    def spans_plane(self) -> bool:
        return self.spans_levels and self.spans_c and self.sheet.grid.matrices is None

    def pick(self, values: NDArray[Any]) -> NDArray[Any]:
        """Of an array shaped like the grid, the entries in this part."""
        return values[np.ix_(self.lines, self.indices)]

    def where(self, mask: NDArray[np.bool_]) -> tuple[Array, Array]:
        """The c and the level of this part's points at which a mask of the grid is true."""
        grid, (i, j) = self.sheet.grid, np.nonzero(self.pick(mask))
        return grid.c[list(self.lines)][i], grid.levels[list(self.indices)][j]

    def meets(self, points: Array) -> bool:
        """Whether the box around some (c, level) points reaches into this part of the plane."""
        if not self.spans_plane:
            return False
        low, high = np.array([self.c_window, self.level_window]).T
        return bool(((points.max(axis=0) > low) & (points.min(axis=0) < high)).all())

    def holds(self, c: float, level: float) -> bool:
        grid = self.sheet.grid
        return _holds(c, self.c_window, grid.c[list(self.lines)]) and _holds(
            level, self.level_window, grid.levels[list(self.indices)]
        )

    def transitions(self) -> list[Transition]:
        found = [t for t in self.sheet.transitions if self.holds(t.c, level_of(self.sheet, t))]
        return sorted(found, key=lambda t: (t.c, -level_of(self.sheet, t)))

    def boundaries(self) -> list[Boundary]:
        return [
            boundary
            for boundary in self.sheet.boundaries
            if any(self.meets(boundary.points[k : k + 2]) for k in range(len(boundary.points)))
        ]

    def special_points(self) -> list[SpecialPoint]:
        return [p for p in self.sheet.special_points if self.holds(p.c, p.level)]


def level_of(sheet: Sheet, transition: Transition) -> float:
    return transition.T if sheet.grid.axis == "T" else transition.S


def is_among(value: float, values: Array) -> bool:
    return bool(np.any(np.abs(values - value) <= SAME_VALUE * abs(value)))


def matrix_name(sheet: Sheet, line: float) -> str | None:
    """The name of a line's correlation matrix, or None where c is a real axis."""
    grid = sheet.grid
    if grid.matrices is None:
        return None
    return grid.names[round(line)] if grid.names else f"matrix {round(line) + 1}"


def blend_name(sheet: Sheet) -> str | None:
    """The name of the matrix or the samples that c blends towards, if it does."""
    grid = sheet.grid
    if isinstance(grid.signal, Samples):
        return grid.names[0] if grid.names else "the given samples"
    return None if grid.blend is None else grid.names[0] if grid.names else "the given matrix"


def select(results: Iterable[Sheet], selection: Selection) -> list[Part]:
    """One part for each size N that the selection leaves."""
    sheets = [sheet for sheet in results if selection.N in (None, sheet.grid.n)]
    if not sheets:
        sizes = ", ".join(str(sheet.grid.n) for sheet in results)
        raise InputError(f"no results for N={selection.N}; there are results for N = {sizes}")
    if selection.matrix:
        sheets = _sheets_with(sheets, selection.matrix)
    return [_part(sheet, selection) for sheet in sheets]


def _holds(value: float, window: Window | None, picked: Array) -> bool:
    return is_among(value, picked) if window is None else window[0] <= value <= window[1]


def _matrix_names(sheet: Sheet) -> list[str]:
    names = (matrix_name(sheet, line) for line in range(len(sheet.grid.c)))
    return [name for name in names if name is not None]


def _sheets_with(sheets: list[Sheet], wanted: Sequence[str]) -> list[Sheet]:
    known = [name for sheet in sheets for name in _matrix_names(sheet)]
    for name in wanted:
        if name not in known:
            choices = f"choose from {', '.join(map(repr, known))}" if known else "choose by c"
            raise InputError(f"no matrix named {name!r} in these results; {choices}")
    return [sheet for sheet in sheets if set(wanted) & set(_matrix_names(sheet))]


def _part(sheet: Sheet, selection: Selection) -> Part:
    grid = sheet.grid
    by_axis = {"T": (selection.T, selection.T_range), "S": (selection.S, selection.S_range)}
    level, level_range = by_axis.pop(grid.axis)
    ((other, misplaced),) = by_axis.items()
    if misplaced != (None, None):
        raise InputError(f"these results are at fixed {grid.axis}, so they have no {other} axis")
    if grid.matrices is not None and (len(selection.c) or selection.c_range):
        raise InputError("these results are for given matrices, so choose by matrix, not by c")

    lines, c_window, c_notes = _narrow("c", grid.c, selection.c, selection.c_range)
    if selection.matrix:
        names = _matrix_names(sheet)
        lines, c_window = tuple(k for k in lines if names[k] in selection.matrix), None
    wanted = () if level is None else (level,)
    indices, level_window, notes = _narrow(grid.axis, grid.levels, wanted, level_range)
    return Part(sheet, lines, indices, c_window, level_window, c_notes + notes)


def _narrow(
    name: str, values: Array, wanted: Sequence[float], window: Window | None
) -> tuple[tuple[int, ...], Window | None, tuple[str, ...]]:
    """The indices that are kept on one axis, the window on it, and notes for the user."""
    if len(wanted) and window is not None:
        raise InputError(f"give a value of {name} or a range of {name}, not both")
    if len(wanted):
        nearest = [_nearest(name, values, value) for value in wanted]
        notes = tuple(
            f"{name}={value:g} is not on the grid; showing {name}={values[k]:.6g}"
            for value, k in zip(wanted, nearest, strict=True)
            if not is_among(value, values)
        )
        return tuple(sorted(set(nearest))), None, notes
    low, high = window or (-math.inf, math.inf)
    if not low < high:
        raise InputError(f"the range of {name} must go from low to high, not {low} to {high}")
    if window is not None and (high <= values[0] or low >= values[-1]):
        raise InputError(f"the range {low:g} to {high:g} is outside {_extent(name, values)}")
    kept = np.flatnonzero((values >= low) & (values <= high))
    return tuple(kept.tolist()), (low, high), ()


def _nearest(name: str, values: Array, value: float) -> int:
    slack = TYPED_ROUNDING * abs(value)
    if not (math.isfinite(value) and values[0] - slack <= value <= values[-1] + slack):
        raise InputError(f"{name}={value:g} is outside {_extent(name, values)}")
    return int(np.argmin(np.abs(values - value)))


def _extent(name: str, values: Array) -> str:
    if len(values) == 1:
        return f"the grid, whose only {name} is {values[0]:.6g}"
    return f"the grid, whose {name} runs from {values[0]:.6g} to {values[-1]:.6g}"
