"""The curves E(S) of a line's branches, and their common tangents. Needs no matplotlib."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lpcsweep.model.problem import Array
from lpcsweep.results.sheets import Sheet, Status

SAMPLES = 64  # for each grid interval; the error in a tangent's slope falls as their square
# A shallower hollow could come from the search's own error in E, about 1e-7 on the floor.
LEAST_DEPTH = 2e-7


@dataclass(frozen=True)
class Tangent:
    """A straight line of slope T that touches E(S) twice and lies below it in between."""

    T: float
    S_low: float
    S_high: float
    E_low: float
    E_high: float
    resolved: bool = True  # False where it rests on the last grid point of a branch
    settled: bool | None = None  # False where a grid point under or beside it is unsettled


def branch_rows(sheet: Sheet, line: int) -> list[np.ndarray]:
    """For each branch on a line, its rows in `sheet.minima` by ascending level."""
    if not sheet.minima:
        return []
    rows = np.flatnonzero(sheet.minima["line"] == line)
    rows = rows[np.argsort(sheet.minima["index"][rows], kind="stable")]
    branch = sheet.minima["branch"][rows]
    return [rows[branch == number] for number in np.unique(branch)]


def energy_curve(S: Array, E: Array, T: Array) -> tuple[Array, Array]:
    """Cubic Hermite interpolation of E(S), whose slope at each given point is T."""
    u = np.linspace(0, 1, SAMPLES, endpoint=False)
    width, rise = np.diff(S)[:, None], np.diff(E)[:, None]
    left, right = T[:-1, None] * width - rise, T[1:, None] * width - rise
    bend = np.nan_to_num(u * (1 - u) * ((1 - u) * left - u * right))
    fine_S, fine_E = S[:-1, None] + u * width, E[:-1, None] + u * rise + bend
    return np.append(fine_S, S[-1]), np.append(fine_E, E[-1])


def common_tangents(sheet: Sheet, line: int) -> list[Tangent]:
    """The straight stretches of the convex hull of E(S) in a fixed-entropy sweep."""
    S, E = least_energy(sheet, line)
    tangents = []
    for low, high in pairwise(_lower_hull(S, E)):
        # A chord that ends where the grid does touches the curve only once.
        if high - low == 1 or low == 0 or high == len(S) - 1:
            continue
        T = (E[high] - E[low]) / (S[high] - S[low])
        depth = np.max(E[low:high] - E[low] - T * (S[low:high] - S[low]))
        if depth > LEAST_DEPTH and _is_real(sheet, line, S[low], S[high]):
            resolved = not (_ends_at(sheet, line, S[low]) or _ends_at(sheet, line, S[high]))
            values = float(T), float(S[low]), float(S[high]), float(E[low]), float(E[high])
            tangents.append(Tangent(*values, resolved, _is_settled(sheet, line, S[low], S[high])))
    return tangents


def least_energy(sheet: Sheet, line: int) -> tuple[Array, Array]:
    """The lower envelope of the interpolated branches."""
    minima = sheet.minima
    curves = [
        energy_curve(sheet.grid.levels[minima["index"][rows]], minima["E"][rows], minima["T"][rows])
        for rows in branch_rows(sheet, line)
    ]
    if not curves:
        return np.empty(0), np.empty(0)
    S = np.unique(np.concatenate([S for S, _ in curves]))
    return S, np.min([np.interp(S, *curve, left=np.inf, right=np.inf) for curve in curves], axis=0)


def _lower_hull(S: Array, E: Array) -> list[int]:
    x, y = S.tolist(), E.tolist()
    hull: list[int] = []
    for k in range(len(x)):
        while len(hull) > 1:
            i, j = hull[-2:]
            if (y[j] - y[i]) * (x[k] - x[i]) < (y[k] - y[i]) * (x[j] - x[i]):
                break
            hull.pop()
        hull.append(k)
    return hull


def _ends_at(sheet: Sheet, line: int, S: float) -> bool:
    """Whether S is a grid level at which the lowest branch has its first or last point."""
    minima, levels = sheet.minima, sheet.grid.levels
    return any(
        levels[k] == S and minima["branch"][rows[0]] == sheet.points["branch"][line, k]
        for rows in branch_rows(sheet, line)
        for k in minima["index"][rows[[0, -1]]]
    )


def _around(sheet: Sheet, low: float, high: float) -> slice:
    levels = sheet.grid.levels
    return slice(max(np.searchsorted(levels, low) - 1, 0), np.searchsorted(levels, high) + 1)


def _is_settled(sheet: Sheet, line: int, low: float, high: float) -> bool | None:
    settled = sheet.points.get("settled")
    return None if settled is None else bool(settled[line, _around(sheet, low, high)].all())


def _is_real(sheet: Sheet, line: int, low: float, high: float) -> bool:
    """A cubic can sag where the curvature jumps, so ask for a located jump or a falling T."""
    c, around = sheet.grid.c[line], _around(sheet, low, high)
    jumps = (t.S for t in sheet.transitions if t.c == c and t.kind == "discontinuous")
    trusted = sheet.points["status"][line, around] == Status.OK
    falling = np.any(np.diff(sheet.points["T"][line, around][trusted]) < 0)
    return bool(falling) or any(low <= S <= high for S in jumps)
