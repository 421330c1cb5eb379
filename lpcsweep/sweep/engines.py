"""Where tasks run: in this process or in a pool of workers. `mpi.py` adds ranks."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any, Protocol

from lpcsweep.sweep.signals import leave_signals_to_coordinator
from lpcsweep.sweep.tasks import Task, execute, one_blas_thread
from lpcsweep.work import Arrays

Outcome = Future[dict[str, Arrays]]

_PR_SET_PDEATHSIG = 1


class Engine(Protocol):
    """Runs `execute` on tasks."""

    workers: int

    @property
    def capacity(self) -> int:
        """How many tasks to have in flight."""

    def submit(self, task: Task) -> Outcome: ...

    def lost_worker(self) -> bool:
        return False

    def reset(self) -> None:
        """Give up the tasks in flight. The engine can be used again."""
        return


class InProcess(Engine):
    """Runs each task as it is submitted."""

    workers = 1
    capacity = 1

    def submit(self, task: Task) -> Outcome:
        outcome: Outcome = Future()
        # A copy, as a worker would get: the memory layout of an array can affect rounding.
        outcome.set_result(execute(pickle.loads(pickle.dumps(task))))
        return outcome


class Processes(Engine):
    """A pool that starts with its first task, and whose workers never outlive this process."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        # Typed loosely, since the standard pool has no public way to kill its workers.
        self._pool: Any = None

    @property
    def capacity(self) -> int:
        return 3 * self.workers  # workers stay fed while a piece is being synced

    def submit(self, task: Task) -> Outcome:
        if self._pool is None:
            # Forked workers start at once, and do not run a script's top level again.
            context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            self._pool = ProcessPoolExecutor(self.workers, context, _start_worker, (os.getpid(),))
        return self._pool.submit(execute, task)

    def lost_worker(self) -> bool:
        # The pool itself misses the death of a worker that was halfway through sending a result.
        return bool(wait([worker.sentinel for worker in self._pool._processes.values()], 0))

    def reset(self) -> None:
        pool, self._pool = self._pool, None
        if pool is None:
            return
        # Compiled code does not look at signals, so only a kill is prompt.
        for worker in list(pool._processes.values()):
            worker.kill()
        pool._result_queue._writer.close()  # ends the pool's wait for half a result
        # Before 3.11.5 a pool can block for ever on a task that no worker is left to read.
        pool.shutdown(wait=sys.version_info >= (3, 11, 5))


@contextmanager
def running(engine: Engine) -> Iterator[Engine]:
    """Use the engine within the block, and leave none of its workers behind."""
    try:
        with one_blas_thread():
            yield engine
    finally:
        engine.reset()


def _start_worker(parent: int) -> None:
    leave_signals_to_coordinator()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a broken pool sends it, and waits
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=_exit_with_parent, daemon=True).start()
    if os.getppid() != parent:  # it died before we could ask to follow it
        os._exit(1)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
