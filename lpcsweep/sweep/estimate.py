"""What a sweep would cost, measured by rehearsing a little of it."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lpcsweep.model.minimum import pack
from lpcsweep.model.problem import Array
from lpcsweep.phases.blocks.partition import blocks, is_traced
from lpcsweep.phases.branches import deepen
from lpcsweep.phases.pipeline import analyse
from lpcsweep.phases.plane import Plane
from lpcsweep.search.restarts import ROUND
from lpcsweep.settings import Config, Grid, Schedule
from lpcsweep.sweep.engines import Engine
from lpcsweep.sweep.searches import grid_calls, search, search_tasks
from lpcsweep.sweep.shards import GOLDEN
from lpcsweep.sweep.tasks import Call
from lpcsweep.work import Arrays, Function, Run, Tasks, run_here

_BUDGET = 2.0  # seconds of measuring one thing, after which no more is begun
_PATIENCE = 20.0  # seconds after which one measurement is abandoned
_MOST_POINTS = 32
_MOST_LINES = 6
_FEWEST_LEVELS = 4  # with fewer, a rehearsal of the analysis says nothing
_SHORT_ANNEAL = 500  # the paper's recipe is timed on one part in this many of its trials
# Rules of thumb, from whole sweeps at N=2 to 10 and their replays on many cores.
_TRACED_LINES = 50  # tracing the boundaries is like locating the transitions of so many lines,
_SIGNED_LINES = 400  # or of so many where each weight that reaches zero makes a boundary
_ROUNDS = 12  # searches that each wait for the one before
_HARDEST_CELL, _HARDEST_EDGE = 0.1, 0.3  # their shares of the tracing, and of a line's locating
_SERIAL = 1e-4  # seconds of the coordinator for each point
_SHEET_BYTES = 150_000  # HDF5's own records for one N
_TRANSITION_BYTES = 1500  # with its share of the boundaries and patches

Job = tuple[Callable[..., Arrays], tuple[Any, ...]]


@dataclass(frozen=True)
class Estimate:
    """The cost of one grid. Times are in seconds of one core."""

    N: int
    lines: int
    levels: int
    search_tasks: int
    search_seconds: float
    analysis_seconds: float
    least_seconds: float  # on any number of cores: the longest chain of tasks
    blocks: int
    lower_bound: bool  # some part was too slow to measure
    bytes: int


class _Timed(NamedTuple):
    seconds: float  # of all the jobs, from those of a sample
    longest: float
    cut: bool  # one was too slow to time, so these are lower bounds


def estimate(grid: Grid, config: Config, engine: Engine) -> Estimate:
    calls = list(grid_calls(grid, config))
    jobs, scale = _search_jobs(calls, config)
    first = _timed(jobs, engine)
    searching = first.seconds * scale
    further = _Timed(0.0, 0.0, True) if first.cut else _deepening(grid, config, engine)
    rest = _analysis(grid, config, engine, searching / len(calls))
    analysing, size, hardest = rest or (0.0, 2 * grid.correlation(0).nbytes * len(calls), 0.0)
    chain = first.longest * scale + _ROUNDS * further.longest + hardest + _SERIAL * len(calls)
    return Estimate(
        grid.n,
        *grid.shape,
        search_tasks=len(search_tasks(calls, config.settings)),
        search_seconds=searching,
        analysis_seconds=further.seconds + analysing,
        least_seconds=min(chain, searching + further.seconds + analysing),
        blocks=len(blocks(grid, config)),
        lower_bound=further.cut or rest is None,
        bytes=round(_SHEET_BYTES + size),
    )


def _search_jobs(calls: list[Call], config: Config) -> tuple[list[Job], float]:
    """The searches to time, and how many times longer the real ones are."""
    settings, scale = config.settings, 1.0
    if settings.recipe == "paper":
        schedule, scale = _shortened(settings.schedule)
        settings = replace(settings, schedule=schedule)
    return [(search, (call.arguments[0], settings, config.branches)) for call in calls], scale


def _deepening(grid: Grid, config: Config, engine: Engine) -> _Timed:
    """The cost of the further restarts that the analysis gives to a sparse grid."""
    plane, nothing = Plane.of(grid, config), pack([], grid.n)
    jobs: list[Job] = []

    class Collector(Run):
        def __call__(self, stage: str, function: Function, tasks: Tasks) -> list[Arrays]:
            jobs.extend((function, arguments) for arguments in tasks)
            return [(nothing,) * len(orders) for _, orders in tasks]

    found = [[nothing] * len(grid.levels) for _ in grid.c]
    deepen.top_up(plane, grid, found, Collector(), deepen.shares(plane, grid))
    return _timed(jobs, engine) if jobs else _Timed(0.0, 0.0, False)


def _timed(jobs: list[Job], engine: Engine) -> _Timed:
    sample = [jobs[pick] for pick in _spread(len(jobs), _MOST_POINTS)]
    times = list(_measure(engine, _time_job, sample))
    mean, longest = (float(f(times or _PATIENCE)) for f in (np.mean, np.max))
    return _Timed(len(jobs) * mean, longest, not times)


def _analysis(
    grid: Grid, config: Config, engine: Engine, search_seconds: float
) -> tuple[float, float, float] | None:
    """Seconds, bytes and the longest task, from single lines thinned to what we can afford."""
    lines, levels = grid.shape
    fewest = min(_FEWEST_LEVELS, levels)
    if fewest * search_seconds > _BUDGET:
        return None
    count = int(np.clip(_BUDGET / _MOST_LINES / max(search_seconds, 1e-6), fewest, levels))
    thinned = grid.levels[np.linspace(0, levels - 1, count).round().astype(int)]
    if config.settings.recipe != "paper" and config.settings.restarts is None:
        config = replace(config, settings=replace(config.settings, restarts=ROUND))  # no deepening
    trials = [(_line(grid, line, thinned), config) for line in _spread(lines, _MOST_LINES)]
    costs = list(_measure(engine, _time_line, trials))
    if not costs:
        return None
    of_points, of_transitions = np.mean(costs, axis=0)
    signed = config.settings.wiring.bounded(grid.n).any()
    traced = is_traced(grid, config) * (_SIGNED_LINES if signed else _TRACED_LINES)
    seconds, size = lines * levels / count * of_points + (lines + traced) * of_transitions
    hardest = (_HARDEST_EDGE + _HARDEST_CELL * traced) * of_transitions[0]
    return float(seconds), float(size), float(hardest)


def _measure(
    engine: Engine, function: Callable[..., Arrays], trials: Sequence[tuple[Any, ...]]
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


def _time_job(function: Callable[..., Arrays], arguments: tuple[Any, ...]) -> Arrays:
    began = time.process_time()
    function(*arguments)
    return (np.array(time.process_time() - began),)


def _time_line(line: Grid, config: Config) -> Arrays:
    """Seconds and bytes: first those that grow with the points, then those of the transitions."""
    found = [[search(*call.arguments)[0] for call in grid_calls(line, config)]]
    began = time.process_time()
    analyse(line, replace(config, refine=False), found, run_here)
    plain = time.process_time() - began
    sheet = analyse(line, config, found, run_here)
    refining = max(0.0, time.process_time() - began - 2 * plain)
    tables = (sheet.points, sheet.minima, sheet.cooling, sheet.warming)
    table_bytes = sum(column.nbytes for table in tables for column in table.values())
    each = _TRANSITION_BYTES + 2 * line.correlation(0).nbytes
    return (np.array([[plain, table_bytes], [refining, len(sheet.transitions) * each]]),)


def _line(grid: Grid, line: int, levels: Array) -> Grid:
    one = slice(line, line + 1)
    return replace(grid, c=grid.c[one], levels=levels)


def _shortened(schedule: Schedule) -> tuple[Schedule, float]:
    """A schedule of fewer trials, and how many times longer the real one is."""
    epoch = min(schedule.epoch_trials, max(100, schedule.epoch_trials // _SHORT_ANNEAL))
    scale = schedule.epoch_trials / epoch
    greedy = round(schedule.greedy_trials / scale)
    return replace(schedule, epoch_trials=epoch, greedy_trials=greedy), scale


def _spread(count: int, most: int) -> list[int]:
    """Distinct indices, of which any first few cover the range evenly."""
    return list(dict.fromkeys(int((0.5 + k * GOLDEN) % 1 * count) for k in range(most)))
