"""How many processes and threads a sweep starts, and what it says about them."""

import errno
import os
import threading
from pathlib import Path

import numpy as np
import pytest
from command_support import Program
from sweep_support import linux_only
from threadpoolctl import threadpool_info, threadpool_limits

from lpcsweep.errors import RunError
from lpcsweep.sweep import mpi
from lpcsweep.sweep.engines import Processes, running
from lpcsweep.sweep.runner import Runner


def threads(set_limit):
    if set_limit:
        threadpool_limits(1)
    np.linalg.inv(np.eye(200))
    return (np.array(len(list(Path("/proc/self/task").iterdir()))),)


def count_threads(engine, set_limit=False):
    return Runner(engine, None, lambda *_: None)("counting", threads, [(set_limit,)])[0][0]


@linux_only
def test_a_forked_worker_starts_no_blas_pool_and_the_caller_gets_its_own_back():
    if not any(pool.get("threading_layer") == "pthreads" for pool in threadpool_info()):
        pytest.skip("needs an OpenBLAS with its own threads")
    before = dict(os.environ)
    with threadpool_limits(3):
        with running(Processes(1)) as engine:
            assert count_threads(engine) == 1
            assert count_threads(engine, set_limit=True) > 1  # the control
        assert count_threads(engine) == 1  # outside `running` too
        engine.reset()
        assert {pool["num_threads"] for pool in threadpool_info()} == {3}
    assert dict(os.environ) == before


@linux_only
@pytest.mark.parametrize("scarce", ["processes", "threads"])
def test_a_process_limit_is_named_and_leaves_no_worker(monkeypatch, scarce):
    fork, workers = os.fork, []

    def limited_fork():
        if workers and scarce == "processes":
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        workers.append(fork())
        return workers[-1]

    def no_thread(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(os, "fork", limited_fork)
    monkeypatch.setattr(threading.Thread, "start", no_thread)
    with (
        pytest.raises(RunError, match="cannot start 2 workers.*ulimit"),
        running(Processes(2)) as e,
    ):
        count_threads(e)
    assert workers and not any(Path(f"/proc/{pid}").exists() for pid in workers)


@pytest.mark.parametrize(
    ("environment", "launch"),
    [
        ({}, None),
        ({"SLURM_NTASKS": "8", "SLURM_PROCID": "0"}, None),  # a batch script is one process
        ({"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "3"}, ("srun", 8, False)),
        ({"SLURM_STEP_NUM_TASKS": "2", "PMI_SIZE": "1"}, None),  # mpiexec -n 1 within a job
        ({"OMPI_COMM_WORLD_SIZE": "4", "OMPI_COMM_WORLD_RANK": "0"}, ("mpiexec", 4, True)),
    ],
)
def test_copies_started_together_are_told_from_the_environment(monkeypatch, environment, launch):
    monkeypatch.setattr(os, "environ", environment)
    assert mpi.launch() == launch


def test_copies_without_mpi_are_warned_of(sweep, monkeypatch, capsys):
    monkeypatch.setenv("PMI_SIZE", "4")
    sweep.config.write_text("N: 2\nc: 0.5\nT: 1\n")
    said = Program(capsys)(f"sweep {sweep.config} -o {sweep.output} --workers 1").err
    assert "started 4 copies" in said and "sweeping with 1 worker\n" in said
