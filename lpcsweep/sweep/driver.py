"""A whole sweep: search every point, analyse, write the result and tidy up."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from lpcsweep.disk import check_writable
from lpcsweep.errors import InputError, RunError
from lpcsweep.phases.pipeline import analyse
from lpcsweep.results import Results
from lpcsweep.settings import Config
from lpcsweep.sweep.archive import (
    ANALYSIS,
    SEARCH,
    Archive,
    make_folder,
    pieces_folder,
    remove_leftovers,
)
from lpcsweep.sweep.cores import allowed_cores
from lpcsweep.sweep.engines import Engine, InProcess, Processes, running
from lpcsweep.sweep.existing import BUILD, finished_result, same_build, same_sweep
from lpcsweep.sweep.keys import build_id
from lpcsweep.sweep.plan import read_plan, remove_plan, write_plan
from lpcsweep.sweep.runner import Progress, Runner
from lpcsweep.sweep.searches import arrange, search_calls, search_tasks
from lpcsweep.sweep.shards import Shard
from lpcsweep.sweep.tasks import Call, Records

log = logging.getLogger(__name__)


def _silent(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


def run_sweep(
    config: Config,
    output: Path | None,
    workers: int | None = None,
    *,
    force: bool = False,
    engine: Engine | None = None,
    progress: Progress = _silent,
) -> Results:
    """Sweep the grids, resuming any work stored beside `output`. With None, nothing is stored.

    `force` replaces whatever is at `output`. An `engine` stands in for `workers`.
    """
    with running(engine or _local_engine(workers)) as engine:
        if output is None:
            _announce(engine)
            runner = Runner(engine, None, progress)
            calls = search_calls(config)
            return _analyse(config, calls, _search(config, calls, runner), runner)
        with _storing(output):
            if not force and (finished := finished_result(config, output)):
                return _keep(finished, output)
            _begin(config, output)
            _announce(engine)
            return _finish(config, output, engine, progress, force)


def run_shard(
    config: Config,
    output: Path,
    shard: Shard,
    engine: Engine,
    *,
    force: bool = False,
    progress: Progress = _silent,
) -> None:
    """Do one share of the work. A later `run_sweep` gathers the shares and stitches them."""
    with running(engine), _storing(output):
        if not force and finished_result(config, output):
            log.info("%s is already finished", output)
            return
        _begin(config, output)
        _announce(engine)
        portions = shard.portions(config)
        calls = [call for portion in portions for call in portion.calls.values()]
        records = _search(config, calls, Runner(engine, Archive(output, SEARCH), progress))
        # The last job makes the same calls, and finds their results stored.
        runner = Runner(engine, Archive(output, ANALYSIS), progress)
        runner.side_by_side([partial(p.analyse, config, records, runner) for p in portions])


def check_output(config: Config, output: Path, *, force: bool = False) -> None:
    """Refuse now what a sweep to this output would refuse when it starts."""
    if not force and finished_result(config, output):
        log.info("%s is already finished", output)
        return
    check_writable(output)
    folder = pieces_folder(output)
    fresh = not os.path.lexists(folder)
    make_folder(output)
    check_writable(folder / "piece")
    if fresh:
        with suppress(OSError):  # another run may have begun to use it
            folder.rmdir()


def _local_engine(workers: int | None) -> Engine:
    if workers is None:
        workers = allowed_cores()
    if workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    return InProcess() if workers == 1 else Processes(workers)


def _announce(engine: Engine) -> None:
    """Said always, since a launcher or a stale variable can leave fewer than were paid for."""
    log.info("sweeping with %d worker%s", engine.workers, "" if engine.workers == 1 else "s")


@contextmanager
def _storing(output: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RunError) as error:
        raise RunError(f"{error}; finished work is kept in {pieces_folder(output)}") from error


def _keep(finished: Results, output: Path) -> Results:
    origin = "" if same_build(finished) else ", by another build of lpcsweep"
    log.info("%s is already finished%s; --force would make it again", output, origin)
    with suppress(OSError):
        os.utime(output)  # so that make sees it as current
    plan = read_plan(output)
    if plan and same_sweep(plan, finished.config) and same_build(finished):
        # The run that wrote it was stopped before it had tidied up.
        searches = Archive(output, SEARCH)
        records = searches.load(call.key for call in search_calls(plan))
        _tidy(output, searches, Archive(output, ANALYSIS), records, drop_others=False)
    return finished


def _begin(config: Config, output: Path) -> None:
    remove_leftovers(output)  # they may be what has filled the disk
    check_writable(output)
    earlier = read_plan(output)
    make_folder(output)
    write_plan(output, config)
    if earlier and not same_sweep(earlier, config):
        log.warning("%s was begun with another config; only identical work is reused", output)
    if output.exists() and output.stat().st_size:
        log.warning("%s will be replaced when this sweep is whole", output)


def _finish(
    config: Config, output: Path, engine: Engine, progress: Progress, force: bool
) -> Results:
    from lpcsweep.results.hdf.store import write_results  # a shard has no use for HDF5

    searches, analyses = Archive(output, SEARCH), Archive(output, ANALYSIS)
    calls = search_calls(config)
    records = _search(config, calls, Runner(engine, searches, progress))
    results = _analyse(config, calls, records, Runner(engine, analyses, progress))
    engine.reset()
    # Asked again, because another run may have finished in the meantime.
    if force or not finished_result(config, output):
        write_results(output, results)
    _tidy(output, searches, analyses, {call.key: records[call.key] for call in calls}, force)
    return results


def _tidy(
    output: Path, searches: Archive, analyses: Archive, records: Records, drop_others: bool
) -> None:
    """Keep only what a grown grid can use, in a few files."""
    try:
        analyses.clear()
        searches.pack(records, drop_others=drop_others)
        remove_leftovers(output)
        remove_plan(output)
    except (OSError, RunError) as error:
        log.warning("the result is whole, but its pieces could not be merged: %s", error)


def _search(config: Config, calls: Sequence[Call], runner: Runner) -> Records:
    records = runner.stored(calls)
    if records:
        log.info("reusing the searches at %d of %d points", len(records), len(calls))
    missing = [call for call in calls if call.key not in records]
    return records | runner.compute("search", search_tasks(missing, config.settings), len(calls))


def _analyse(config: Config, calls: Sequence[Call], records: Records, runner: Runner) -> Results:
    found = arrange(config, calls, records)
    jobs = [
        partial(analyse, grid, config, minima, runner)
        for grid, minima in zip(config.grids, found, strict=True)
    ]
    return Results(config, tuple(runner.side_by_side(jobs)), {BUILD: build_id()})
