"""Signals, and processes that die."""

import json
import multiprocessing
import os
import signal
import struct
import time
from multiprocessing.connection import Connection

import numpy as np
import pytest
from command_support import Program
from sweep_support import (
    ENDLESS,
    LONG_LINE,
    Sweep,
    alive,
    datasets,
    descendants,
    linux_only,
    require_mpi,
    wait_until,
)

from lpcsweep.errors import RunError
from lpcsweep.sweep.archive import Archive
from lpcsweep.sweep.engines import Processes
from lpcsweep.sweep.runner import Runner

pytestmark = linux_only


def busy(sweep, process):
    """The processes of a sweep of ENDLESS, once they are deep in compiled code."""
    wait_until(lambda: (sweep.folder / "grid.h5.pieces/plan.npz").exists())
    wait_until(lambda: descendants(process.pid))
    time.sleep(0.3)
    return descendants(process.pid)


@pytest.mark.parametrize(
    ("number", "send"),
    [(signal.SIGINT, os.killpg), (signal.SIGTERM, os.killpg), (signal.SIGUSR1, os.kill)],
)
def test_a_signal_stops_busy_workers_and_says_how_to_go_on(tmp_path, number, send):
    sweep = Sweep(tmp_path, ENDLESS)
    with sweep.started("--workers", "2", fresh=number == signal.SIGINT) as process:
        workers = busy(sweep, process)
        send(process.pid, number)
        _, messages = process.communicate(timeout=2)
        assert not any(map(alive, workers))
    assert process.returncode == 128 + number
    start, line = messages.splitlines()
    assert start == "sweeping with 2 workers"
    assert number.name in line and "same command" in line
    assert not sweep.output.exists()


def test_a_signal_to_mpiexec_stops_every_rank(tmp_path):
    require_mpi()
    sweep = Sweep(tmp_path, ENDLESS)
    with sweep.started(ranks=3) as process:
        ranks = busy(sweep, process)
        process.terminate()
        _, messages = process.communicate(timeout=2)
        wait_until(lambda: not any(map(alive, ranks)), 1)
    assert process.returncode == 128 + signal.SIGTERM
    assert messages.count("same command") == 1


def test_bad_input_under_mpi_is_reported_once(tmp_path):
    require_mpi()
    messages = Sweep(tmp_path, "N: 1\nc: 0.5\nT: 1\n").run(ranks=3, status=2).stderr
    assert len(messages.splitlines()) == 1


def test_busy_workers_die_with_a_killed_parent(tmp_path):
    sweep = Sweep(tmp_path, ENDLESS)
    with sweep.started("--workers", "2") as process:
        workers = busy(sweep, process)
        process.kill()
        wait_until(lambda: not any(map(alive, workers)), 2)


def test_one_long_line_is_stored_as_it_goes_and_can_be_watched(tmp_path):
    sweep = Sweep(tmp_path, LONG_LINE)
    with sweep.started("--workers", "1") as process:
        wait_until(lambda: len(sweep.pieces()) >= 3)
        running = json.loads(sweep.run("--status", "--json").stdout)
        assert process.poll() is None
        process.kill()
    killed = json.loads(sweep.run("--status", "--json").stdout)
    assert 3 <= running["searched"] <= killed["searched"] < 3000


def test_a_killed_worker_is_replaced_and_the_result_is_the_same(
    sweep, expected, monkeypatch, capsys
):
    save = Archive.save

    def save_and_kill(archive, records):
        monkeypatch.setattr(Archive, "save", save)
        multiprocessing.active_children()[0].kill()
        return save(archive, records)

    monkeypatch.setattr(Archive, "save", save_and_kill)
    messages = Program(capsys)(f"sweep {sweep.config} -o {sweep.output} --workers 2").err
    assert "a worker died" in messages
    assert datasets(sweep.output) == expected


def die_at_once():
    os.kill(os.getpid(), signal.SIGKILL)


def die_halfway_through_answering():
    def send_half(connection, content):
        os.write(connection.fileno(), struct.pack("!i", len(content)) + bytes(content)[:10])
        die_at_once()

    Connection._send_bytes = send_half
    return (np.zeros(1),)


@pytest.mark.parametrize("task", [die_at_once, die_halfway_through_answering])
def test_a_task_that_always_kills_its_worker_ends_in_an_error(task):
    engine = Processes(2)
    with pytest.raises(RunError, match="workers died 3 times.*task 0 of 'doomed'"):
        Runner(engine, None, lambda *_: None)("doomed", task, [()])
    engine.reset()
