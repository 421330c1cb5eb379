"""The user's own C, given or estimated from samples, and whether it can be solved for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, listed
from lpcsweep.inputs import matrices, precision, samples
from lpcsweep.inputs.formats import read_tables
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.reading import Reading
from lpcsweep.inputs.tables.table import Table, spans, unless_numbering
from lpcsweep.inputs.text import plain_label
from lpcsweep.limits import MAX_CONDITION
from lpcsweep.model.correlation import blended_correlation, uniform_correlation
from lpcsweep.model.problem import Array
from lpcsweep.model.sizes import MAX_SEARCHED

# Relative to sqrt(C_ii C_jj): what rounding one of C_ij and C_ji to four decimals can do.
_ASYMMETRY = 5e-5
_UNIFORM = 1e-14  # what computing a uniform C leaves of a difference between its entries
_UNIT_DIAGONAL = 1e-6  # single precision leaves less


@dataclass(frozen=True, eq=False)
class Correlations:
    """A symmetric matrix R with a positive diagonal. It may be singular."""

    R: Array
    name: str
    units: tuple[str, ...]  # their labels, if the user has any
    account: str  # what was read, in one line
    noise: float  # an eigenvalue under this, with R scaled to a unit diagonal, may be rounding
    shortage: str = ""  # says so if there were too few samples for a regular R
    header: tuple[str, ...] = ()  # the labels, even if they merely number the units
    samples: Array | None = None  # those that R was estimated from, one to a row

    def blended(self, c: float = 1.0) -> Array:
        self.check(c)
        return blended_correlation(self.R, c)

    def check(self, c: float) -> None:
        """Refuse a blend that is not positive definite by a margin that can be trusted."""
        if c > 1:
            raise InputError(f"c must be at most 1, where C is that of {self.name}, not {c}")
        lowest, highest = self._spectrum
        low, high = sorted(1 - c + c * value for value in self._spectrum)
        if low > max(high / MAX_CONDITION, self.noise * (c == 1)):
            return
        if c < 0:
            raise InputError(f"c must be above {1 / (1 - highest):.6g} for {self.name}, not {c}")
        blend = min(0.99, np.floor(99.5 / (1 - min(lowest, 0))) / 100)
        remedy = f"blend it with independent inputs by -c {blend:g}, or keep fewer --units"
        if self.shortage and c == 1:
            cause = f"{self.shortage}; otherwise"
        elif low < -max(self.noise * len(self.R), high / MAX_CONDITION):
            least = np.linalg.eigvalsh(blended_correlation(self.R, c))[0]
            cause = f"C is not positive definite: its smallest eigenvalue is {least:.3g};"
        elif c == 1 and low <= max(self.noise, high * 1e-14):
            cause = (
                "C is singular to the precision of the data, as some unit is a combination "
                "of the others;"
            )
        else:
            cause = f"C is nearly singular: its condition number is past {MAX_CONDITION:.0e};"
        raise InputError(f"{self.name}: {'' if c == 1 else f'at c = {c}, '}{cause} {remedy}")

    @cached_property
    def _spectrum(self) -> tuple[float, float]:
        values = np.linalg.eigvalsh(_scaled(self.R))
        return float(values[0]), float(values[-1])


def read_correlations(source: Any, wanted: Wanted, reading: Reading) -> list[Correlations]:
    """One for each table that is read from a file, an array or a data frame."""
    make = _estimated if wanted.role == "samples" else _given
    tables = read_tables(source, wanted)
    with tables[0].unread.as_suspect():
        made = [make(table, reading) for table in tables]
    return [replace(each, account=each.account + tables[0].unread.account()) for each in made]


def _given(table: Table, reading: Reading) -> Correlations:
    whole = matrices.square(table, "C")
    values, filled = _mirrored(whole.values, reading.unit_diagonal)
    table = matrices.choose_units(replace(whole, values=values), reading)
    table.check_calculated()
    others = np.flatnonzero(~np.isin(whole.columns, table.columns)) + 1
    left_out = [spans("unit", others)] if len(others) else []
    if (silent := _silent(table.values)).any():
        names = [table.header[j] if table.header else "" for j in range(len(silent))]
        places = np.searchsorted(whole.columns, table.columns) + 1
        left_out.append(samples.silent_units(table.name, names, places, silent, reading))
        table = matrices.submatrix(table, np.flatnonzero(~silent).tolist())
    matrices.check_size(table)
    diagonal = table.values.diagonal()
    if not np.isfinite(diagonal).any() or (diagonal <= 0).any():
        unit = int(np.argmin(np.isfinite(diagonal) & (diagonal > 0)))
        raise InputError(
            f"{table.name}: C is not positive definite: on its diagonal, "
            f"{matrices.entry(table, unit, unit)}; the diagonal must hold the variances, "
            "1 for correlations; --unit-diagonal takes it as 1"
        )
    table.check_finite("; fill it in, or choose the units with --units")
    scaled = _scaled(table.values)
    asymmetry = np.abs(scaled - scaled.T)
    i, j = divmod(int(asymmetry.argmax()), len(scaled))
    if asymmetry[i, j] > _ASYMMETRY:
        raise InputError(
            f"{table.name}: C is not symmetric: {matrices.entry(table, i, j)}, but "
            f"{matrices.entry(table, j, i)}; if it holds samples, give it as --samples"
        )
    R = np.ascontiguousarray(table.values / 2 + table.values.T / 2)
    uniform = uniform_correlation(len(R), R[0, 1])
    R = uniform if np.abs(R - uniform).max() < _UNIFORM else R
    what = f"{'one triangle of ' * filled}a matrix"
    account = _account(table, what, left_out)
    account += "; took its diagonal as 1" * reading.unit_diagonal
    if np.abs(diagonal - 1).max() > _UNIT_DIAGONAL:
        account += "; its diagonal is not 1, so it is taken as a covariance"
        if np.ptp(diagonal) == 0:
            account += " (Fisher z values need tanh first)"
    noise, header = precision.of_matrix(R), tuple(table.header)
    return Correlations(R, table.name, unless_numbering(header), account, noise, header=header)


def _silent(C: Array) -> NDArray[np.bool_]:
    """The units that never varied: their correlations are undefined, or their variance is 0."""
    undefined = (np.isnan(C) & np.isnan(C.T)) | np.eye(len(C), dtype=bool)
    silent = np.asarray(undefined.all(axis=1))
    if C.diagonal().any():  # else the diagonal was cleared, and says nothing
        silent |= ~C.any(axis=1)
    return silent & (np.count_nonzero(~silent) >= 2)


def _mirrored(values: Array, unit_diagonal: bool = False) -> tuple[Array, bool]:
    """The whole matrix, and whether one triangle stood for it, beside blanks or zeros."""
    n, above = len(values), np.triu(np.ones(values.shape, dtype=bool), 1)
    if n > 1 and np.array_equal(np.isnan(values), above.T[:, ::-1]):  # upper, but flush left
        values = np.array([np.roll(row, i) for i, row in enumerate(values)])
    if unit_diagonal:
        values = np.where(np.eye(n, dtype=bool), 1.0, values)
    for empty in above, above.T:
        blank, zero = np.isnan(values[empty]).all(), not values[empty].any()
        if n > 1 and (blank or (zero and values[empty.T].any() and _all_ones(values.diagonal()))):
            return np.where(empty, values.T, values), True
    return values, False


def _all_ones(diagonal: Array) -> bool:
    """Without this, a triangle beside zeros may as well be a Cholesky factor."""
    return bool(np.abs(diagonal - 1).max() <= _UNIT_DIAGONAL)


def _estimated(table: Table, reading: Reading) -> Correlations:
    values = table.values
    if len(values) == len(table.columns) > 1 and np.allclose(
        mirrored := _mirrored(values)[0], mirrored.T, rtol=_ASYMMETRY, atol=0
    ):
        raise InputError(
            f"{table.name} is square and symmetric, so it holds no samples; "
            "give it as --correlation"
        )
    table, left_out = samples.recording(table, reading)
    samples.check_width(table)
    matrices.check_size(table)
    (count, n), shortage = table.values.shape, ""
    what = f"{count:,} samples"
    if count <= n:
        turn = "column, leave out" if reading.transpose else "row, give"
        shortage = (
            f"{count} samples are too few for {n} units, which need {n + 1}; "
            f"if the file has one unit to a {turn} --transpose"
        )
    if count < 2:
        raise InputError(f"{table.name}: {shortage}")
    R, spread = _pearson(table)
    noise = precision.of_samples(table.values, spread)
    account = _account(table, what, left_out) + f"; {shortage}" * bool(shortage)
    units, header = table.column_labels(), tuple(map(plain_label, table.header))
    return Correlations(R, table.name, units, account, noise, shortage, header, table.values)


def _pearson(table: Table) -> tuple[Array, Array]:
    """The correlation coefficients of the columns, and their standard deviations."""
    low, high = table.values.min(axis=0), table.values.max(axis=0)
    # A power of two scales exactly, and keeps the squares from overflowing or vanishing.
    _, exponents = np.frexp(np.maximum(-low, high))
    centred = np.ldexp(table.values, -exponents, order="C")
    centred -= centred.mean(axis=0)
    if len(low) <= MAX_SEARCHED:
        # Not BLAS, whose sums depend on the processor: every shard must find the same bits.
        products = np.einsum("ki,kj->ij", centred, centred)
    else:  # that would take ten times as long as reading the file
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1):
            products = centred.T @ centred
    spread = np.sqrt(products.diagonal())
    R = products / np.outer(spread, spread)
    np.fill_diagonal(R, 1.0)
    return R, np.ldexp(spread / np.sqrt(len(centred)), exponents)


def _scaled(C: Array) -> Array:
    """To a unit diagonal."""
    spread = np.sqrt(C.diagonal())
    with np.errstate(over="ignore"):
        return np.clip(C / spread / spread[:, None], -1e100, 1e100)


def _account(table: Table, what: str, left_out: list[str]) -> str:
    labels = table.column_labels()
    line = f"read {table.name}: {what} of {len(table.columns)} units"
    line += f" ({listed(labels)})" * bool(labels)
    titles = [f"{spans('row', table.skipped)} (titles or notes)"] if table.skipped else []
    return line + f"; left out {' and '.join(titles + left_out)}" * bool(titles + left_out)
