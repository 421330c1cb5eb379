"""Correlation matrices, weights and samples from users' files, and the checks on them."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from lpcsweep import limits
from lpcsweep.errors import InputError, shown
from lpcsweep.inputs.npy import is_npy, read_npy
from lpcsweep.inputs.samples import pearson, recording
from lpcsweep.inputs.tables.layout import parse_table
from lpcsweep.inputs.tables.table import Table, is_counting
from lpcsweep.inputs.text import decode, read_bytes
from lpcsweep.model.problem import Array

Labelled = tuple[Array, tuple[str, ...]]  # the labels of the units; empty if the file has none

# Relative to sqrt(C_ii C_jj): what rounding one of C_ij and C_ji to four decimals can do.
_ASYMMETRY = 5e-5
# With C scaled to a unit diagonal, LAPACK cannot tell an eigenvalue this small from 0 at N=64.
_LEAST_EIGENVALUE = 1e-12
_DIAGONAL_NOISE = 1e-12  # what is left by subtracting I from a computed I+W


def read_correlation(path: str | Path) -> Labelled:
    """A symmetric, positive definite C."""
    C, labels = _read_matrix(path)
    return check_correlation_matrix(C, str(path)), labels


def read_weights(path: str | Path) -> Labelled:
    """A square W with a zero diagonal; row i holds the weights onto unit i."""
    values, labels = _read_matrix(path)
    W = _square(values, "W", str(path))
    for unit in np.flatnonzero(np.abs(W.diagonal()) > _DIAGONAL_NOISE)[:1]:
        advice = "; if this is I+W, subtract I" if np.allclose(W.diagonal(), 1) else ""
        raise InputError(
            f"{path}: W must have a zero diagonal, but {_entry(W, unit, unit)}{advice}"
        )
    np.fill_diagonal(W, 0.0)
    return W, labels


def read_samples(path: str | Path) -> Labelled:
    """Pearson's C from a table with a sample in each row and a unit in each column."""
    if is_npy(path):
        samples, labels = read_npy(path, square=False), tuple[str, ...]()
    else:
        table = _read_table(path, limits.MAX_SAMPLE_BYTES, limits.MAX_SAMPLE_LINES)
        samples, labels = recording(table)
    _check_units(samples.shape[1], str(path))
    _check_finite(samples, "the samples", str(path))
    return check_correlation_matrix(pearson(samples, labels, str(path)), str(path)), labels


def check_correlation_matrix(C: ArrayLike, place: str) -> Array:
    """C as a new, exactly symmetric array, or an InputError that starts with `place`."""
    matrix = _square(C, "C", place)
    for unit in np.flatnonzero(matrix.diagonal() <= 0)[:1]:
        raise InputError(
            f"{place}: C is not positive definite: on its diagonal, {_entry(matrix, unit, unit)}"
        )
    spread = np.sqrt(matrix.diagonal())
    with np.errstate(over="ignore"):
        scaled = np.nan_to_num(matrix / spread / spread[:, None])
        asymmetry = np.abs(scaled - scaled.T)
    i, j = divmod(int(asymmetry.argmax()), len(matrix))
    if asymmetry[i, j] > _ASYMMETRY:
        raise InputError(
            f"{place}: C is not symmetric: {_entry(matrix, i, j)}, but {_entry(matrix, j, i)}"
        )
    least = np.linalg.eigvalsh(scaled / 2 + scaled.T / 2)[0]
    if not least > _LEAST_EIGENVALUE:
        reason = (
            "it is singular, as some unit is a combination of the others"
            if least > -_LEAST_EIGENVALUE
            else f"its smallest eigenvalue is {np.linalg.eigvalsh(matrix)[0]:.3g}"
        )
        raise InputError(f"{place}: C is not positive definite: {reason}")
    return matrix / 2 + matrix.T / 2


def _read_table(path: str | Path, max_bytes: int, max_lines: int) -> Table:
    text = decode(read_bytes(path, max_bytes), path)
    if text.count("\n") > max_lines:
        raise InputError(f"{path} has too many lines: the limit for such a file is {max_lines:,}")
    return parse_table(text, str(path))


def _read_matrix(path: str | Path) -> Labelled:
    if is_npy(path):
        return read_npy(path, square=True), ()
    table = _read_table(path, limits.MAX_MATRIX_BYTES, limits.MAX_MATRIX_LINES)
    table = _without_numbering(table)
    across, down = table.column_labels(), table.row_labels()
    if across != down and sorted(across) == sorted(down):
        position = next(i for i, label in enumerate(down) if label != across[i])
        raise table.error(
            table.rows[position],
            table.label_columns[0],
            f"this row is {shown(down[position])}, where the header has "
            f"{shown(across[position])}; put rows and columns in the same order",
        )
    return table.values(), across or down


def _without_numbering(table: Table) -> Table:
    """Take numbers for labels where that, and only that, makes the table square."""
    surplus = len(table.rows) - len(table.columns)
    if surplus == 1 and is_counting(table.data(table.rows[0])):
        return table.with_header()
    if surplus == -1 and len(table.rows) >= 2 and is_counting(table.column(table.columns[0])):
        return table.with_labels(table.columns[0])
    return table


def _square(values: ArrayLike, name: str, place: str) -> Array:
    try:
        matrix = np.asarray(values)
    except ValueError:
        raise InputError(f"{place}: {name} is not square: its rows differ in length") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(f"{place}: {name} must be a square matrix of real numbers")
    rows, columns = matrix.shape
    if rows != columns:
        raise InputError(f"{place}: {name} is not square: it has {rows} rows and {columns} columns")
    _check_units(rows, place)
    _check_finite(matrix, name, place)
    return np.array(matrix, dtype=float, order="C")


def _check_units(n: int, place: str) -> None:
    if not 2 <= n <= limits.MAX_UNITS:
        raise InputError(f"{place}: N must be from 2 to {limits.MAX_UNITS}, not {n}")


def _check_finite(values: Array, name: str, place: str) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        i, j = divmod(int(finite.argmin()), values.shape[1])
        raise InputError(f"{place}: {name} must be finite, but {_entry(values, i, j)}")


def _entry(matrix: Array, i: int, j: int) -> str:
    return f"row {i + 1}, column {j + 1} is {matrix[i, j]:.10g}"
