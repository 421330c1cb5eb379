"""Results as rows of plain values, for JSON, CSV and printed tables."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from lpcsweep.disk import replacing
from lpcsweep.model.energy import OWN_ORDER
from lpcsweep.model.problem import Array
from lpcsweep.results.regions import region_numbers, regions_in
from lpcsweep.results.selection import Part, blend_name, matrix_name
from lpcsweep.results.sheets import Sheet, Status
from lpcsweep.results.tangents import common_tangents
from lpcsweep.results.trust import UNSETTLED, Mask, doubts

Row = dict[str, Any]

PLACE_KEYS = ("N", "c", "matrix")
TRANSITION_KEYS = (
    *("T", "S", "along", "low", "high", "kind", "cause", "above", "below"),
    *("dE", "dS", "chi_above", "chi_below", "settled", "dW"),
)
GRID_KEYS = (
    *("T", "S", "E", "F", "chi", "O_CD", "O_EI", "sign_balance", "gap", "response_time"),
    *("phase", "status", "branch", "proved", "O_CD_exact", "on_floor", "zero_weights"),
    *("restarts", "hits"),
)
LAST_GRID_KEYS = ("bound", "settled", "dimension", "description")  # in CSV, after the weights
MOST_UNITS_IN_CSV = 64  # 4,032 columns of weights; a spreadsheet has 16,384
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs text that starts with one of these


def report(parts: Sequence[Part], complete: bool) -> Row:
    """All that `diagram --json` prints."""
    tables = {
        "transitions": transition_rows,
        "special_points": special_point_rows,
        "common_tangents": tangent_rows,
        "doubtful_points": doubtful_rows,
        "unsettled_points": unsettled_rows,
        "phases": phase_rows,
        "boundaries": boundary_rows,
    }
    found = {key: [row for part in parts for row in rows(part)] for key, rows in tables.items()}
    return found | {"complete": complete}


def phase_rows(part: Part) -> list[Row]:
    sheet, numbers = part.sheet, region_numbers(part.sheet)
    return [
        {"N": sheet.grid.n, "number": numbers.get(name), "name": name}
        | {"description": sheet.phases.get(name, "")}
        for name in regions_in(part)
    ]


def boundary_rows(part: Part) -> list[Row]:
    axis = part.sheet.grid.axis
    ends = ("c_low", f"{axis}_low", "c_high", f"{axis}_high")

    def extent(points: Array) -> Row:
        return dict(zip(ends, [*points.min(axis=0), *points.max(axis=0)], strict=True))

    return [
        {"N": part.sheet.grid.n, "kind": b.kind, "cause": b.cause, "phases": [b.first, b.second]}
        | extent(b.points)
        | {"settled": b.settled, "unsettled": list(map(extent, b.unsettled_stretches()))}
        for b in part.boundaries()
    ]


def transition_rows(part: Part) -> list[Row]:
    return [
        place(part.sheet, t.c) | {key: getattr(t, key) for key in TRANSITION_KEYS}
        for t in part.transitions()
    ]


def special_point_rows(part: Part) -> list[Row]:
    axis = part.sheet.grid.axis
    return [
        place(part.sheet, point.c)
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
        place(part.sheet, grid.c[line]) | vars(tangent)
        for line in part.lines
        for tangent in common_tangents(part.sheet, line)
        if part.holds(grid.c[line], tangent.S_low) or part.holds(grid.c[line], tangent.S_high)
    ]


def doubtful_rows(part: Part) -> list[Row]:
    """The grid points that are unresolved or have failed."""
    masks = doubts(part.sheet)
    return _points_where(part, masks["unresolved"] | masks["failed"])


def unsettled_rows(part: Part) -> list[Row]:
    return _points_where(part, doubts(part.sheet)[UNSETTLED])


def point_rows(part: Part, weights: bool = False) -> Iterator[Row]:
    """One for each grid point; w_i_j is the weight from unit j to unit i, counted from 1."""
    sheet, grid = part.sheet, part.sheet.grid
    phases, entries = [*sheet.phases, None], _weight_keys(grid.n if weights else 0)
    stored = [key for key in (*GRID_KEYS, *LAST_GRID_KEYS, *OWN_ORDER) if key in sheet.points]
    for line, k in product(part.lines, part.indices):
        row = _point(sheet, line, k)
        if sheet.points["status"][line, k] <= Status.UNRESOLVED:
            row = {key: sheet.points[key].item(line, k) for key in stored} | row
            row |= {key: sheet.points["W"].item(line, k, *at) for key, at in entries.items()}
            row["phase"] = phases[row["phase"]]
            if row.get("dimension") == -1:
                row["dimension"] = None
        yield row


def write_transitions(path: Path, parts: Sequence[Part]) -> None:
    rows = (row for part in parts for row in transition_rows(part))
    _write_csv(path, (*PLACE_KEYS, *TRANSITION_KEYS), rows)


def write_grid(path: Path, parts: Sequence[Part]) -> None:
    """The weights of a size above MOST_UNITS_IN_CSV are left out."""
    sizes = [part.sheet.grid.n for part in parts if part.sheet.grid.n <= MOST_UNITS_IN_CSV]
    rows = (row for part in parts for row in point_rows(part, part.sheet.grid.n in sizes))
    weights = _weight_keys(max(sizes, default=0))
    own = [key for key in OWN_ORDER if any(key in part.sheet.points for part in parts)]
    _write_csv(path, (*PLACE_KEYS, *GRID_KEYS, *weights, *LAST_GRID_KEYS, *own), rows)


def place(sheet: Sheet, c: float) -> Row:
    """A blend has both a c and a matrix."""
    name = matrix_name(sheet, c)
    return {
        "N": sheet.grid.n,
        "c": float(c) if name is None else None,
        "matrix": blend_name(sheet) or name,
    }


def _point(sheet: Sheet, line: int, k: int) -> Row:
    grid, status = sheet.grid, Status(sheet.points["status"][line, k]).name.lower()
    return place(sheet, grid.c[line]) | {grid.axis: float(grid.levels[k]), "status": status}


def _points_where(part: Part, mask: Mask) -> list[Row]:
    return [_point(part.sheet, *at) for at in product(part.lines, part.indices) if mask[at]]


def _weight_keys(n: int) -> dict[str, tuple[int, int]]:
    return {f"w_{i + 1}_{j + 1}": (i, j) for i in range(n) for j in range(n) if i != j}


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
    return int(value) if isinstance(value, bool) else value
