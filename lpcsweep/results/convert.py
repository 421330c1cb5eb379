"""Results as xarray and pandas objects. Neither library is needed for anything else."""

import importlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.model.signal import Feature
from lpcsweep.results import export
from lpcsweep.results.selection import Part
from lpcsweep.results.sheets import UNIT_AXES, Sheet


def to_xarray(sheet: Sheet) -> Any:
    """The names and axes are those of the file. No array of numbers is copied."""
    xarray, grid = _library("xarray"), sheet.grid
    axes = ("c", grid.axis, *UNIT_AXES)
    columns = dict(sheet.points)
    if "phase" in columns:
        columns["phase_name"] = sheet.phase_names(columns["phase"])
    for protocol in ("cooling", "warming"):
        columns |= {f"{protocol}_{name}": array for name, array in getattr(sheet, protocol).items()}
    data = {name: (axes[: values.ndim], values) for name, values in columns.items()}
    if grid.matrices is not None:
        data["C"] = (("c", *UNIT_AXES), grid.matrices)
    if grid.blend is not None:
        data["blend"] = (UNIT_AXES, grid.blend)
    if isinstance(grid.signal, Feature):
        data["feature"] = (UNIT_AXES[:1], grid.signal.direction)
    coords: dict[str, Any] = {"c": grid.c, grid.axis: grid.levels}
    coords |= {axis: np.arange(grid.n) for axis in UNIT_AXES}
    if grid.units:
        coords["unit_label"] = (UNIT_AXES[0], list(grid.units))
    if grid.names and grid.matrices is not None:
        coords["matrix_name"] = ("c", list(grid.names))
    return xarray.Dataset(data, coords, {"N": grid.n, "energy": grid.family.kind.name})


def to_pandas(sheets: Sequence[Sheet], table: str) -> Any:
    if table not in TABLES:
        raise InputError(f"no table {table!r}; choose from {', '.join(TABLES)}")
    pandas, (rows_of, keys) = _library("pandas"), TABLES[table]
    rows = [row for sheet in sheets for row in rows_of(Part.whole(sheet))]
    columns = dict.fromkeys([*keys, *(key for row in rows for key in row)])
    return pandas.DataFrame(rows, columns=list(columns))


def _stored_rows(part: Part, table: str) -> list[export.Row]:
    """The minima or the branches, with their place and phase in words and without W."""
    sheet, grid = part.sheet, part.sheet.grid
    columns = {name: values for name, values in getattr(sheet, table).items() if name != "W"}
    if "phase" in columns:
        columns["phase"] = sheet.phase_names(columns["phase"])
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = [dict(zip(columns, row, strict=True)) for row in values]
    return [export.place(sheet, grid.c.item(row["line"])) | row for row in rows]


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"to_{name} needs {name}; install it with `pip install {name}`"
        ) from error


_PLACE = export.PLACE_KEYS
# With the columns that a table has even when it is empty.
TABLES: dict[str, tuple[Callable[[Part], Any], Sequence[str]]] = {
    "points": (export.point_rows, (*_PLACE, *export.GRID_KEYS)),
    "phases": (export.phase_rows, ("N", "number", "name", "description")),
    "transitions": (export.transition_rows, (*_PLACE, *export.TRANSITION_KEYS)),
    "boundaries": (export.boundary_rows, ("N", "kind", "cause", "phases", "settled")),
    "special_points": (export.special_point_rows, (*_PLACE, "T", "kind", "phases")),
    "common_tangents": (export.tangent_rows, (*_PLACE, "T", "S_low", "S_high")),
    "minima": (lambda part: _stored_rows(part, "minima"), (*_PLACE, "T", "F", "E", "S")),
    "branches": (lambda part: _stored_rows(part, "branches"), (*_PLACE, "low", "high")),
}
