"""The grids that a config asks for: one for each size N."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.ranges import axis_values
from lpcsweep.inputs.matrices import check_correlation_matrix, read_correlation, read_samples
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_MATRICES
from lpcsweep.model import problem
from lpcsweep.model.problem import Array, Axis
from lpcsweep.settings import Grid, Settings

_MATRIX_KEYS = ("correlation", "samples")


@dataclass(frozen=True, eq=False)
class _Matrix:
    C: Array
    name: str
    units: tuple[str, ...] = ()


def read_grids(
    root: Node, entries: dict[str, Node], settings: Settings, base_dir: Path
) -> tuple[Grid, ...]:
    if "T" in entries and "S" in entries:
        raise entries["S"].error("give T or S, not both")
    axis: Axis = "S" if "S" in entries else "T"
    if entries.keys() & _MATRIX_KEYS:
        matrices = _matrices(entries, base_dir)
        sizes = sorted({len(matrix.C) for matrix in matrices})
        levels = _levels(entries, axis, sizes, settings)
        return tuple(_matrix_grid(n, matrices, axis, levels) for n in sizes)
    for key in ("N", "c"):
        if key not in entries:
            raise root.error(
                f"{key} is missing: a config needs N and c, or correlation, or samples"
            )
    sizes = _sizes(entries["N"])
    # The largest N allows the narrowest range of c.
    c = axis_values(entries["c"], "c", lambda value: problem.check_correlation(sizes[-1], value))
    levels = _levels(entries, axis, sizes, settings)
    return tuple(Grid(n, c, axis, levels) for n in sizes)


def _sizes(node: Node) -> list[int]:
    def check(value: float) -> None:
        problem.check_size(int(value))

    values = axis_values(node, "N", check)
    return [Node(value, node.place).integer("N") for value in values.tolist()]


def _levels(entries: dict[str, Node], axis: Axis, sizes: list[int], settings: Settings) -> Array:
    def check_entropy(S: float) -> None:
        for n in sizes:
            problem.check_entropy(n, S, settings.floor, settings.wiring)

    if axis not in entries:
        return np.empty(0)
    check = problem.check_temperature if axis == "T" else check_entropy
    return axis_values(entries[axis], axis, check)


def _matrices(entries: dict[str, Node], base_dir: Path) -> list[_Matrix]:
    """Those of `correlation`, then those of `samples`, each in the order written."""
    sources = [
        (key, item) for key in _MATRIX_KEYS if key in entries for item in _each(key, entries)
    ]
    for key in ("N", "c"):
        if key in entries:
            raise entries[key].error(f"{sources[0][0]} stands in for N and c, so leave out {key}")
    if len(sources) > MAX_MATRICES:
        raise sources[MAX_MATRICES][1].error(f"too many matrices; the limit is {MAX_MATRICES}")
    return [
        _from_file(key, node, base_dir)
        if key == "samples" or not isinstance(node.value, list)
        else _inline(node, f"matrix {position}")
        for position, (key, node) in enumerate(sources, start=1)
    ]


def _each(key: str, entries: dict[str, Node]) -> list[Node]:
    """One node for each matrix. A list that starts with a row of numbers is itself a matrix."""
    items = entries[key].items(key)
    first = items[0].value
    is_row = isinstance(first, list) and not any(isinstance(cell.value, list) for cell in first)
    return [entries[key]] if is_row else items


def _from_file(key: str, node: Node, base_dir: Path) -> _Matrix:
    if not isinstance(node.value, str) or not node.value:
        matrix = "" if key == "samples" else "a matrix (a list of rows) or "
        raise node.mismatch(key, f"{matrix}the name of a file")
    path = Path(node.value).expanduser() if node.value.startswith("~/") else base_dir / node.value
    with node.blamed():
        C, units = read_samples(path) if key == "samples" else read_correlation(path)
    return _Matrix(C, plain_label(node.value), units)


def _inline(node: Node, name: str) -> _Matrix:
    rows = []
    for index, row in enumerate(node.value, start=1):
        if not isinstance(row.value, list):
            raise row.mismatch(f"row {index} of C", "a list of numbers")
        if len(row.value) != len(node.value):
            raise row.error(
                f"C is not square: it has {len(node.value)} rows, "
                f"and row {index} has {len(row.value)} values"
            )
        cells = enumerate(row.value, start=1)
        rows.append([cell.number(f"row {index}, column {column} of C") for column, cell in cells])
    return _Matrix(check_correlation_matrix(np.array(rows), node.place), name)


def _matrix_grid(n: int, matrices: list[_Matrix], axis: Axis, levels: Array) -> Grid:
    own = [matrix for matrix in matrices if len(matrix.C) == n]
    labels = {matrix.units for matrix in own}
    return Grid(
        n,
        np.arange(len(own), dtype=float),
        axis,
        levels,
        matrices=np.stack([matrix.C for matrix in own]),
        names=tuple(matrix.name for matrix in own),
        units=labels.pop() if len(labels) == 1 else (),  # one file's labels may not fit another
    )
