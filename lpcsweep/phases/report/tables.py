"""Measured minima, arranged as the arrays of a sheet."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.order import cyclic_dominance_is_exact
from lpcsweep.phases.report.measure import MEASURED
from lpcsweep.results import Columns, Status
from lpcsweep.search.certify import COSTLY
from lpcsweep.search.solution import PROVED
from lpcsweep.settings import Grid


def point_table(grid: Grid, rows: Columns, doubtful: NDArray[np.bool_]) -> Columns:
    """The best minimum of each grid point."""
    points = {key: on_grid(grid, rows, key) for key in (*MEASURED, "T", "chi", "W")}
    failed = np.isnan(points["E"])
    for key in ("T", "chi"):
        points[key][failed] = np.nan
    del points[grid.axis]
    counts = {
        "on_floor": "on_floor",
        "zero_weights": "zeros",
        "restarts": "restarts",
        "hits": "hits",
    }
    points |= {key: on_grid(grid, rows, source, 0) for key, source in counts.items()}
    points |= {
        key: np.where(failed, -1, on_grid(grid, rows, key, -1)) for key in ("phase", "branch")
    }
    proved = (on_grid(grid, rows, "proved", 0) == 1) & (points["gap"] < PROVED * points["E"])
    points["proved"] = proved.astype(np.int8)
    points["bound"] = points["F"] - points["gap"]
    points["settled"] = (proved | (points["hits"] > 1)).astype(np.int8)
    points["O_CD_exact"] = np.full(grid.shape, cyclic_dominance_is_exact(grid.n), dtype=np.int8)
    repair = points["F" if grid.axis == "T" else "E"] - on_grid(grid, rows, "objective")
    doubtful = doubtful | (repair > COSTLY * points["E"])
    status = np.select([failed, doubtful], [Status.FAILED, Status.UNRESOLVED], Status.OK)
    points["status"] = status.astype(np.int8)
    return points


def minima_table(rows: Columns) -> Columns:
    valid = np.isfinite(rows["E"])
    keys = ("line", "index", "branch", "phase", "T", "F", "E", "S", "W")
    return {key: rows[key][valid] for key in keys}


def protocol_table(grid: Grid, rows: Columns) -> Columns:
    """The states met on cooling or on warming."""
    return {key: on_grid(grid, rows, key) for key in ("E", "S", "F", "T", "W") if key != grid.axis}


def on_grid(grid: Grid, rows: Columns, key: str, missing: float = np.nan) -> NDArray[Any]:
    """One column of the best rows, shaped like the grid, in the type of `missing`."""
    best = rows["rank"] == 0
    values = np.full((*grid.shape, *rows[key].shape[1:]), missing)
    values[rows["line"][best], rows["index"][best]] = rows[key][best]
    return values
