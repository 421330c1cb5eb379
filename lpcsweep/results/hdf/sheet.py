"""The group of one size N, such as /N5. docs/results-file.md describes the layout."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import h5py
import numpy as np

from lpcsweep.model.energy import Energy
from lpcsweep.model.family import Blend, Family, Listed, Mixture, Uniform
from lpcsweep.model.problem import Axis
from lpcsweep.model.signal import Feature, Samples
from lpcsweep.model.wiring import Wiring
from lpcsweep.results.hdf.columns import (
    add_group,
    read_array,
    read_columns,
    write_columns,
    write_scale,
)
from lpcsweep.results.sheets import (
    UNIT_AXES,
    Boundary,
    Columns,
    Patch,
    Sheet,
    SpecialPoint,
    Transition,
)
from lpcsweep.settings import Grid

_PROTOCOLS = ("cooling", "warming")
_TABLES = ("minima", "branches")
_RECORDS: dict[str, type] = {
    "transitions": Transition,
    "boundaries": Boundary,
    "patches": Patch,
    "special_points": SpecialPoint,
}
_INPUTS = ("C", "matrix_name", "blend", "blend_name", "feature", "samples")
_NOT_POINTS = (*_INPUTS, "unit_label", "rules", "phase_name")
_NOT_RECORDED = -1  # in a column of flags
_REQUIRED = ("E", "S", "F", "T", "W")


def write_sheet(group: h5py.Group, sheet: Sheet, wiring: Wiring) -> None:
    grid = sheet.grid
    _write_grid(group, grid)
    write_columns(group, {"rules": wiring.rules(grid.n)}, ())
    write_columns(group, sheet.points | _phase_names(sheet), ("c", grid.axis))
    phases = {"name": list(sheet.phases), "description": list(sheet.phases.values())}
    _write_table(group, "phases", {key: np.array(text, dtype=str) for key, text in phases.items()})
    for name in _TABLES:
        if columns := getattr(sheet, name):
            _write_table(group, name, columns)
    for name, kind in _RECORDS.items():
        _write_records(add_group(group, name), kind, getattr(sheet, name), grid)
    for name in _PROTOCOLS:
        if columns := getattr(sheet, name):
            protocol = add_group(group, name)
            _write_axes(protocol, grid)
            write_columns(protocol, columns, ("c", grid.axis))


def read_sheet(group: h5py.Group, kind: type[Energy]) -> Sheet:
    grid = _read_grid(group, kind)
    points = read_columns(group, skip=_NOT_POINTS)
    _check_points(points, grid)
    phases = _read_table(group["phases"])
    parts: dict[str, Any] = {
        name: _read_table(group[name]) for name in _TABLES + _PROTOCOLS if name in group
    }
    parts |= {name: _read_records(group[name], row) for name, row in _RECORDS.items()}
    names = dict(zip(phases["name"].tolist(), phases["description"].tolist(), strict=True))
    return Sheet(grid, points, names, **parts)


def _write_axes(group: h5py.Group, grid: Grid) -> None:
    write_scale(group, "c", np.asarray(grid.c, dtype=float))
    write_scale(group, grid.axis, np.asarray(grid.levels, dtype=float))


def _write_grid(group: h5py.Group, grid: Grid) -> None:
    group.attrs["N"] = grid.n
    _write_axes(group, grid)
    if grid.matrices is not None:
        write_columns(group, {"C": grid.matrices}, ("c",))
    if grid.blend is not None:
        write_columns(group, {"blend": grid.blend}, ())
    if isinstance(grid.signal, Feature):
        group.attrs["sparsity"] = grid.signal.sparsity
        write_columns(group, {"feature": grid.signal.direction}, ())
    if isinstance(grid.signal, Samples):
        write_columns(group, {"samples": grid.signal.values}, ("sample",))
    if grid.names and grid.family.continuous:
        write_columns(group, {"blend_name": np.array(grid.names[0])}, ())
    elif grid.names:
        write_columns(group, {"matrix_name": np.array(grid.names)}, ("c",))
    if grid.units:
        write_columns(group, {"unit_label": np.array(grid.units)}, UNIT_AXES[:1])


def _read_grid(group: h5py.Group, kind: type[Energy]) -> Grid:
    def labels(name: str) -> tuple[str, ...]:
        return tuple(read_array(group[name]).ravel().tolist()) if name in group else ()

    axis: Axis = "T" if group["T"].is_scale else "S"
    return Grid(
        family=_read_family(group, kind),
        c=read_array(group["c"]),
        axis=axis,
        levels=read_array(group[axis]),
        names=labels("matrix_name") or labels("blend_name"),
        units=labels("unit_label"),
    )


def _read_family(group: h5py.Group, kind: type[Energy]) -> Family:
    if "C" in group:
        return Listed(kind, read_array(group["C"]))
    if "blend" in group:
        return Blend(kind, read_array(group["blend"]))
    if "feature" in group:
        return Mixture(kind, Feature(read_array(group["feature"]), float(group.attrs["sparsity"])))
    if "samples" in group:
        return Mixture(kind, Samples(read_array(group["samples"])))
    return Uniform(kind, int(group.attrs["N"]))


def _check_points(points: Columns, grid: Grid) -> None:
    for name in _REQUIRED:
        if name != grid.axis and name not in points:
            raise ValueError(f"/N{grid.n}/{name} is missing")
    for name, values in points.items():
        if values.shape[:2] != grid.shape or set(values.shape[2:]) - {grid.n}:
            raise ValueError(f"/N{grid.n}/{name} does not have the shape of the grid")


def _phase_names(sheet: Sheet) -> Columns:
    """Spelt out at each point, since an index of -1 would pick a user the wrong name."""
    if "phase" not in sheet.points:
        return {}
    return {"phase_name": sheet.phase_names(sheet.points["phase"])}


def _write_table(parent: h5py.Group, name: str, columns: Columns) -> None:
    write_columns(add_group(parent, name), columns, ("row",))


def _read_table(group: h5py.Group) -> Columns:
    columns = read_columns(group)
    if len({len(values) for values in columns.values()}) > 1:
        raise ValueError(f"the columns of {group.name} differ in length")
    return columns


def _write_records(group: h5py.Group, kind: type, records: Sequence[Any], grid: Grid) -> None:
    """A column for each field of a dataclass."""
    for field in fields(kind):
        values = [getattr(record, field.name) for record in records]
        if field.name == "points":
            _write_vertices(group, values)
            continue
        if field.name == "vertex_settled":
            _write_vertex_flags(group, records)
            continue
        if field.name == "settled":
            column = np.array([_NOT_RECORDED if v is None else v for v in values], dtype=np.int8)
        elif field.type in (str, int, float):
            column = np.array(values, dtype=field.type)
        else:
            column = np.array(values, dtype=float).reshape(len(values), grid.n, grid.n)
        write_columns(group, {field.name: column}, ("row",))


def _write_vertices(group: h5py.Group, curves: Sequence[Any]) -> None:
    """Curves of different lengths, end to end: a row's vertices are [start:stop]."""
    lengths = np.array([len(curve) for curve in curves], dtype=np.int64)
    stops = np.cumsum(lengths)
    vertices = np.concatenate([np.empty((0, 2)), *curves])
    write_columns(group, {"start": stops - lengths, "stop": stops}, ("row",))
    write_columns(group, {"vertex_c": vertices[:, 0], "vertex_level": vertices[:, 1]}, ("vertex",))


