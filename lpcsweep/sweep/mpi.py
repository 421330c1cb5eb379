"""The MPI engine: rank 0 coordinates and the other ranks work."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from lpcsweep.errors import InputError
from lpcsweep.sweep.engines import Engine, Outcome
from lpcsweep.sweep.signals import leave_signals_to_coordinator
from lpcsweep.sweep.tasks import Task, execute


class Ranks(Engine):
    """Sends tasks to the other ranks. If one of them dies, the launcher ends the job."""

    def __init__(self, executor: Any, world: Any) -> None:
        self._executor = executor
        self._world = world
        self.workers = max(1, world.size - 1)

    @property
    def capacity(self) -> int:
        return 2 * self.workers

    def submit(self, task: Task) -> Outcome:
        return self._executor.submit(execute, task)

    def close(self) -> None:
        """Drop the tasks that no rank has begun, and wait for the rest."""
        self._executor.shutdown(cancel_futures=True)

    def abort(self, status: int) -> NoReturn:
        """End every rank at once, whatever it is computing."""
        self._world.Abort(status)
        raise SystemExit(status)


@contextmanager
def ranks() -> Iterator[Ranks | None]:
    """The engine on rank 0. The other ranks work until rank 0 leaves the block, then get None."""
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except (ImportError, RuntimeError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(
            f"--mpi needs an MPI library and mpi4py: pip install 'lpcsweep[mpi]' ({reason})"
        ) from error
    world = MPI.COMM_WORLD
    if world.rank:
        leave_signals_to_coordinator()
    with MPICommExecutor(world, root=0) as executor:
        if executor is None:
            yield None
            return
        engine = Ranks(executor, world)
        try:
            yield engine
        finally:
            engine.close()
