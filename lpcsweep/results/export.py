"""Results as rows of plain values, for JSON, CSV and printed tables."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from lpcsweep.disk import replacing
from lpcsweep.results.selection import Part, matrix_name
from lpcsweep.results.sheets import Sheet, Status
from lpcsweep.results.tangents import common_tangents

Row = dict[str, Any]

PLACE_KEYS = ("N", "c", "matrix")
TRANSITION_KEYS = (
    *("T", "S", "along", "low", "high", "kind", "cause", "above", "below"),
    *("dE", "dS", "chi_above", "chi_below"),
)
GRID_KEYS = (
    *("T", "S", "E", "F", "chi", "O_CD", "O_EI", "sign_balance", "gap", "response_time"),
    *("phase", "status", "branch", "proved", "O_CD_exact", "on_floor", "zero_weights"),
    *("restarts", "hits"),
)
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs text that starts with one of these


def report(parts: Sequence[Part], complete: bool) -> Row:
    """All that `diagram --json` prints."""
    return {
        "transitions": [row for part in parts for row in transition_rows(part)],
        "special_points": [row for part in parts for row in special_point_rows(part)],
        "common_tangents": [row for part in parts for row in tangent_rows(part)],
        "doubtful_points": [row for part in parts for row in doubtful_rows(part)],
        "complete": complete,
    }


def transition_rows(part: Part) -> list[Row]:
    return [
        _place(part.sheet, t.c) | {key: getattr(t, key) for key in TRANSITION_KEYS}
        for t in part.transitions()
    ]


def special_point_rows(part: Part) -> list[Row]:
    axis = part.sheet.grid.axis
    return [
        _place(part.sheet, point.c)
        | {"T": None, axis: point.level, "kind": point.kind, "phases": point.phases.split(" | ")}
        | {"c_error": point.c_error, f"{axis}_error": point.level_error}
        for point in part.special_points()
    ]


def tangent_rows(part: Part) -> list[Row]:
    """The stretches of a fixed-entropy sweep that a sweep in T would jump over."""
    grid = part.sheet.grid
    if grid.axis != "S":
        return []
    return [
        _place(part.sheet, grid.c[line]) | vars(tangent)
        for line in part.lines
        for tangent in common_tangents(part.sheet, line)
        if part.holds(grid.c[line], tangent.S_low) or part.holds(grid.c[line], tangent.S_high)
    ]


def doubtful_rows(part: Part) -> list[Row]:
    """The grid points that are unresolved or have failed."""
    grid, status = part.sheet.grid, part.sheet.points["status"]
    return [
        _place(part.sheet, grid.c[line])
        | {grid.axis: float(grid.levels[k]), "status": Status(status[line, k]).name.lower()}
        for line in part.lines
        for k in part.indices
        if status[line, k] in (Status.UNRESOLVED, Status.FAILED)
    ]


def write_transitions(path: Path, parts: Sequence[Part]) -> None:
    rows = (row for part in parts for row in transition_rows(part))
    _write_csv(path, (*PLACE_KEYS, *TRANSITION_KEYS), rows)


def write_grid(path: Path, parts: Sequence[Part]) -> None:
    """One row for each grid point; w_i_j is the weight from unit j to unit i, counted from 1."""
    weights = _weight_keys(max(part.sheet.grid.n for part in parts))
    rows = (row for part in parts for row in _grid_rows(part))
    _write_csv(path, (*PLACE_KEYS, *GRID_KEYS, *weights), rows)


def _place(sheet: Sheet, c: float) -> Row:
    name = matrix_name(sheet, c)
    return {"N": sheet.grid.n, "c": float(c) if name is None else None, "matrix": name}


def _weight_keys(n: int) -> dict[str, tuple[int, int]]:
    return {f"w_{i + 1}_{j + 1}": (i, j) for i in range(n) for j in range(n) if i != j}


def _grid_rows(part: Part) -> Iterator[Row]:
    sheet, grid = part.sheet, part.sheet.grid
    phases, weights = list(sheet.phases), _weight_keys(grid.n)
    stored = [key for key in GRID_KEYS if key in sheet.points]
    for line in part.lines:
        for k in part.indices:
            status = Status(sheet.points["status"][line, k])
            row = _place(sheet, grid.c[line])
            if status in (Status.OK, Status.UNRESOLVED):
                W = sheet.points["W"][line, k].tolist()
                row |= {key: sheet.points[key][line, k].item() for key in stored}
                row |= {key: W[i][j] for key, (i, j) in weights.items()}
                row["phase"] = phases[row["phase"]] if row["phase"] >= 0 else None
            yield row | {grid.axis: float(grid.levels[k]), "status": status.name.lower()}


def _write_csv(path: Path, keys: Sequence[str], rows: Iterable[Row]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(keys)
        writer.writerows([_cell(row.get(key)) for key in keys] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(FORMULA_STARTS):
        return "'" + value
    if isinstance(value, float) and math.isnan(value):
        return None
    return value
