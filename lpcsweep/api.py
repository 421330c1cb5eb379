"""The functions for notebooks and scripts. docs/python.md describes them.

What only some of them need is imported on use, since `lpcsweep anneal` starts through here.
"""

import multiprocessing
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import config_from_mapping, load_config
from lpcsweep.inputs.config.point import Point, read_point
from lpcsweep.limits import check_workers
from lpcsweep.model.problem import DEFAULT_FLOOR
from lpcsweep.search.solution import Solution, solve_point
from lpcsweep.settings import Settings
from lpcsweep.sweep.cores import allowed_cores
from lpcsweep.sweep.engines import InProcess, Processes, running
from lpcsweep.sweep.runner import Progress, Runner

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lpcsweep.results import Results

FileName = str | PathLike[str]
Units = str | Sequence[str | int]

_REDRAW = 0.2  # seconds between lines of progress


def solve(
    N: int | None = None,
    c: float | None = None,
    T: float | None = None,
    *,
    S: float | None = None,
    energy: Literal["squared", "absolute"] = "squared",
    feature: ArrayLike | FileName | None = None,
    sparsity: float | None = None,
    correlation: ArrayLike | FileName | None = None,
    samples: ArrayLike | FileName | None = None,
    select: str | int | None = None,
    units: Units | None = None,
    transpose: bool = False,
    drop_missing: bool = False,
    drop_silent: bool = False,
    unit_diagonal: bool = False,
    header: bool | None = None,
    nonnegative: bool = False,
    excitatory: Units | None = None,
    mask: ArrayLike | FileName | None = None,
    signs: ArrayLike | FileName | None = None,
    transpose_rules: bool = False,
    undirected: bool = False,
    floor: float = DEFAULT_FLOOR,
    seed: int = 1,
    restarts: int | None = None,
    effort: float = 1.0,
    recipe: Literal["default", "paper"] = "default",
    schedule: Mapping[str, float] | None = None,
    all_minima: bool = False,
    workers: int | None = None,
    progress: bool | Progress = False,
) -> Solution:
    """The optimal network at one point, as `lpcsweep anneal` finds it.

    The arguments mean what the config keys of the same names do. `workers` and `progress` are as
    for `run_sweep`, and never change the result.
    """
    keys = dict(locals())
    del keys["all_minima"], keys["workers"], keys["progress"]
    return solve_at(read_point(keys), all_minima, workers, progress)


def solve_at(point: Point, every: bool, workers: int | None, progress: bool | Progress) -> Solution:
    """`solve`, once its arguments are read."""
    count = _workers(workers)
    with running(Processes(count) if count > 1 else InProcess()) as engine:
        run = Runner(engine, None, _shown(progress))
        solution = solve_point(point.problem, point.settings, every, run)
    minima = tuple(replace(minimum, units=point.units) for minimum in solution.minima)
    return replace(solution, units=point.units, minima=minima)


def run_sweep(
    config: FileName | Mapping[str, Any],
    output: FileName | None = None,
    *,
    workers: int | None = None,
    force: bool = False,
    progress: bool | Progress = False,
) -> "Results":
    """Sweep a config file, or a mapping with the same keys, as `lpcsweep sweep` does.

    With `output`, the results are stored there and an interrupted sweep resumes. `progress` is
    True to show it on standard error, or a function of the stage, the tasks done and their total.
    """
    from lpcsweep.sweep import driver

    read = config_from_mapping(config) if isinstance(config, Mapping) else load_config(Path(config))
    path = None if output is None else Path(output)
    return driver.run_sweep(read, path, _workers(workers), force=force, progress=_shown(progress))


def load(path: FileName) -> "Results":
    """Read a results file."""
    from lpcsweep.results.hdf.store import read_results

    return read_results(Path(path))


def plot(results: "Results | Solution | FileName", view: str = "auto", **options: Any) -> "Figure":
    """Draw results, a results file or one solution, as `lpcsweep diagram` does."""
    from lpcsweep.plots.figure import draw
    from lpcsweep.results import Results

    if isinstance(results, Solution):
        results = as_results(results)
    return draw(results if isinstance(results, Results) else load(results), view, **options)


def as_results(solution: Solution, point: Point | None = None) -> "Results":
    """A solution as a sweep of its one point."""
    from lpcsweep.phases.pipeline import point_results

    if point is None:
        if (problem := solution._problem) is None:
            raise InputError("only a Solution that solve returned can be drawn")
        point = Point(problem, Settings(floor=problem.floor, wiring=problem.wiring))
    return point_results(point.problem, point.settings, solution, point.config_text())


def plot_style() -> AbstractContextManager[None]:
    """A context in which figures of your own get the type sizes and colours of `plot`."""
    from lpcsweep.plots import style

    return style.plot_style()


def save_figure(figure: "Figure", path: FileName) -> None:
    """Write a figure for print as PNG, PDF or SVG. The file appears only when it is whole."""
    from lpcsweep.plots.figure import save

    save(figure, Path(path))


def _workers(asked: int | None) -> int:
    if asked is None:
        # A worker of a multiprocessing pool may have no children.
        return 1 if multiprocessing.current_process().daemon else allowed_cores()
    check_workers(asked)
    return asked


def _shown(progress: bool | Progress) -> Progress:
    """For True, a line that is rewritten in place, as both terminals and notebooks can show."""
    if callable(progress):
        return progress
    due = 0.0

    def show(stage: str, done: int, total: int) -> None:
        nonlocal due
        if progress and (done == total or time.monotonic() >= due):
            end = "\n" if done == total else ""
            print(f"\r{stage}: {done} of {total}", end=end, file=sys.stderr, flush=True)
            due = time.monotonic() + _REDRAW

    return show
