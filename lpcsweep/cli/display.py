"""Networks and their numbers, laid out for a terminal."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len, set_cell_size

from lpcsweep.cli.common import console, printable
from lpcsweep.model.energy import OWN_ORDER
from lpcsweep.model.problem import Array

Fact = tuple[str, str]

_MOST_UNITS = 32  # of a network that is shown whole; a larger one is summarised
_MOST_EIGENVALUES = 24  # distinct ones
_LABEL_WIDTH = 12
_WEIGHT_DECIMALS = 4
_EIGENVALUE_DECIMALS = 9  # hides LAPACK's rounding, so that equal eigenvalues read alike


def number(value: float | None, digits: int = 9) -> str:
    if value is None or math.isnan(value):
        return "none"
    return f"{value + 0.0:.{digits}g}"


def print_heading(text: str) -> None:
    console().print(printable(text), style="bold", soft_wrap=True)


def print_facts(facts: Sequence[Fact]) -> None:
    """A name and a value on each line. Only a terminal gets long values wrapped."""
    from rich.text import Text  # slow to import, and JSON has no use for it

    out = console()
    margin = 2 + max(len(name) for name, _ in facts)
    for name, value in facts:
        if out.is_terminal:
            lines = textwrap.wrap(value, max(out.width - margin, margin), break_on_hyphens=False)
            value = ("\n" + " " * margin).join(lines)
        out.print(Text.assemble((name.ljust(margin), "bold"), value), soft_wrap=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Right-aligned columns. A narrow terminal wraps the lines, but no digit is cut off."""
    lines = [headers, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    header, *body = ("  ".join(map(str.rjust, line, widths)) for line in lines)
    console().print(header, style="bold", soft_wrap=True)
    print("\n".join(body))


def print_weights(W: Array, units: Sequence[str]) -> None:
    """The matrix, in as many blocks of columns as the terminal's width needs."""
    from rich.text import Text

    out = console()
    labels = [_shortened(label) for label in units] or [str(i + 1) for i in range(len(W))]
    if len(W) > _MOST_UNITS:
        return _print_summary(W, labels)
    cells = [[f"{w + 0.0:.{_WEIGHT_DECIMALS}f}" for w in row] for row in W.round(_WEIGHT_DECIMALS)]
    margin = max(map(cell_len, labels))
    width = 2 + max(margin, *(len(cell) for row in cells for cell in row))
    per_block = max(1, (out.width - margin) // width)
    out.print("W, from the column's unit to the row's; negative weights excite", style="bold")
    for start in range(0, len(W), per_block):
        block = slice(start, start + per_block)
        header = "".join(" " * (width - cell_len(label)) + label for label in labels[block])
        out.print(" " * margin + header, style="dim", soft_wrap=True)
        for label, row in zip(labels, cells, strict=True):
            weights = ((cell.rjust(width), "red" if cell[0] == "-" else "") for cell in row[block])
            out.print(
                Text.assemble((set_cell_size(label, margin), "dim"), *weights), soft_wrap=True
            )
        out.print()


def _print_summary(W: Array, labels: Sequence[str]) -> None:
    def weight(index: Any) -> str:
        i, j = divmod(int(index), len(W))
        return f"{number(W[i, j], 4)}, from unit {labels[j]} to unit {labels[i]}"

    weights = W[~np.eye(len(W), dtype=bool)]
    counts = ((weights > 0).sum(), (weights < 0).sum(), (weights == 0).sum())
    print_heading(f"W has {len(weights):,} weights; -o W.csv, -o W.npy and --json hold them all")
    print_facts(
        [
            ("signs", "{:,} inhibit, {:,} excite, {:,} are zero".format(*counts)),
            ("mean", f"{number(weights.mean(), 4)}, standard deviation {number(weights.std(), 4)}"),
            *([("strongest inhibition", weight(W.argmax()))] if counts[0] else []),
            *([("strongest excitation", weight(W.argmin()))] if counts[1] else []),
        ]
    )
    print()


def eigenvalue_list(values: NDArray[Any]) -> str:
    """Conjugate pairs as one entry, and repeated values with their count."""
    entries = []
    for value in values.astype(complex).tolist():
        real, imaginary = (round(part, _EIGENVALUE_DECIMALS) for part in (value.real, value.imag))
        if imaginary >= 0:
            entries.append(number(real, 6) + (f"±{imaginary:.6g}i" if imaginary else ""))
    counts = Counter(entries).items()
    if len(counts) > _MOST_EIGENVALUES:
        pairs = sum("±" in entry for entry in entries)
        return (
            f"{len(values) - 2 * pairs} real and {pairs} complex pairs, with real parts from "
            f"{values.real.min():.6g} to {values.real.max():.6g}"
        )
    return ", ".join(entry if count == 1 else f"{entry}(×{count})" for entry, count in counts)


def order_facts(O_CD: float, exact: bool, O_EI: float, sign_balance: float) -> list[Fact]:
    bound = f"at least {math.floor(O_CD * 1e4) / 1e4:.4f} (a searched lower bound)"
    return [
        ("O_CD", f"{O_CD:.4f}" if exact else bound),
        ("O_EI", f"{O_EI:.4f}"),
        ("sign balance", f"{sign_balance:.4f}"),
    ]


def own_facts(values: Mapping[str, Any]) -> list[Fact]:
    """The order parameters that only some energies have."""
    return [(name, f"{values[name]:.4f}") for name in OWN_ORDER if values[name] is not None]


def _shortened(label: str) -> str:
    label = printable(label)
    if cell_len(label) <= _LABEL_WIDTH:
        return label
    # Labels from one recording often differ only at the end.
    end = "…" + label[-4:]
    return set_cell_size(label, _LABEL_WIDTH - cell_len(end)).rstrip() + end
