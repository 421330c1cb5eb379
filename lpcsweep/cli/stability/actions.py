"""`lpcsweep stability` without --weights, and the delivery of any of its reports."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lpcsweep.cli import display, options
from lpcsweep.cli.common import emit_json, json_text, note
from lpcsweep.cli.display import number
from lpcsweep.disk import replacing
from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import load_config
from lpcsweep.inputs.config.point import read_keys
from lpcsweep.model.correlation import uniform_value
from lpcsweep.model.problem import DEFAULT_FLOOR
from lpcsweep.search.theory import theory_of
from lpcsweep.settings import Grid

Fields = dict[str, Any]

_COLUMNS = ("N", "c", "T_rb", "T_rb_formula", "soft_modes")
_TABLE_FORMATS = (".png", ".pdf", ".svg", ".csv", ".json")
_AGREEMENT = 1e-7  # of T_rb with its formula; rounding spoils it only for a nearly singular C
_LEAST_EIGENVALUE = 1e-10  # of I+W; rounding in w then leaves it six digits


@dataclass(frozen=True)
class Report:
    fields: Fields  # as in the JSON
    show: Callable[[Fields], None]  # prints them for a person


def check_format(output: Path | None, of_weights: bool) -> None:
    formats = (".json",) if of_weights else _TABLE_FORMATS
    if output is not None and output.suffix.lower() not in formats:
        raise InputError(f"cannot write {output}: its name must end in {' or '.join(formats)}")


def of_point(keys: options.Keys) -> Report:
    config = read_keys(keys, need_levels=False)
    (grid,) = config.grids
    _check_gaussian(grid)
    if grid.matrices is not None:
        row = _own_row(grid, 0, config.settings.floor)
        return Report(row, partial(_show_top, options.describe_inputs(keys)))
    row = _row(grid, keys["c"])
    T = keys.get("T", row["T_rb"])
    return Report(row | (_symmetric_solution(grid, keys["c"], T) if T else {}), _show_point)


def of_config(path: Path) -> Report:
    from lpcsweep.cli.progress import reporting

    config = load_config(path, need_levels=False)
    floor, first = config.settings.floor, config.grids[0]
    for grid in config.grids:
        _check_gaussian(grid)
    uniform = first.matrices is None and first.blend is None
    if not config.settings.wiring.free:
        note("warning: T_rb is that of unconstrained weights; the wiring rules are ignored")
    if uniform and floor != DEFAULT_FLOOR:
        note("warning: T_rb is that of the symmetric solution; floor is ignored")
    lines = [(grid, line) for grid in config.grids for line in range(len(grid.c))]
    rows: list[Fields] = []
    with reporting() as progress:
        for grid, line in lines:
            progress("T_rb", len(rows), len(lines))
            rows.append(_row(grid, float(grid.c[line])) if uniform else _own_row(grid, line, floor))
    return Report({"results": rows}, _show_table)


def deliver(report: Report, output: Path | None, json: bool) -> None:
    if output is not None:
        _write(report.fields, output)
        note(f"wrote {output}")
    (emit_json if json else report.show)(report.fields)


def _check_gaussian(grid: Grid) -> None:
    if grid.signal is not None:
        raise InputError(
            "T_rb is the top of an ideal gas, which only Gaussian inputs have; give a network with "
            "--weights, or find the transitions with `lpcsweep sweep`"
        )


def _row(grid: Grid, c: float) -> Fields:
    found = _known(grid, theory_of(grid.family.kind).instability(grid.n, c))
    if abs((found["T_rb"] or 0) - (found["T_rb_formula"] or 0)) > _AGREEMENT:
        note(f"warning: at N={grid.n}, c={c} C is so nearly singular that rounding shifts T_rb")
    return {"N": grid.n, "c": c} | found


def _known(grid: Grid, fields: Fields | None) -> Fields:
    if fields is None:
        raise InputError(
            f"the symmetric solution is not known for the {grid.family.kind.name} energy; "
            "give a network with --weights"
        )
    return fields


def _own_row(grid: Grid, line: int, floor: float) -> Fields:
    """For the user's own C, T_rb is the top of the ideal gas."""
    energy = grid.energy(line)
    c = uniform_value(energy.C) if grid.blend is None else float(grid.c[line])
    top = theory_of(energy).highest_gas(energy, floor)
    if top and not top.proved:
        note(f"warning: a gas was followed up to T={top.T:.6g}, but no bound rules out one above")
    row: Fields = dict.fromkeys(_COLUMNS) | {"N": grid.n, "c": c, "T_rb": top and top.T}
    return row | ({"matrix": grid.names[line]} if grid.names and grid.blend is None else {})


