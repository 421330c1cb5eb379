"""What `diagram` prints for a person to read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lpcsweep.cli.common import printable
from lpcsweep.model.sizes import MAX_SEARCHED
from lpcsweep.results import UNRESOLVED, Results, export, hiding, trust
from lpcsweep.results.selection import Part, blend_name, is_among

KINDS = {"discontinuous": "jump", "continuous": "kink"}
# Wider than this, relative to its value, a bracket is printed: the digits would mislead.
SHARP = 1e-4
DOUBTS = {"pending": "not computed yet"}


def print_tables(results: Results, parts: Sequence[Part], hidden: Sequence[str] = ()) -> None:
    for k, part in enumerate(parts):
        name = blend_name(part.sheet)
        blend = name and f"c blends from independent inputs (0) to {name} (1)"
        words = [f"N = {part.sheet.grid.n}", blend, results.config.settings.wiring.describe()]
        words += [hiding.hidden_note(hidden)] * bool(hidden)
        print("\n" * (k > 0) + printable(", ".join(filter(None, words))))
        _print_phases(part)
        if results.complete:
            _print_transitions(part)
        else:
            print("\nTransitions are located when the search is complete.")
        axis = part.sheet.grid.axis
        _print_table("Special points", export.special_point_rows(part), "c", axis, "kind", "phases")
        _print_tangents(part)
        _print_unsettled(part)
        _print_counts(part)


def closing_warning(parts: Sequence[Part]) -> str | None:
    """What is unsettled, and how to search harder."""
    counts = np.array([_count_unsettled(part) for part in parts])
    if not counts.any():
        return None
    nouns = (
        ("grid point", "grid points"),
        ("transition", "transitions"),
        ("boundary", "boundaries"),
    )
    found = [
        f"{k} {noun[int(k > 1)]}" for k, noun in zip(counts.sum(axis=0), nouns, strict=True) if k
    ]
    searched = np.array([part.sheet.grid.n <= MAX_SEARCHED for part in parts])
    text = f"Warning: unsettled, so a better network may exist: {', '.join(found)}."
    if counts[searched].any():
        text += " To search harder, raise `effort` in the config and sweep again."
    if counts[~searched].any():
        text += f" Above N={MAX_SEARCHED} `effort` does not help; keep fewer `units`."
    return text


def _count_unsettled(part: Part) -> tuple[int, int, int]:
    return (
        int(part.pick(trust.doubts(part.sheet)[trust.UNSETTLED]).sum()),
        sum(t.settled is False for t in part.transitions()),
        sum(b.settled is False for b in part.boundaries()),
    )


def _line_key(part: Part) -> str:
    return "c" if part.sheet.grid.matrices is None else "matrix"


def _print_phases(part: Part) -> None:
    rows = [
        {"no.": row["number"] or "", "phase": row["name"]}
        | {"description": "" if row["description"] == row["name"] else row["description"]}
        for row in export.phase_rows(part)
    ]
    keys = ["no."] * any(row["no."] for row in rows) + ["phase", "description"]
    _print_table("Phases", rows, *keys)
    if len(part.lines) == len(part.indices) == 1 and "description" in part.sheet.points:
        print(f"\nAt this point: {printable(part.pick(part.sheet.points['description']).item())}")


def _print_transitions(part: Part) -> None:
    """Those on the grid's own lines, in one direction."""
    grid, rows = part.sheet.grid, export.transition_rows(part)
    along = grid.axis if part.spans_levels else "c"
    shown = [
        row
        for row in rows
        if row["along"] == along
        and (along == "c" or row["c"] is None or is_among(row["c"], grid.c))
    ]
    keys = [_line_key(part), grid.axis, "kind", "cause", "above", "below"]
    keys += ["dE", "dS"] if grid.axis == "T" else []  # at fixed S, neither jumps
    keys += ["dW"] * any(np.isfinite(row["dW"]) for row in shown)
    if any(row["high"] - row["low"] > SHARP * abs(row[along]) for row in shown):
        keys += ["low", "high"]
    _print_table(f"Transitions along {along}", [_readable(row) for row in shown], *keys, "")
    if not rows:
        print("\nNo transitions were found here.")
    if more := len(rows) - len(shown):
        print(f"\n{more} more lie between the grid's lines or along c; --csv and --json hold all.")
    if unresolved := sum(row["kind"] == UNRESOLVED for row in rows):
        print(f"\nUnresolved transitions: {unresolved} of {len(rows)}.")
    if unsettled := sum(row["settled"] is False for row in rows):
        print(f"\nUnsettled transitions: {unsettled} of {len(rows)}.")


def _readable(row: export.Row) -> export.Row:
    kink = row["kind"] == "continuous"
    steps = {key: "" if kink else f"{row[key]:.4g}" for key in ("dE", "dS", "dW")}
    return row | steps | {"kind": KINDS.get(row["kind"], row["kind"]), "": _flags(row)}


def _flags(row: export.Row) -> str:
    words = {"resolved": UNRESOLVED, "settled": trust.UNSETTLED}
    return ", ".join(word for key, word in words.items() if row.get(key) is False)


def _print_tangents(part: Part) -> None:
    keys = ("T", "S_low", "S_high")
    rows = [
        row | {key: f"{row[key]:.4g}" for key in keys} | {"": _flags(row)}
        for row in export.tangent_rows(part)
    ]
    _print_table("Common tangents, interpolated", rows, _line_key(part), *keys, "")


def _print_unsettled(part: Part) -> None:
    """The boundaries, and on each line the stretches of neighbouring points."""
    grid, key = part.sheet.grid, _line_key(part)
    low, high = f"{grid.axis}_low", f"{grid.axis}_high"
    rows = [row | stretch for row in export.boundary_rows(part) for stretch in row["unsettled"]]
    rows = [row | {"kind": KINDS.get(row["kind"], row["kind"])} for row in rows]
    _print_table("Unsettled boundaries", rows, "c_low", "c_high", low, high, "kind", "phases")
    unsettled, rows = part.pick(trust.doubts(part.sheet)[trust.UNSETTLED]), []
    levels = grid.levels[list(part.indices)]
    for line, mask in zip(part.lines, unsettled, strict=True):
        for start, stop in np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(
            -1, 2
        ):
            stretch = {low: levels[start], high: levels[stop - 1], "points": stop - start}
            rows.append(export.place(part.sheet, grid.c[line]) | stretch)
    _print_table("Unsettled grid points", rows, key, low, high, "points")


def _print_counts(part: Part) -> None:
    size = len(part.lines) * len(part.indices)
    masks = {"proved": trust.grades(part.sheet)["proved"]} | trust.doubts(part.sheet)
    counts = {DOUBTS.get(word, word): part.pick(mask).sum() for word, mask in masks.items()}
    if lines := [f"Grid points {word}: {k} of {size}." for word, k in counts.items() if k]:
        print("", *lines, sep="\n")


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
