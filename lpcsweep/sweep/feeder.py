"""Keeps an engine's workers fed, and starts new ones if one dies."""

import heapq
import logging
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from itertools import count

from lpcsweep.errors import RunError
from lpcsweep.sweep.engines import Engine, Outcome
from lpcsweep.sweep.tasks import Records, Task

TICK = 0.25  # seconds between looks at the workers
_DEATHS = 3  # with one task in flight; a task that kills its worker would do so for ever
_SURE_WORKERS = 2  # so many are never given guesses: on a small machine they would cost too much

Rank = tuple[int, ...]  # the lowest goes first

log = logging.getLogger(__name__)


class Feeder:
    """Hands each result to `receive` as it comes."""

    def __init__(self, engine: Engine, receive: Callable[[Records], None]) -> None:
        self._engine, self._receive = engine, receive
        self._waiting: list[tuple[Rank, int, Task]] = []
        self._order = count()
        self._guesses: deque[Task] = deque()
        self._flying: dict[Outcome, Task] = {}
        self._needed: set[str] = set()  # tasks go by the key of their first call
        self._begun: set[str] = set()
        self._deaths: Counter[str] = Counter()

    @property
    def guessing(self) -> bool:
        return self._engine.workers > _SURE_WORKERS

    def add(self, task: Task, rank: Rank) -> None:
        self._needed.add(key := task[0].key)
        if all(key != other[0].key for other in self._flying.values() if key in self._begun):
            heapq.heappush(self._waiting, (rank, next(self._order), task))

    def guess(self, tasks: list[Task]) -> None:
        """For idle workers. The latest guesses are the best informed, and go first."""
        self._guesses.extendleft(reversed(tasks))

    def feed(self) -> None:
        """Start what can be started, and wait one tick at most for something to end."""
        with self._surviving():
            self._start()
            while self._guesses and len(self._flying) < self._engine.workers - _SURE_WORKERS:
                if (task := self._guesses.popleft())[0].key not in self._begun:
                    self._submit(task)
            ended = self._engine.wait(self._flying, TICK)
            for outcome in sorted(ended, key=lambda outcome: outcome.exception() is not None):
                error, key = outcome.exception(), self._flying[outcome][0].key
                if error is None:
                    self._receive(outcome.result())
                elif key in self._needed or isinstance(error, BrokenExecutor):
                    raise error  # only now that the good ones are in
                self._needed.discard(key)
                del self._flying[outcome]
            if not ended and self._engine.lost_worker():
                raise BrokenExecutor

    def start(self) -> None:
        """Give work to idle workers, if that takes no waiting."""
        if self._engine.capacity > 1:
            with self._surviving():
                self._start()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except BrokenExecutor:
            self._restart()

    def _start(self) -> None:
        while self._waiting and len(self._flying) < self._engine.capacity:
            self._submit(self._waiting[0][2])
            heapq.heappop(self._waiting)

    def _submit(self, task: Task) -> None:
        self._flying[self._engine.submit(task)] = task
        self._begun.add(task[0].key)

    def _restart(self) -> None:
        self._engine.reset()
        lost = [task for task in self._flying.values() if task[0].key in self._needed]
        self._flying.clear()
        for task in lost:
            self.add(task, ())
        for call, *_ in lost or [task for *_, task in self._waiting[:1]]:
            self._deaths[call.key] += 1
            if self._deaths[call.key] == _DEATHS:
                raise RunError(
                    f"workers died {_DEATHS} times, last at or soon after {call.name}; "
                    "if memory ran out, use fewer workers"
                )
        log.warning("a worker died; starting new workers to repeat the tasks in flight")