def _show_top(inputs: str, fields: Fields) -> None:
    display.print_heading(f"N = {fields['N']}, {inputs}")
    meaning = "the highest T of an ideal gas" if fields["T_rb"] else "no ideal gas was found"
    display.print_facts([("T_rb", f"{number(fields['T_rb'], 10)} ({meaning})")])


def _symmetric_solution(grid: Grid, c: float, T: float) -> Fields:
    with np.errstate(all="ignore"):  # at a T that is refused below
        found = _known(grid, theory_of(grid.family.kind).symmetric_solution(grid.n, c, T))
    least = min(1 - found["w"], 1 + (grid.n - 1) * found["w"])
    if least < _LEAST_EIGENVALUE:
        raise InputError(f"T={T:g} is too high: I+W is then singular to within rounding")
    if least < DEFAULT_FLOOR:
        note(f"warning: this solution has an eigenvalue under the floor, {DEFAULT_FLOOR:g}")
    return {"T": T} | found


def _show_point(fields: Fields) -> None:
    display.print_heading(f"N = {fields['N']}, c = {fields['c']:.12g}")
    display.print_facts(
        [
            ("T_rb from the Hessian", number(fields["T_rb"], 10)),
            ("T_rb from the formula", number(fields["T_rb_formula"], 10)),
            ("soft modes", str(fields["soft_modes"])),
        ]
    )
    print()
    if "T" not in fields:
        print("The symmetric solution is a local minimum at every T; add -T to see it.")
        return
    display.print_heading(f"The symmetric solution at T = {fields['T']:.10g}")
    values = [(name, number(fields[name])) for name in ("w", "F", "E", "S")]
    display.print_facts([*values, ("local minimum", _verdict(fields))])
    print()
    display.print_table(
        ("Hessian eigenvalue", "multiplicity", "mode"),
        [(number(m["eigenvalue"]), str(m["multiplicity"]), m["kind"]) for m in fields["spectrum"]],
    )


def _verdict(fields: Fields) -> str:
    if abs(fields["T"] - (fields["T_rb"] or 0)) < _AGREEMENT and fields["T_rb"]:
        return "marginal: this is T_rb"
    falling = sum(mode["multiplicity"] for mode in fields["spectrum"] if mode["eigenvalue"] < 0)
    return f"no: F falls along {falling} of its modes" if falling else "yes"


def _columns(rows: list[Fields]) -> tuple[str, ...]:
    return (*_COLUMNS, "matrix") if "matrix" in rows[0] else _COLUMNS


def _show_table(fields: Fields) -> None:
    rows = fields["results"]
    names = [
        name
        for name in _columns(rows)
        if name == "T_rb" or any(row[name] is not None for row in rows)
    ]
    cells = (
        [row[name] if name == "matrix" else number(row[name], 10) for name in names] for row in rows
    )
    display.print_table(names, cells)


def _write(fields: Fields, output: Path) -> None:
    rows = fields.get("results", [fields])
    if output.suffix.lower() == ".json":
        with replacing(output) as temporary:
            temporary.write_text(json_text(fields) + "\n")
    elif output.suffix.lower() == ".csv":
        with replacing(output) as temporary, temporary.open("w", newline="") as file:
            writer = csv.DictWriter(file, _columns(rows), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
    elif rows[0]["soft_modes"] is None:
        raise InputError(f"cannot draw {output}: the plot is for uniform C; write .csv or .json")
    else:
        from lpcsweep.plots.figure import save
        from lpcsweep.plots.stability import stability_figure

        table = [(row["N"], row["c"], row["T_rb"], row["T_rb_formula"]) for row in rows]
        save(stability_figure(table), output)
