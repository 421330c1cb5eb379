"""`anneal -o`: the file that the suffix asks for."""

import csv
from pathlib import Path

import numpy as np

from lpcsweep import api
from lpcsweep.cli.anneal.report import solution_json
from lpcsweep.cli.common import json_text
from lpcsweep.disk import open_input, replacing
from lpcsweep.errors import InputError
from lpcsweep.inputs.config.point import Point
from lpcsweep.search.solution import Solution

_FIGURES = (".png", ".pdf", ".svg")


def _write_csv(path: Path, solution: Solution) -> None:
    """Every digit, under the units' labels as pandas lays them out, or else bare."""
    rows = solution.W.tolist()
    if solution.units:
        # A spreadsheet would run a label that starts like a formula.
        labels = ["'" * label.startswith(tuple("=+-@")) + label for label in solution.units]
        rows = [["", *labels], *([label, *row] for label, row in zip(labels, rows, strict=True))]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)


def _write_npy(path: Path, solution: Solution) -> None:
    with path.open("wb") as file:
        np.save(file, solution.W)


def _write_json(path: Path, solution: Solution) -> None:
    path.write_text(json_text(solution_json(solution)) + "\n")


_WRITERS = {".csv": _write_csv, ".npy": _write_npy, ".json": _write_json}


def write(output: Path, solution: Solution, point: Point) -> None:
    suffix = output.suffix.lower()
    if suffix in _WRITERS:
        with replacing(output) as temporary:
            _WRITERS[suffix](temporary, solution)
    elif suffix in _FIGURES:
        api.save_figure(api.plot(api.as_results(solution, point)), output)
    else:
        from lpcsweep.results.hdf.store import write_results

        write_results(output, api.as_results(solution, point))


def protect_sweep(output: Path) -> None:
    """A sweep can be a night's work, and one mistyped name should not lose it."""
    if not output.exists() or not output.stat().st_size:
        return
    if output.suffix.lower() in (*_WRITERS, *_FIGURES):
        with open_input(output) as stream:
            if stream.read(4) != b"\x89HDF":
                return
    try:
        one_point = [sheet.grid.shape for sheet in api.load(output).sheets] == [(1, 1)]
    except InputError as error:
        raise InputError(f"{error}; choose another output, or remove it first") from None
    if not one_point:
        raise InputError(f"{output} holds a sweep; choose another output, or remove it first")
