"""What `lpcsweep sweep` says, as facts for programs and lines for people."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lpcsweep.cli.common import emit_json, note, printable
from lpcsweep.cli.progress import duration
from lpcsweep.limits import format_bytes
from lpcsweep.model.problem import Array
from lpcsweep.model.sizes import MAX_SEARCHED
from lpcsweep.results import UNRESOLVED, Results, Sheet, Status
from lpcsweep.settings import Config, Grid
from lpcsweep.sweep.estimate import Estimate
from lpcsweep.sweep.shards import Shard
from lpcsweep.sweep.slurm import Jobs
from lpcsweep.sweep.status import Stored


@dataclass(frozen=True)
class Report:
    facts: dict[str, Any]
    lines: list[str]
    warning: str = ""

    def show(self, json: bool) -> None:
        if json:
            emit_json(self.facts)
        else:
            print(*map(printable, self.lines), sep="\n", flush=True)
        if self.warning:
            note(f"warning: {self.warning}")


def finished(results: Results, output: Path) -> Report:
    sheets = results.sheets
    kinds = [transition.kind for sheet in sheets for transition in sheet.transitions]
    points = sum(sheet.points["status"].size for sheet in sheets)
    proved = _points_with(sheets, "proved", 1)
    doubts = {
        "failed point": _points_with(sheets, "status", Status.FAILED),
        "unresolved point": _points_with(sheets, "status", Status.UNRESOLVED),
        "unresolved transition": kinds.count(UNRESOLVED),
        "unresolved junction": sum(p.kind == UNRESOLVED for s in sheets for p in s.special_points),
        "unsettled point": _unsettled_points(sheets),
        "unsettled transition": _unsettled_transitions(sheets),
    }
    facts = {"state": "finished", "points": points, "searched": points, "transitions": len(kinds)}
    facts |= {"proved_points": proved}
    facts |= {f"{noun}s".replace(" ", "_"): number for noun, number in doubts.items()}
    of_points = _remarks(proved=proved, unsettled=doubts["unsettled point"] or None)
    of_transitions = _remarks(unsettled=doubts["unsettled transition"] or None)
    line = (
        f"{output}: finished; {_count(points, 'point')}{of_points}, "
        f"{_count(len(kinds), 'transition')}{of_transitions}"
    )
    listed = ", ".join(_count(number, noun) for noun, number in doubts.items() if number)
    warning = [f"{listed}; they are marked in the file and in its diagram", *_advice(results)]
    return Report(facts, [line], listed and ". ".join(warning))


def _points_with(sheets: Sequence[Sheet], column: str, value: int) -> int | None:
    """None where the file does not say."""
    if not all(column in sheet.points for sheet in sheets):
        return None
    return sum(int((sheet.points[column] == value).sum()) for sheet in sheets)


def _unsettled_points(sheets: Sequence[Sheet]) -> int | None:
    """A failed point has no minimum to settle, and is counted apart."""
    tables = [sheet.points for sheet in sheets]
    if not all("settled" in table for table in tables):
        return None
    doubtful = ((table["settled"] == 0) & (table["status"] != Status.FAILED) for table in tables)
    return sum(int(marks.sum()) for marks in doubtful)


def _unsettled_transitions(sheets: Sequence[Sheet]) -> int | None:
    if _unsettled_points(sheets) is None:
        return None
    return sum(each.settled is False for sheet in sheets for each in sheet.transitions)


def _advice(results: Results) -> Iterator[str]:
    sizes = [
        sheet.grid.n
        for sheet in results.sheets
        if _unsettled_points([sheet]) or _unsettled_transitions([sheet])
    ]
    if any(n <= MAX_SEARCHED for n in sizes):
        settings = results.config.settings
        how = "raise `effort` in the config (1 by default; it multiplies the search budget)"
        if settings.restarts is not None or settings.recipe == "paper":
            how += " or `restarts`,"
        yield f"To search harder, {how} and sweep to a new output or with --force"
    if any(n > MAX_SEARCHED for n in sizes):
        yield f"Above N={MAX_SEARCHED}, a point that is not proved is past what the search can do"


def _remarks(**numbers: int | None) -> str:
    said = ", ".join(f"{number} {word}" for word, number in numbers.items() if number is not None)
    return said and f" ({said})"


def submitted(jobs: Jobs) -> Report:
    lines = [f"shards: job {jobs.shards}"] if jobs.shards else []
    facts = {"state": "submitted", "shards_job": jobs.shards, "last_job": jobs.last}
    return Report(facts, [*lines, f"last job: {jobs.last}"])


def unfinished(work: Stored, output: Path, warning: str) -> Report:
    state = "unfinished" if work.searched else "not started"
    line = f"{output}: {state}; {work.searched} of {work.points} points searched"
    if work.searched == work.points:
        line += f", {_count(work.analysis_tasks, 'task')} of the analysis done"
    return Report({"state": state, **asdict(work)}, [line], warning)


def shard_done(shard: Shard) -> Report:
    line = f"shard {shard} is done; after the last shard, run the same command without --shard"
    return Report({"state": "shard done"}, [line])


def dry_run(config: Config, estimates: list[Estimate], workers: int, shard: Shard | None) -> Report:
    lines = [
        line
        for grid, cost in zip(config.grids, estimates, strict=True)
        for line in (_grid_line(grid), _cost_line(cost))
    ]
    search = sum(cost.search_seconds for cost in estimates)
    analysis = sum(cost.analysis_seconds for cost in estimates)
    points = sum(cost.lines * cost.levels for cost in estimates)
    least = max(cost.least_seconds for cost in estimates)
    # With so many cores, about half of their time goes to waiting.
    cores = max(1, round((search + analysis) / least))
    # A grid of one block is dealt out point by point, and the last job analyses it.
    blocked = [cost for cost in estimates if cost.blocks > 1]
    most_shards = sum(cost.blocks for cost in blocked) if blocked == estimates else points
    work = search + analysis
    if shard:
        work = (search + sum(c.analysis_seconds for c in blocked)) / min(shard.count, most_shards)
    seconds = max(work / workers, min(least, work))
    partial = any(cost.lower_bound for cost in estimates)
    size = sum(cost.bytes for cost in estimates)
    lines.append(
        f"{f'Shard {shard}' if shard else 'In all'}: {'at least' if partial else 'about'} "
        f"{duration(seconds)} on {_count(workers, 'worker')}; "
        f"a results file of about {format_bytes(size)}"
    )
    lines.append(
        f"Worth asking for: about {_count(cores, 'core')}, since on any number it takes "
        f"{duration(least)}. No more than {_count(most_shards, 'shard')} would have work"
    )
    facts = {"state": "dry run", "points": points, "workers": workers, "seconds": seconds}
    facts |= {"useful_cores": cores, "useful_shards": most_shards}
    grids = [asdict(cost) for cost in estimates]
    return Report(facts | {"lower_bound": partial, "bytes": size, "grids": grids}, lines)


def _grid_line(grid: Grid) -> str:
    lines, levels = grid.shape
    across = _span("c", grid.c) if grid.matrices is None else f"{lines} given C"
    return (
        f"N={grid.n}: {across} by {_span(grid.axis, grid.levels)}, "
        f"{_count(lines * levels, 'point')}"
    )


def _cost_line(cost: Estimate) -> str:
    return (
        f"  on one core{', at least' if cost.lower_bound else ''}: "
        f"search {duration(cost.search_seconds)} in {_count(cost.search_tasks, 'task')}, "
        f"analysis {duration(cost.analysis_seconds)}"
    )


def _span(name: str, values: Array) -> str:
    if len(values) == 1:
        return f"{name}={values[0]:g}"
    return f"{len(values)} {name} from {values[0]:g} to {values[-1]:g}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