def _write_vertex_flags(group: h5py.Group, boundaries: Sequence[Boundary]) -> None:
    flags = [
        np.full(len(b.points), _NOT_RECORDED) if b.vertex_settled is None else b.vertex_settled
        for b in boundaries
    ]
    write_columns(group, {"vertex_settled": np.concatenate([[], *flags]).astype("i1")}, ("vertex",))


def _read_records(group: h5py.Group, kind: type) -> tuple[Any, ...]:
    stored = read_columns(group)
    columns: dict[str, list[Any]] = {
        name: values.tolist() if values.ndim == 1 else list(values)
        for name, values in stored.items()
    }
    if "settled" in stored:
        columns["settled"] = [None if v == _NOT_RECORDED else bool(v) for v in columns["settled"]]
    if "start" in stored:
        vertices = np.column_stack([stored["vertex_c"], stored["vertex_level"]])
        spans = list(zip(columns["start"], columns["stop"], strict=True))
        columns["points"] = [vertices[start:stop] for start, stop in spans]
    if "vertex_settled" in stored:
        flags = (stored["vertex_settled"][start:stop] for start, stop in spans)
        columns["vertex_settled"] = [None if _NOT_RECORDED in own else own > 0 for own in flags]
    names = [field.name for field in fields(kind) if field.name in columns]
    rows = zip(*(columns[name] for name in names), strict=True)
    return tuple(kind(**dict(zip(names, row, strict=True))) for row in rows)
