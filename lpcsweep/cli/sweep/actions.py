"""What `lpcsweep sweep` does once its options are read."""

import os
import signal
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from lpcsweep.cli.common import note
from lpcsweep.cli.progress import reporting
from lpcsweep.cli.sweep import report as sweep_report
from lpcsweep.cli.sweep.report import Report
from lpcsweep.disk import check_writable
from lpcsweep.inputs.config.load import load_config
from lpcsweep.settings import Config
from lpcsweep.sweep.cores import allowed_cores
from lpcsweep.sweep.driver import check_output, run_shard, run_sweep
from lpcsweep.sweep.engines import Engine, Processes, running
from lpcsweep.sweep.estimate import estimate
from lpcsweep.sweep.existing import read_existing, same_sweep
from lpcsweep.sweep.mpi import launch, ranks
from lpcsweep.sweep.shards import Shard
from lpcsweep.sweep.signals import stopping
from lpcsweep.sweep.slurm import Submission, submit
from lpcsweep.sweep.status import stored_work


@dataclass(frozen=True)
class Request:
    """The command line."""

    config: Path
    output: Path | None  # None only in a dry run
    workers: int | None
    shard: str | None
    submission: Submission | None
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


def _act(request: Request, engine: Engine, leave: Callable[[int], NoReturn]) -> int:
    shard = None if request.shard is None else Shard.parse(request.shard)
    config, output = load_config(request.config), request.output
    if request.dry_run or output is None:
        report = _dry_run(config, output, shard, engine)
    elif request.status:
        report = _status(config, output)
    elif request.submission:
        report = _submit(request, request.submission, config, output)
    else:
        if not (request.mpi or shard):
            _warn_of_copies()
        with stopping(_announce_stop, leave):
            report = _sweep(config, output, shard, engine, request.force)
    report.show(request.json)
    return 1 if report.facts.get("failed_points") and not request.status else 0


def _sweep(
    config: Config, output: Path, shard: Shard | None, engine: Engine, force: bool
) -> Report:
    with reporting() as progress:
        if shard:
            run_shard(config, output, shard, engine, force=force, progress=progress)
            return sweep_report.shard_done(shard)
        results = run_sweep(config, output, force=force, engine=engine, progress=progress)
        return sweep_report.finished(results, output)


def _submit(request: Request, submission: Submission, config: Config, output: Path) -> Report:
    options = ["--force"] if request.force else []
    options += [f"--workers={request.workers}"] if request.workers else []
    with reporting():
        # A mistake should show now, and not after a night in the queue.
        check_output(config, output, force=request.force)
        return sweep_report.submitted(submit(submission, request.config, output, options))


def _warn_of_copies() -> None:
    if (started := launch()) and started.first:
        note(
            f"warning: {started.launcher} started {started.copies} copies, and without --mpi or "
            "--shard each runs a whole sweep"
        )


def _announce_stop(number: signal.Signals) -> None:
    note(
        f"lpcsweep: stopped by {number.name}; finished work is kept, "
        "so run the same command again to resume"
    )


def _status(config: Config, output: Path) -> Report:
    old = read_existing(output)
    if old and same_sweep(old.config, config):
        return sweep_report.finished(old, output)
    with reporting():
        work = stored_work(config, output)
    warning = f"{output} holds a finished result of another config" if old else ""
    return sweep_report.unfinished(work, output, warning)


def _dry_run(config: Config, output: Path | None, shard: Shard | None, engine: Engine) -> Report:
    if output:
        check_writable(output)
    with running(engine):
        estimates = [estimate(grid, config, engine) for grid in config.grids]
    return sweep_report.dry_run(config, estimates, engine.workers, shard)
