"""What `diagram` prints for a person to read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lpcsweep.cli.common import printable
from lpcsweep.plots.views import spans_levels
from lpcsweep.results import UNRESOLVED, Status, export
from lpcsweep.results.selection import Part, is_among

KINDS = {"discontinuous": "jump", "continuous": "kink"}
# Wider than this, relative to its value, a bracket is printed: the digits would mislead.
SHARP = 1e-4
DOUBTS = {
    Status.UNRESOLVED: "unresolved",
    Status.FAILED: "failed",
    Status.PENDING: "not computed yet",
}


def print_tables(parts: Sequence[Part], complete: bool) -> None:
    for k, part in enumerate(parts):
        print("\n" * (k > 0) + f"N = {part.sheet.grid.n}")
        _print_phases(part)
        if complete:
            _print_transitions(part)
        else:
            print("\nTransitions are located when the search is complete.")
        axis = part.sheet.grid.axis
        _print_table("Special points", export.special_point_rows(part), "c", axis, "kind", "phases")
        _print_tangents(part)
        _print_doubts(part)


def _line_key(part: Part) -> str:
    return "c" if part.sheet.grid.matrices is None else "matrix"


def _print_phases(part: Part) -> None:
    sheet = part.sheet
    numbers = np.unique(sheet.points["phase"][np.ix_(part.lines, part.indices)])
    seen = {list(sheet.phases)[number] for number in numbers if number >= 0}
    seen |= {phase for t in part.transitions() for phase in (t.above, t.below)}
    rows = [
        {"phase": name, "description": "" if text == name else text}
        for name, text in sheet.phases.items()
        if name in seen
    ]
    _print_table("Phases", rows, "phase", "description")


def _print_transitions(part: Part) -> None:
    """Those on the grid's own lines. The ones that trace boundaries would swamp them."""
    grid, rows = part.sheet.grid, export.transition_rows(part)
    along = grid.axis if spans_levels(part) else "c"
    shown = [
        row
        for row in rows
        if row["along"] == along and (along == "c" or row["matrix"] or is_among(row["c"], grid.c))
    ]
    keys = [_line_key(part), grid.axis, "kind", "cause", "above", "below"]
    keys += ["dE", "dS"] if grid.axis == "T" else []  # at fixed S, neither jumps
    if any(row["high"] - row["low"] > SHARP * abs(row[along]) for row in shown):
        keys += ["low", "high"]
    _print_table(f"Transitions along {along}", [_readable(row) for row in shown], *keys)
    if not rows:
        print("\nNo transitions were found here.")
    if more := len(rows) - len(shown):
        print(f"\n{more} more lie between the grid's lines or along c; --csv and --json hold all.")
    if unresolved := sum(row["kind"] == UNRESOLVED for row in rows):
        print(f"\nUnresolved transitions: {unresolved} of {len(rows)}.")


def _readable(row: export.Row) -> export.Row:
    steps = {key: "" if row["kind"] == "continuous" else f"{row[key]:.4g}" for key in ("dE", "dS")}
    return row | steps | {"kind": KINDS.get(row["kind"], row["kind"])}


def _print_tangents(part: Part) -> None:
    keys = ("T", "S_low", "S_high")
    rows = [
        row | {key: f"{row[key]:.4g}" for key in keys} | {"": "" if row["resolved"] else UNRESOLVED}
        for row in export.tangent_rows(part)
    ]
    _print_table("Common tangents, interpolated", rows, _line_key(part), *keys, "")


def _print_doubts(part: Part) -> None:
    statuses = part.sheet.points["status"][np.ix_(part.lines, part.indices)]
    for status, words in DOUBTS.items():
        if count := np.count_nonzero(statuses == status):
            print(f"\nGrid points {words}: {count} of {statuses.size}.")


def _print_table(title: str, rows: Sequence[export.Row], *keys: str) -> None:
    """Plain columns, never wrapped or cut to the terminal, so that a log can be searched."""
    if not rows:
        return
    table = [list(keys), *([_cell(row[key]) for key in keys] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{title}")
    for cells in table:
        print("  " + "  ".join(map(str.ljust, cells, widths)).rstrip())


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return " | ".join(value)
    return f"{value:.6g}" if isinstance(value, float) else printable(str(value))
