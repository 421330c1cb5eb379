"""Looking in on a sweep. Nothing here writes, so it is safe while the sweep runs."""

from dataclasses import dataclass
from pathlib import Path

from lpcsweep.phases.pipeline import preview
from lpcsweep.results import Results
from lpcsweep.settings import Config
from lpcsweep.sweep.archive import ANALYSIS, SEARCH, Archive
from lpcsweep.sweep.plan import read_plan
from lpcsweep.sweep.searches import arrange, search_calls


@dataclass(frozen=True)
class Stored:
    """How much of a sweep is in its pieces."""

    points: int
    searched: int
    analysis_tasks: int


def stored_work(config: Config, output: Path) -> Stored:
    searches = Archive(output, SEARCH, read_only=True)
    calls = search_calls(config)
    searched = sum(call.key in searches for call in calls)
    analysing = searched == len(calls)
    analysed = len(Archive(output, ANALYSIS, read_only=True)) if analysing else 0
    return Stored(len(calls), searched, analysed)


def read_partial(output: Path) -> Results | None:
    """The points searched so far, or None if no sweep of this output is under way."""
    config = read_plan(output)
    if config is None:
        return None
    calls = search_calls(config)
    records = Archive(output, SEARCH, read_only=True).load(call.key for call in calls)
    sheets = tuple(
        preview(grid, config, minima)
        for grid, minima in zip(config.grids, arrange(config, calls, records), strict=True)
    )
    return Results(config, sheets, complete=False)
