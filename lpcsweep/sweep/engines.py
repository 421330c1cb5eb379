"""Where tasks run: in this process or in a pool of workers. `mpi.py` adds ranks."""

import ctypes
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Collection, Iterator
from concurrent import futures
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any, Protocol

from lpcsweep.errors import RunError
from lpcsweep.sweep.signals import leave_signals_to_coordinator
from lpcsweep.sweep.tasks import Task, execute, one_blas_thread
from lpcsweep.work import Arrays

Outcome = Future[dict[str, Arrays]]

_PR_SET_PDEATHSIG = 1
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
# Forked workers start at once, and do not run a script's top level again.
_START = "fork" if sys.platform == "linux" else "spawn"
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Engine(Protocol):
    """Runs `execute` on tasks."""

    workers: int

    @property
    def capacity(self) -> int:
        """How many tasks to have in flight."""

    def submit(self, task: Task) -> Outcome: ...

    def wait(self, flying: Collection[Outcome], seconds: float) -> Collection[Outcome]:
        """Those that have ended, as soon as any has."""
        return futures.wait(flying, seconds, futures.FIRST_COMPLETED).done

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
        if self._pool is not None and _START == "fork":  # its workers all began with the first task
            return self._pool.submit(execute, task)
        try:
            with _passing_on_one_thread():
                if self._pool is None:
                    context = multiprocessing.get_context(_START)
                    parent = (os.getpid(),)
                    self._pool = ProcessPoolExecutor(self.workers, context, _start_worker, parent)
                return self._pool.submit(execute, task)
        except BrokenExecutor:
            raise
        except (OSError, RuntimeError) as error:  # no process, or no thread, is to be had
            self.reset()
            reason = getattr(error, "strerror", None) or error
            raise RunError(
                f"cannot start {self.workers} workers ({reason}); use fewer, or raise `ulimit -u`"
            ) from error

    def lost_worker(self) -> bool:
        # The pool itself misses the death of a worker that was halfway through sending a result.
        return bool(wait([worker.sentinel for worker in self._pool._processes.values()], 0))

    def reset(self) -> None:
        pool, self._pool = self._pool, None
        if pool is None:
            return
        # Compiled code does not look at signals, so only a kill is prompt.
        workers = list(pool._processes.values())
        for worker in workers:
            worker.kill()
        pool._result_queue._writer.close()  # ends the pool's wait for half a result
        manager = pool._executor_manager_thread  # under a process limit, it may not have started
        managed = bool(manager and manager.ident)
        # Before 3.11.5 a pool can block for ever on a task that no worker is left to read.
        pool.shutdown(wait=sys.version_info >= (3, 11, 5) and managed)
        if not managed:
            for worker in workers:
                worker.join()


@contextmanager
def running(engine: Engine) -> Iterator[Engine]:
    """Use the engine within the block, and leave none of its workers behind."""
    with one_blas_thread(), _collecting_seldom():
        try:
            yield engine
        finally:
            engine.reset()  # first, so that the workers are gone when BLAS gets its threads back


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Minima are many small tuples in no cycle, so the collector only costs time."""
    before = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@contextmanager
def _passing_on_one_thread() -> Iterator[None]:
    """A forked worker inherits our limit; a spawned one reads its own as it loads NumPy."""
    before = {name: os.environ.get(name) for name in _THREAD_VARIABLES}
    with one_blas_thread():
        os.environ.update(dict.fromkeys(before, "1"))
        try:
            yield
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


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
