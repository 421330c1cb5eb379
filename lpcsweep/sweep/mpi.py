"""The MPI engine: rank 0 coordinates and the other ranks work."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from lpcsweep.errors import InputError
from lpcsweep.sweep.engines import Engine, Outcome
from lpcsweep.sweep.signals import leave_signals_to_coordinator
from lpcsweep.sweep.tasks import Task, execute

# Where launchers put the number of copies and the rank of this one. Slurm is last, because an
# mpiexec within a job starts its own helpers as a step of another size.
_LAUNCHERS = (
    ("mpiexec", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("mpiexec", "PMI_SIZE", "PMI_RANK"),
    ("srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)
_REMEDIES = {
    "srun": "give srun the plugin of your MPI library, such as --mpi=pmix or --mpi=pmi2 "
    "(`srun --mpi=list` shows them), or use mpiexec",
    "mpiexec": "use the launcher of the MPI library that mpi4py loads",
}


class Launch(NamedTuple):
    """Several copies of this program, started together."""

    launcher: str
    copies: int
    first: bool  # this copy is the one to speak


def launch() -> Launch | None:
    """What the environment says, which MPI itself may not know. None for a single copy."""
    for launcher, size, rank in _LAUNCHERS:
        if os.environ.get(size, "").isdecimal():
            copies = int(os.environ[size])
            return (
                Launch(launcher, copies, os.environ.get(rank, "0") == "0") if copies > 1 else None
            )
    return None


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
    if world.size == 1 and (started := launch()):
        if started.first:
            raise InputError(
                f"{started.launcher} started {started.copies} ranks, but MPI sees each one alone, "
                f"so each would run the whole sweep; {_REMEDIES[started.launcher]}"
            )
        yield None  # a failure here could end the job before the first rank has said why
        return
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
