"""What `lpcsweep sweep` does once its options are read, and what it prints."""

import os
import signal
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lpcsweep.cli.common import emit_json, note, printable
from lpcsweep.cli.progress import duration, reporting
from lpcsweep.files.config import load_config
from lpcsweep.results import UNRESOLVED, Results, Status
from lpcsweep.settings import Config
from lpcsweep.sweep.cores import allowed_cores
from lpcsweep.sweep.driver import run_shard, run_sweep
from lpcsweep.sweep.engines import Engine, Processes
from lpcsweep.sweep.existing import read_existing, same_sweep
from lpcsweep.sweep.mpi import ranks
from lpcsweep.sweep.searches import Shard
from lpcsweep.sweep.signals import stopping
from lpcsweep.sweep.status import stored_work


@dataclass(frozen=True)
class Request:
    """The command line."""

    config: Path
    output: Path | None
    workers: int | None
    shard: str | None
    mpi: bool
    dry_run: bool
    status: bool
    force: bool
    json: bool


def carry_out(request: Request) -> int:
    """Returns the exit status."""
    if not request.mpi:
        # Even one worker is a process of its own, which can be stopped in mid-calculation.
        return _act(request, Processes(request.workers or allowed_cores()), os._exit)
    with ranks() as engine:
        return _act(request, engine, engine.abort) if engine else 0


def _act(request: Request, engine: Engine, leave: Any) -> int:
    shard = None if request.shard is None else Shard.parse(request.shard)
    config, output = load_config(request.config), request.output
    assert output
    if request.status:
        with reporting():
            _show(request, *_status(config, output))
        return 0
    began = time.monotonic()
    with stopping(_announce_stop, leave), reporting() as progress:
        if shard:
            run_shard(config, output, shard, engine, force=request.force, progress=progress)
        else:
            results = run_sweep(
                config, output, force=request.force, engine=engine, progress=progress
            )
    seconds = time.monotonic() - began
    if shard:
        text = f"shard {shard} is done ({duration(seconds)}); the sweep without --shard finishes"
        _show(request, {"output": str(output), "state": "shard done", "seconds": seconds}, text)
        return 0
    summary, text = _summary(results, output)
    _show(request, summary | {"seconds": seconds}, f"{text} ({duration(seconds)})")
    _warn(summary)
    return 1 if summary["failed_points"] else 0


def _announce_stop(number: signal.Signals) -> None:
    note(
        f"lpcsweep: stopped by {number.name}; finished work is kept, "
        "so run the same command again to resume"
    )


def _show(request: Request, facts: dict[str, Any], *lines: str) -> None:
    if request.json:
        emit_json(facts)
    else:
        print(*map(printable, lines), sep="\n", flush=True)


def _status(config: Config, output: Path) -> tuple[dict[str, Any], str]:
    old = read_existing(output)
    if old and same_sweep(old.config, config):
        facts, text = _summary(old, output)
        _warn(facts)
        return facts | {"searched": facts["points"]}, text
    if old:
        note(f"warning: {output} holds a finished result of another config")
    work = stored_work(config, output)
    state = "unfinished" if work.searched else "not started"
    text = f"{output}: {state}; {work.searched} of {work.points} points searched"
    if work.searched == work.points:
        text += f", {work.analysis_tasks} tasks of the analysis done"
    return {"output": str(output), "state": state, **asdict(work)}, text


def _summary(results: Results, output: Path) -> tuple[dict[str, Any], str]:
    statuses = [sheet.points["status"] for sheet in results.sheets]
    kinds = [transition.kind for sheet in results.sheets for transition in sheet.transitions]
    points = sum(status.size for status in statuses)
    facts = {
        "output": str(output),
        "state": "finished",
        "points": points,
        "failed_points": sum(int((status == Status.FAILED).sum()) for status in statuses),
        "unresolved_points": sum(int((status == Status.UNRESOLVED).sum()) for status in statuses),
        "transitions": len(kinds),
        "unresolved_transitions": kinds.count(UNRESOLVED),
    }
    counts = f"{_count(points, 'point')}, {_count(len(kinds), 'transition')}"
    return facts, f"{output}: finished; {counts}"


def _warn(summary: dict[str, Any]) -> None:
    doubts = [
        _count(summary[f"{noun}s".replace(" ", "_")], noun)
        for noun in ("failed point", "unresolved point", "unresolved transition")
        if summary[f"{noun}s".replace(" ", "_")]
    ]
    if doubts:
        note(f"warning: {', '.join(doubts)}; the file marks them, and `diagram` shows where")


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
