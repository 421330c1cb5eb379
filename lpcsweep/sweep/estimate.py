"""What a sweep would cost, measured by rehearsing a little of it."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lpcsweep.phases.pipeline import analyse
from lpcsweep.phases.work import Arrays, run_here
from lpcsweep.results import Sheet
from lpcsweep.settings import Config, Grid, Schedule
from lpcsweep.sweep.engines import Engine
from lpcsweep.sweep.searches import GOLDEN, grid_calls, search, search_tasks
from lpcsweep.sweep.tasks import Call

_BUDGET = 3.0  # seconds of measuring, for each stage of each N, after which no more is begun
_PATIENCE = 20.0  # seconds after which one measurement is abandoned
_MOST_POINTS = 32
_MOST_LINES = 4
_FEWEST_LEVELS = 4  # with fewer, a rehearsal of the analysis says nothing
_SHORT_ANNEAL = 500  # the paper's recipe is timed on one part in this many of its trials


@dataclass(frozen=True)
class Estimate:
    """The cost of one grid. Times are in seconds of one core."""

    N: int
    lines: int
    levels: int
    search_tasks: int
    search_seconds: float
    lower_bound: bool  # a point took longer than we cared to wait
    analysis_seconds: float | None  # None where a rehearsal would take too long
    bytes: int  # without the metastable minima where the analysis was not rehearsed


def estimate(grid: Grid, config: Config, engine: Engine) -> Estimate:
    calls = list(grid_calls(grid, config))
    each, lower_bound = _search_cost(calls, config, engine)
    rehearsal = _analysis_cost(grid, config, engine, each)
    points = len(calls)
    return Estimate(
        grid.n,
        *grid.shape,
        search_tasks=len(search_tasks(calls, config.settings)),
        search_seconds=each * points,
        lower_bound=lower_bound,
        analysis_seconds=rehearsal[0] * points if rehearsal else None,
        bytes=round((rehearsal[1] if rehearsal else 2 * grid.correlation(0).nbytes) * points),
    )


def _search_cost(calls: list[Call], config: Config, engine: Engine) -> tuple[float, bool]:
    """Seconds a point, and whether that is only a lower bound."""
    settings, scale = config.settings, 1.0
    if settings.recipe == "paper":
        schedule, scale = _shortened(settings.schedule)
        settings = replace(settings, schedule=schedule)
    problems = [calls[pick].arguments[0] for pick in _spread(len(calls), _MOST_POINTS)]
    trials = [(problem, settings, config.branches) for problem in problems]
    # The first call pays for imports and cold caches, so it is repeated and counts only if alone.
    times = list(_measure(engine, _time_search, [trials[0], *trials]))
    if not times:
        return scale * _PATIENCE, True
    return scale * float(np.mean(times[1:] or times)), False


def _analysis_cost(grid: Grid, config: Config, engine: Engine, each: float) -> list[float]:
    """Seconds and bytes a point, from single lines thinned to what we can afford; or nothing."""
    count = min(len(grid.levels), int(_BUDGET / _MOST_LINES / max(each, 1e-6)))
    if count < min(_FEWEST_LEVELS, len(grid.levels)):
        return []
    levels = grid.levels[np.linspace(0, len(grid.levels) - 1, count).round().astype(int)]
    lines = [(_line(grid, line, levels), config) for line in _spread(len(grid.c), _MOST_LINES)]
    costs = list(_measure(engine, _time_analysis, lines))
    return (np.mean(costs, axis=0) / count).tolist() if costs else []


def _measure(
    engine: Engine, function: Callable[..., Arrays], trials: list[tuple[Any, ...]]
) -> Iterator[Any]:
    deadline = time.monotonic() + _BUDGET
    for arguments in trials:
        outcome = engine.submit((Call("cost", "the dry run", function, arguments),))
        if not wait([outcome], _PATIENCE).done:
            engine.reset()
            return
        yield outcome.result()["cost"][0]
        if time.monotonic() > deadline:
            return


def _time_search(*arguments: Any) -> Arrays:
    began = time.process_time()
    search(*arguments)
    return (np.array(time.process_time() - began),)


def _time_analysis(line: Grid, config: Config) -> Arrays:
    found = [search(*call.arguments)[0] for call in grid_calls(line, config)]
    began = time.process_time()
    sheet = analyse(line, config, [found], run_here)
    return (np.array([time.process_time() - began, _bytes(sheet)]),)


def _bytes(sheet: Sheet) -> int:
    tables = (sheet.points, sheet.minima, sheet.cooling, sheet.warming)
    return sum(column.nbytes for table in tables for column in table.values())


def _line(grid: Grid, line: int, levels: Any) -> Grid:
    one = slice(line, line + 1)
    matrices = None if grid.matrices is None else grid.matrices[one]
    return replace(grid, c=grid.c[one], levels=levels, matrices=matrices, names=grid.names[one])


def _shortened(schedule: Schedule) -> tuple[Schedule, float]:
    """A schedule of fewer trials, and how many times longer the real one is."""
    epoch = min(schedule.epoch_trials, max(100, schedule.epoch_trials // _SHORT_ANNEAL))
    scale = schedule.epoch_trials / epoch
    greedy = round(schedule.greedy_trials / scale)
    return replace(schedule, epoch_trials=epoch, greedy_trials=greedy), scale


def _spread(count: int, most: int) -> list[int]:
    """Distinct indices, of which any first few cover the range evenly."""
    return list(dict.fromkeys(int((0.5 + k * GOLDEN) % 1 * count) for k in range(most)))
