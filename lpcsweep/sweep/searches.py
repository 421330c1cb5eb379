"""The search stage: one call for each grid point, batched into tasks."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from lpcsweep.model.problem import Problem
from lpcsweep.model.sizes import methods_for
from lpcsweep.search.point import search_point
from lpcsweep.search.restarts import ROUND
from lpcsweep.settings import Config, Grid, Settings
from lpcsweep.sweep.keys import build_id, digest
from lpcsweep.sweep.tasks import Call, Task
from lpcsweep.work import Arrays

_FEWEST_TASKS = 32  # a small grid is still split, so that every worker has some of it


def search(problem: Problem, settings: Settings, keep: int) -> Arrays:
    return (search_point(problem, settings, keep=keep),)


def search_calls(config: Config) -> list[Call]:
    return [call for grid in config.grids for call in grid_calls(grid, config)]


def grid_calls(grid: Grid, config: Config) -> Iterator[Call]:
    """Line by line. A key holds nothing of the grid, so that a grown grid finds its old points."""
    settings = config.settings
    for line in range(len(grid.c)):
        energy = grid.energy(line)
        common = digest(build_id(), energy, grid.axis, settings, config.branches)
        place = f"c={grid.c[line]:.10g}" if grid.family.continuous else f"matrix {line}"
        for level in grid.levels.tolist():
            name = f"the search at N={grid.n}, {place}, {grid.axis}={level:.10g}"
            arguments = (settings.problem(energy, grid.axis, level), settings, config.branches)
            yield Call(f"{common}@{level!r}", name, search, arguments)


def search_tasks(calls: Sequence[Call], settings: Settings) -> list[Task]:
    """Batch the calls, the largest N first so that the stage ends on short tasks."""
    tasks: list[Task] = []
    for n, group in groupby(calls, key=lambda call: call.arguments[0].n):
        alike = tuple(group)
        size = max(1, min(_task_size(n, settings), len(alike) // _FEWEST_TASKS))
        tasks[:0] = [alike[first : first + size] for first in range(0, len(alike), size)]
    return tasks


def arrange(config: Config, calls: Sequence[Call], records: Mapping[str, Arrays]) -> list[Any]:
    """The minima as [grid][line][level], with None where a point has not been searched."""
    minima = (records[call.key][0] if call.key in records else None for call in calls)
    return [[[next(minima) for _ in grid.levels] for _ in grid.c] for grid in config.grids]


def _task_size(n: int, settings: Settings) -> int:
    if settings.recipe == "paper":
        return 1
    restarts = max(settings.restarts or 0, ROUND)
    return methods_for(n).points_in_task * ROUND // restarts
