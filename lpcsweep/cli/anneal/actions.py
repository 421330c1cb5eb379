"""What `lpcsweep anneal` does once its options are read."""

import difflib
from contextlib import nullcontext
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from lpcsweep import limits
from lpcsweep.cli.anneal.report import print_solution, solution_json
from lpcsweep.cli.common import console, emit_json, note
from lpcsweep.cli.options import Inputs
from lpcsweep.errors import InputError
from lpcsweep.model.problem import Array, Problem, check_entropy, check_temperature
from lpcsweep.search.metropolis import check_schedule
from lpcsweep.search.solution import Solution, solve_point
from lpcsweep.settings import Schedule, Settings


@dataclass(frozen=True)
class Request:
    problem: Problem
    settings: Settings
    inputs: Inputs
    units: tuple[str, ...]
    every: bool
    output: Path | None
    json: bool


def parse_schedule(assignments: list[str]) -> Schedule:
    """The paper's schedule, changed by each NAME=VALUE."""
    kinds = {field.name: field.type for field in fields(Schedule)}
    values: dict[str, Any] = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if name not in kinds:
            nearest = difflib.get_close_matches(name, kinds, n=1, cutoff=0)[0]
            raise InputError(f"--schedule has no constant {name!r}; the nearest is {nearest}")
        if name in values:
            raise InputError(f"--schedule sets {name} twice")
        try:
            value = float(text)
        except ValueError:
            raise InputError(f"--schedule needs {name}=NUMBER, not {assignment!r}") from None
        values[name] = int(value) if kinds[name] is int and value.is_integer() else value
    schedule = Schedule(**values)
    check_schedule(schedule)
    return schedule


def checked_problem(C: Array, T: float | None, S: float | None, settings: Settings) -> Problem:
    limits.check_seed(settings.seed)
    if settings.restarts is not None:
        limits.check_restarts(settings.restarts)
    if T is not None:
        check_temperature(T)
        return settings.problem(C, "T", T)
    if S is None:
        raise InputError("give a temperature with -T, or an entropy with --entropy")
    check_entropy(len(C), S, settings.floor, settings.wiring)
    return settings.problem(C, "S", S)


def carry_out(request: Request) -> None:
    if request.output is not None and request.output.exists():
        _protect_sweep(request.output)
    errors = console(stderr=True)
    with errors.status("Searching") if errors.file.isatty() else nullcontext():
        solution = solve_point(request.problem, request.settings, every=request.every)
    if request.settings.recipe != "paper" and not solution.converged:
        note("warning: the polish did not converge, so F may be slightly above this minimum's")
    # A closed pipe must not cost the file, nor a full disk the answer.
    try:
        if request.output is not None:
            _write(request, solution, request.output)
    finally:
        if request.json:
            emit_json(solution_json(solution, request.units, request.every))
        else:
            inputs = request.inputs.describe()
            print_solution(solution, request.problem, request.settings, inputs, request.units)


def _protect_sweep(output: Path) -> None:
    """A sweep can be a night's work, and one mistyped name should not lose it."""
    from lpcsweep.results.hdf.store import read_results

    if not output.exists() or not output.stat().st_size:
        return
    try:
        one_point = [sheet.grid.shape for sheet in read_results(output).sheets] == [(1, 1)]
    except InputError as error:
        raise InputError(f"{error}; choose another output, or remove it first") from None
    if not one_point:
        raise InputError(f"{output} holds a sweep; choose another output, or remove it first")


def _write(request: Request, solution: Solution, output: Path) -> None:
    from lpcsweep.phases.pipeline import point_results
    from lpcsweep.results.hdf.store import write_results

    results = point_results(request.problem, request.settings, solution, _config_text(request))
    (sheet,) = results.sheets
    grid = replace(sheet.grid, units=request.units)
    config = replace(results.config, grids=(grid,))
    write_results(output, replace(results, config=config, sheets=(replace(sheet, grid=grid),)))
    note(f"wrote {output}")


def _config_text(request: Request) -> str:
    """A config of this one point, which stands on its own without the user's files."""
    from lpcsweep.inputs.config.yaml_text import from_python

    problem, c = request.problem, request.inputs.c
    inputs = {"correlation": problem.C} if c is None else {"N": problem.n, "c": c}
    settings = asdict(request.settings) | request.settings.wiring.keys()
    del settings["wiring"]
    if request.settings.recipe != "paper":
        del settings["schedule"]
    return from_python({**inputs, problem.axis: problem.level, **settings}, "anneal")[1]
