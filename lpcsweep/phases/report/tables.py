"""Measured minima, arranged as the arrays of a sheet."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.order import cyclic_dominance_is_exact
from lpcsweep.phases.report.measure import MEASURED
from lpcsweep.results import UNRESOLVED, Columns, Sheet, Status
from lpcsweep.search.names import meaning
from lpcsweep.search.proof import meets
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import COSTLY
from lpcsweep.settings import Grid

Flags = NDArray[np.bool_]


def sheet(grid: Grid, rows: Columns, doubtful: Flags, agreed: Flags) -> Sheet:
    """The points, phases and minima. `agreed` is where searches agree, or needed not to."""
    names = sorted(set(rows["name"].tolist()))
    number = {name: k for k, name in enumerate(names)}
    rows = rows | {"phase": np.array([number[name] for name in rows["name"]], dtype=np.int64)}
    phases = {name: meaning(theory_of(grid.family.kind), name, grid.n) for name in names}
    return Sheet(grid, point_table(grid, rows, doubtful, agreed), phases, minima_table(rows))


def names_on_grid(grid: Grid, rows: Columns, key: str) -> NDArray[np.str_]:
    valid = np.isfinite(on_grid(grid, rows, "E"))
    return np.where(valid, on_grid(grid, rows, key, None), UNRESOLVED).astype(np.str_)


def branch_names(rows: Columns, regions: NDArray[np.str_]) -> NDArray[np.object_]:
    """The name of each row: its region's where it is the best. A metastable stretch of a branch
    with one key also has one name: that of the region where it is the best, or its most usual."""
    best = rows["rank"] == 0
    names = np.where(best, regions[rows["line"], rows["index"]].astype(object), rows["name"])
    stretches = list(zip(rows["branch"].tolist(), rows["key"], strict=True))
    ballots: dict[tuple[int, str], Counter[str]] = defaultdict(Counter)
    for stretch, name, lowest in zip(stretches, names, best.tolist(), strict=True):
        ballots[stretch][name] += len(names) if lowest else 1
    chosen = {stretch: ballot.most_common(1)[0][0] for stretch, ballot in ballots.items()}
    return np.where(best, names, np.array([chosen[s] for s in stretches], dtype=object))


def point_table(grid: Grid, rows: Columns, doubtful: Flags, agreed: Flags) -> Columns:
    """The best minimum of each grid point."""
    own = grid.energy(0).order_names
    points = {key: on_grid(grid, rows, key) for key in (*MEASURED, *own, "T", "chi", "W")}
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
        key: np.where(failed, -1, on_grid(grid, rows, key)).astype(np.int64)
        for key in ("phase", "branch", "dimension")
    }
    points["description"] = np.where(failed, "", names_on_grid(grid, rows, "description"))
    points["O_CD_exact"] = np.full(grid.shape, cyclic_dominance_is_exact(grid.n), dtype=np.int8)
    proved = meets(points["F"], points["bound"], points["E"])
    repair = points["F" if grid.axis == "T" else "E"] - on_grid(grid, rows, "objective")
    doubtful = doubtful | (repair > COSTLY * points["E"])
    status = np.select([failed, doubtful], [Status.FAILED, Status.UNRESOLVED], Status.OK)
    points["proved"] = proved.astype(np.int8)
    points["settled"] = (proved | (agreed & (status == Status.OK))).astype(np.int8)
    points["status"] = status.astype(np.int8)
    return points


def minima_table(rows: Columns) -> Columns:
    valid = np.isfinite(rows["E"])
    keys = ("line", "index", "branch", "phase", "T", "F", "E", "S", "W")
    return {key: rows[key][valid] for key in keys}


def protocol_table(grid: Grid, rows: Columns) -> Columns:
    """The states met on cooling or on warming."""
    return {key: on_grid(grid, rows, key) for key in ("E", "S", "F", "T", "W") if key != grid.axis}


def on_grid(grid: Grid, rows: Columns, key: str, missing: float | None = np.nan) -> NDArray[Any]:
    """One column of the best rows, shaped like the grid, in the type of `missing`."""
    best = rows["rank"] == 0
    values = np.full((*grid.shape, *rows[key].shape[1:]), missing)
    values[rows["line"][best], rows["index"][best]] = rows[key][best]
    return values
