"""Keys, shards, the runner and the count of cores."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from sweep_support import wait_until
from threadpoolctl import threadpool_info, threadpool_limits

from lpcsweep.cli import progress
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.errors import RunError
from lpcsweep.model.wiring import Wiring
from lpcsweep.settings import Schedule, Settings
from lpcsweep.sweep import archive, keys
from lpcsweep.sweep.archive import ANALYSIS, Archive, pieces_folder
from lpcsweep.sweep.cores import allowed_cores
from lpcsweep.sweep.engines import InProcess, Processes, running
from lpcsweep.sweep.keys import digest
from lpcsweep.sweep.runner import Runner
from lpcsweep.sweep.shards import Shard


@pytest.fixture(params=["in process", "pool"])
def runner(request, tmp_path):
    engine = InProcess() if request.param == "in process" else Processes(2)
    pieces_folder(tmp_path / "out.h5").mkdir()
    yield Runner(engine, Archive(tmp_path / "out.h5", ANALYSIS), lambda *_: None)
    engine.reset()


def transposed(matrix):
    return (matrix.T,)


def inverse(matrix):
    return (np.linalg.inv(matrix),)


def blas_threads():
    pools = (pool for pool in threadpool_info() if pool["user_api"] == "blas")
    return (np.array([pool["num_threads"] for pool in pools]),)


def test_results_keep_their_order_and_layout_whether_fresh_or_replayed(runner):
    matrices = [np.arange(6.0).reshape(2, 3) * k for k in (3, 1, 2, 1)]
    for _ in ("fresh", "replayed"):
        results = runner("stage", transposed, [(matrix,) for matrix in matrices])
        for matrix, (result,) in zip(matrices, results, strict=True):
            assert np.array_equal(result, matrix.T)
            assert result.flags.c_contiguous and result.flags.writeable


def test_two_functions_do_not_share_results(runner):
    runner("stage", transposed, [(2 * np.eye(2),)])
    assert runner("stage", inverse, [(2 * np.eye(2),)])[0][0][0, 0] == 0.5


def test_an_exception_names_its_task(runner):
    with pytest.raises(RunError, match="task 1 of 'inverting' failed: LinAlgError"):
        runner("inverting", inverse, [(np.eye(2),), (np.zeros((2, 2)),)])


def test_a_task_sees_one_thread_in_every_blas(runner):
    with threadpool_limits(2):
        ((threads,),) = runner("stage", blas_threads, [()])
    assert set(threads) == {1}


def test_arguments_that_differ_have_different_keys():
    values = [
        *(None, "None", 1, 1.0, True, "1", 0.0, -0.0, np.nextafter(1, 2)),
        *((1, 2), ((1,), 2), (12,), ("a", "b"), ("ab",), ()),
        *(np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.zeros(4, [("F", float)])),
        *(Settings(), Settings(seed=2), Settings(schedule=Schedule(kappa_end=1e9))),
        *(Wiring(), Wiring(True), Wiring(excitatory=()), Wiring(excitatory=(1,))),
        *(Wiring.of(mask=np.tri(3)), Wiring.of(mask=np.tri(3).T), Wiring.of(signs=np.tri(3))),
    ]
    assert len({digest(value) for value in values}) == len(values)


def test_a_key_ignores_how_a_value_is_held():
    matrix = np.arange(4.0).reshape(2, 2)
    assert digest(np.float64(0.1), np.int64(3), matrix.T) == digest(0.1, 3, matrix.T.copy())


@pytest.mark.parametrize("count", [1, 3, 10, 99, 100, 101, 6000])
def test_shards_cover_a_grid_once_in_equal_shares(count):
    shares = [Shard(index, count).share(range(4900)) for index in range(count)]
    assert sorted(point for share in shares for point in share) == list(range(4900))
    assert max(map(len, shares)) - min(map(len, shares)) <= 1


@pytest.mark.parametrize("count", [10, 50, 99, 100, 101])
def test_no_shard_gets_the_costly_end_of_every_line(count):
    cost = np.tile(np.geomspace(10, 1, 100), 49)
    loads = [sum(Shard(index, count).share(cost)) for index in range(count)]
    assert max(loads) < 1.25 * np.mean(loads)


def test_what_many_tasks_share_is_hashed_once(monkeypatch):
    hashed, token = [], keys._object_token
    monkeypatch.setattr(keys, "_object_token", lambda v, seen: hashed.append(v) or token(v, seen))
    C, settings = np.eye(3), Settings()
    tasks = [(settings.problem(Squared(C), "T", T), settings) for T in (1, 2, 3)]
    assert len(set(keys.CallKeys()(inverse, tasks))) == 3
    assert sum(value is C for value in hashed) == sum(value is settings for value in hashed) == 1
    assert keys.CallKeys()(inverse, tasks[1:2]) == keys.CallKeys()(inverse, tasks)[1:2]


def test_only_slow_pieces_and_merged_ones_are_synced(tmp_path, monkeypatch):
    clock, synced = [0.0], []
    monkeypatch.setattr(archive.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(os, "fsync", lambda _: synced.append(clock[0]))
    pieces_folder(tmp_path / "out.h5").mkdir()
    stored, records = Archive(tmp_path / "out.h5", ANALYSIS), {}
    for clock[0] in (0.1, 0.2, 5.0, 5.1, 9.0, 9.1):
        records[str(clock[0])] = arrays = (np.array(clock),)
        stored.save({str(clock[0]): arrays})
    assert set(synced) == {5.0, 9.0}
    assert len(Archive(tmp_path / "out.h5", ANALYSIS)) == 6
    stored.pack(records, drop_others=False)
    assert set(synced) == {5.0, 9.0, 9.1}


@pytest.mark.parametrize(("drop", "kept", "files"), [(False, 3, 3), (True, 2, 1)])
def test_a_few_pieces_are_merged_only_to_drop_other_work(tmp_path, drop, kept, files):
    pieces_folder(output := tmp_path / "out.h5").mkdir()
    stored, records = Archive(output, ANALYSIS), {key: (np.zeros(1),) for key in "ab"}
    for key in "abc":
        stored.save({key: (np.zeros(1),)})
    stored.pack(records, drop_others=drop)
    assert len(Archive(output, ANALYSIS)) == kept
    assert len(list(pieces_folder(output).iterdir())) == files


@pytest.mark.parametrize(
    ("files", "slurm", "cores"),
    [
        ({}, {}, 16),
        ({}, {"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8"}, 4),
        ({}, {"SLURM_CPUS_ON_NODE": "8"}, 8),
        ({}, {"SLURM_CPUS_PER_TASK": "64"}, 16),
        ({"job/step/cpu.max": "max 100000", "job/cpu.max": "350000 100000"}, {}, 3),
        ({"cpu.max": "50000 100000"}, {}, 1),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, {}, 2),
        ({"cpu/old/cpu.cfs_quota_us": "-1", "cpu/old/cpu.cfs_period_us": "100000"}, {}, 16),
    ],
)
def test_workers_default_to_the_least_allowance(tmp_path, monkeypatch, files, slurm, cores):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    tree["proc/self/cgroup"] = "5:memory:/old\n3:cpu,cpuacct:/old\n0::/job/step\n"
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(os, "environ", slurm)
    assert allowed_cores(tmp_path) == cores


def test_a_night_of_progress_is_a_short_plain_log(monkeypatch, capsys):
    clock = [0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    with progress.reporting() as report:
        for clock[0] in range(36_000):
            report("search", clock[0], 36_000)
    lines = capsys.readouterr().err.splitlines()
    assert 100 < len(lines) < 150
    assert lines[0].endswith("search: 5 of 36000, about 10.0 h left")


def test_a_sweep_needs_neither_matplotlib_nor_a_home(sweep):
    sweep.config.write_text("N: 2\nc: 0.5\nT: 1\n")
    python, *rest = sweep.command()
    homeless = os.environ | {"HOME": str(sweep.folder / "no home")}
    run = subprocess.run([python, "-X", "importtime", *rest], env=homeless, capture_output=True)
    assert run.returncode == 0
    assert b"numpy" in run.stderr and b"matplotlib" not in run.stderr
    assert not (sweep.folder / "no home").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="reads a Linux pseudo-terminal")
def test_a_terminal_gets_a_bar_with_the_time_left_and_its_cursor_back(sweep):
    sweep.config.write_text("N: 10\nc: 0.8\nT: {start: 0.05, stop: 0.2, num: 3000}\n")
    screen, terminal = os.openpty()
    colour = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(sweep.command(), stderr=terminal, env=colour) as process:
        os.close(terminal)
        shown = b""
        while b" left" not in shown:
            shown += os.read(screen, 4096)
        process.terminate()
        while b"same command" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert b"/3000" in shown and b"\x1b[?25h" in shown


def after(marker, awaited):
    """Makes one file, once another is there."""
    if awaited:
        wait_until(Path(awaited).exists, patience=30)
    Path(marker).touch()
    return (np.array(os.getpid()),)


def test_a_job_goes_on_to_its_next_stage_while_another_still_waits(tmp_path):
    a, b, c = (str(tmp_path / name) for name in "abc")
    with running(Processes(2)) as engine:
        run = Runner(engine, None, lambda *_: None)

        def quick():
            return run("first", after, [(a, "")]) + run("second", after, [(b, a)])

        slow, both = run.both(lambda: run("slow", after, [(c, b)]), quick)
    assert both[0] == both[1] != slow[0]


def counted(path, number):
    with Path(path).open("a") as log:
        print(number, file=log)
    if number < 0:
        raise ValueError("a bad guess")
    return (np.array(number),)


@pytest.mark.parametrize(("workers", "begun"), [(2, ["1", "2"]), (6, ["-1", "1", "2"])])
def test_only_spare_workers_guess_and_no_guess_runs_twice_or_fails_a_run(tmp_path, workers, begun):
    log = tmp_path / "log"
    with running(Processes(workers)) as engine:
        run = Runner(engine, None, lambda *_: None)
        run.ahead(counted, [(str(log), 2), (str(log), -1)])
        assert [run("stage", counted, [(str(log), k)]) for k in (1, 2)] == [[(1,)], [(2,)]]
        wait_until(lambda: len(log.read_text().split()) >= len(begun))
    assert sorted(log.read_text().split()) == begun


def summed(path, numbers, run):
    counted(path, 100)
    return (sum(value for (value,) in run("parts", counted, [(path, k) for k in numbers])),)


def test_a_job_that_is_stored_is_not_gone_through_again(runner, tmp_path):
    log = tmp_path / "log"
    for _ in ("fresh", "replayed"):
        jobs = [partial(runner.job, "sum", summed, (str(log), pair)) for pair in ((1, 2), (3, 4))]
        assert runner.side_by_side(jobs) == [(3,), (7,)]
    assert sorted(map(int, log.read_text().split())) == [1, 2, 3, 4, 100, 100]
