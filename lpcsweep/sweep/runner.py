"""Runs jobs side by side on one engine, stores each result, and replays what is stored.

A job is ordinary code that calls the runner and waits for its tasks. Each has a greenlet, a stack
of its own, and the others go on while it waits. Only one runs at a time, so there are no locks.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from greenlet import getcurrent, greenlet

from lpcsweep.sweep.archive import Archive
from lpcsweep.sweep.engines import Engine
from lpcsweep.sweep.feeder import TICK, Feeder, Rank
from lpcsweep.sweep.keys import CallKeys
from lpcsweep.sweep.tasks import Call, Records, Task, as_stored
from lpcsweep.work import Arrays, Function, Result, Run, Tasks

Progress = Callable[[str, int, int], None]  # the stage, calls done, calls in all


@dataclass(eq=False)
class _Job:
    stack: greenlet
    rank: Rank = ()
    label: str = ""
    lacking: int = 0  # the results of calls, or of other jobs, that it waits for
    records: Records = field(default_factory=dict)  # those that have come
    stage: str = ""
    total: int = 0
    shown: bool = False  # whether its stage has been reported


class Runner(Run):
    """For the stages of one kind. With no archive, nothing is stored."""

    def __init__(self, engine: Engine, archive: Archive | None, progress: Progress) -> None:
        self._archive, self._progress = archive, progress
        self._feeder, self._keys = Feeder(engine, self._receive), CallKeys()
        self._first = self._current = _Job(getcurrent())
        self._ready: deque[_Job] = deque()
        self._asking: dict[Rank, _Job] = {}
        self._wanted: dict[str, list[_Job]] = {}
        self._spare: Records = {}  # guessed, and not asked for yet
        # Each piece is a file, so what workers finish within one tick goes into one.
        self._unsaved: Records = {}
        self._pause, self._saved_at = TICK * (engine.capacity > 1), time.monotonic()

    def __call__(self, stage: str, function: Function, tasks: Tasks) -> list[Arrays]:
        calls = self._calls(stage, function, tasks)
        records = self.stored(calls)
        missing = {call.key: (call,) for call in calls if call.key not in records}
        records |= self.compute(stage, list(missing.values()), len(calls))
        return [records[call.key] for call in calls]

    def as_needed(self, stage: str, function: Function, tasks: Tasks) -> Iterable[Arrays]:
        return self(stage, function, tasks)

    def ahead(self, function: Function, tasks: Tasks) -> None:
        if self._feeder.guessing:
            calls, stored = self._calls("ahead", function, tasks), self._archive or ()
            self._feeder.guess([(call,) for call in calls if call.key not in stored])

    def job(self, name: str, function: Function, arguments: tuple[Any, ...]) -> Arrays:
        (call,), job = self._calls(name, function, [arguments]), self._current
        if (result := self.stored([call]).get(call.key)) is None:
            label, job.label = job.label, job.label + (name and f"{name}, ")
            result = self._unsaved[call.key] = as_stored(function(*arguments, self))
            job.label = label
        return result

    def side_by_side(self, jobs: Sequence[Callable[[], Result]], stage: str = "") -> list[Result]:
        parent, results = self._current, dict[int, Result]()

        def carry_out(k: int) -> None:
            results[k] = jobs[k]()
            self._count_off(parent)

        for k in range(len(jobs)):
            stack = greenlet(partial(carry_out, k), self._first.stack)
            self._ready.append(_Job(stack, (*parent.rank, k), parent.label))
        self._wait(len(jobs), stage, len(jobs))
        return [results[k] for k in range(len(jobs))]

    def stored(self, calls: Sequence[Call]) -> Records:
        guessed = {call.key: self._spare.pop(call.key) for call in calls if call.key in self._spare}
        self._unsaved |= guessed
        return guessed | (self._archive.load(call.key for call in calls) if self._archive else {})

    def compute(self, stage: str, tasks: Sequence[Task], total: int) -> Records:
        """Run the tasks that remain of a stage of `total` calls."""
        job = self._current
        job.records = {}
        for task in tasks:
            if task[0].key not in self._wanted:
                self._feeder.add(task, job.rank)
            for call in task:
                self._wanted.setdefault(call.key, []).append(job)
        self._wait(sum(map(len, tasks)), stage, total)
        return job.records

    def _wait(self, count: int, stage: str = "", total: int = 0) -> None:
        """Return to the current job once so many results have come.

        The progress that is shown is that of the first job that is in a stage.
        """
        if not count:
            return
        job = self._current
        job.lacking, job.stage, job.total, job.shown = count, job.label + stage, total, False
        if stage:
            self._asking[job.rank] = job
        if job is self._first:
            self._take_turns(job)
        else:
            self._first.stack.switch()
        if stage:
            if job.shown and min(self._asking) == job.rank:
                self._progress(job.stage, total, total)
            del self._asking[job.rank]

    def _take_turns(self, job: _Job) -> None:
        try:
            while job.lacking:
                if self._ready:
                    self._current = self._ready.popleft()
                    self._current.stack.switch()
                    self._current = job
                    self._feeder.start()
                    continue
                front = self._asking[min(self._asking)]
                front.shown = True
                self._progress(front.stage, front.total - front.lacking, front.total)
                if time.monotonic() - self._saved_at >= self._pause:
                    self._save()
                self._feeder.feed()
        finally:
            self._save()

    def _receive(self, records: Records) -> None:
        for key, arrays in records.items():
            (self._unsaved if key in self._wanted else self._spare)[key] = arrays
            for job in self._wanted.pop(key, ()):
                job.records[key] = arrays
                self._count_off(job)

    def _count_off(self, job: _Job) -> None:
        job.lacking -= 1
        if not job.lacking and job is not self._first:
            self._ready.append(job)

    def _save(self) -> None:
        records, self._unsaved, self._saved_at = self._unsaved, {}, time.monotonic()
        if records and self._archive is not None:
            self._archive.save(records)

    def _calls(self, stage: str, function: Function, tasks: Tasks) -> list[Call]:
        return [
            Call(key, f"task {number} of '{stage}'", function, tasks[number])
            for number, key in enumerate(self._keys(function, tasks))
        ]
