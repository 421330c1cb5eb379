"""Feeds tasks to an engine, stores each result as it comes, and replays what is stored."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from dataclasses import dataclass
from typing import Any

from lpcsweep.errors import RunError
from lpcsweep.sweep.archive import Archive
from lpcsweep.sweep.engines import Engine, Outcome
from lpcsweep.sweep.keys import call_keys
from lpcsweep.sweep.tasks import Call, Task
from lpcsweep.work import Arrays

Progress = Callable[[str, int, int], None]  # the stage, calls done, calls in all
Records = dict[str, Arrays]

_TICK = 0.25  # seconds between looks at the workers and reports of progress
_RESTARTS = 2  # of the workers in one stage; a task that kills them would do so for ever

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Runner:
    """Runs the stages of one kind. With no archive, nothing is stored."""

    engine: Engine
    archive: Archive | None
    progress: Progress

    def __call__(
        self, stage: str, function: Callable[..., Arrays], tasks: Sequence[tuple[Any, ...]]
    ) -> list[Arrays]:
        """The `Run` that the analysis is given."""
        calls = [
            Call(key, f"task {number} of '{stage}'", function, tasks[number])
            for number, key in enumerate(call_keys(function, tasks))
        ]
        records = self.stored(calls)
        missing = [(call,) for call in calls if call.key not in records]
        records |= self.compute(stage, missing, len(calls))
        return [records[call.key] for call in calls]

    def stored(self, calls: Sequence[Call]) -> Records:
        return {} if self.archive is None else self.archive.load(call.key for call in calls)

    def compute(self, stage: str, tasks: Sequence[Task], total: int) -> Records:
        """Run the tasks that remain of a stage of `total` calls."""
        records: Records = {}
        if not tasks:
            return records
        done = total - sum(map(len, tasks))
        self.progress(stage, done, total)
        # Each piece is a file, so what workers finish within one tick goes into one.
        pause, saved = _TICK * (self.engine.capacity > 1), time.monotonic()
        fresh: Records = {}
        try:
            for finished in self._survive(deque(tasks)):
                fresh |= {key: arrays for result in finished for key, arrays in result.items()}
                if time.monotonic() - saved >= pause:
                    ready, fresh, saved = fresh, {}, time.monotonic()
                    records |= self._saved(ready)
                    self.progress(stage, done + len(records), total)
        finally:
            records |= self._saved(fresh)
        self.progress(stage, total, total)
        return records

    def _saved(self, records: Records) -> Records:
        if records and self.archive is not None:
            self.archive.save(records)
        return records

    def _survive(self, waiting: deque[Task]) -> Iterator[list[Records]]:
        """Results as they come, starting new workers if one dies."""
        for restart in range(_RESTARTS + 1):
            flying: dict[Outcome, Task] = {}
            try:
                yield from self._drain(waiting, flying)
                return
            except BrokenExecutor:
                self.engine.reset()
                waiting.extendleft(reversed(flying.values()))
            if not waiting:
                return
            if restart < _RESTARTS:
                log.warning("a worker died; starting new workers to repeat the tasks in flight")
        raise RunError(
            f"workers died {_RESTARTS + 1} times, last at or soon after {waiting[0][0].name}; "
            "if memory ran out, use fewer workers"
        )

    def _drain(self, waiting: deque[Task], flying: dict[Outcome, Task]) -> Iterator[list[Records]]:
        while waiting or flying:
            while waiting and len(flying) < self.engine.capacity:
                outcome = self.engine.submit(waiting[0])
                flying[outcome] = waiting.popleft()
            ended = wait(flying, _TICK, FIRST_COMPLETED).done
            good = [outcome for outcome in ended if outcome.exception() is None]
            for outcome in good:
                del flying[outcome]
            yield [outcome.result() for outcome in good]
            for outcome in ended.difference(good):
                outcome.result()  # raises, now that the good ones are stored
            if not ended and self.engine.lost_worker():
                raise BrokenExecutor
