"""However a sweep is run, its datasets are the same to the last bit."""

import os
import random
import shutil
import subprocess
import sys
import time

import pytest
from sweep_support import GRID, PATIENCE, POINTS, Sweep, datasets, require_mpi, wait_until


def test_another_seed_gives_other_bits(tmp_path, expected):
    sweep = Sweep(tmp_path, GRID.replace("seed: 7", "seed: 8"))
    sweep.run()
    assert datasets(sweep.output) != expected


def test_two_workers_match_one(sweep, expected):
    sweep.run("--workers", "2")
    assert datasets(sweep.output) == expected


def test_three_shards_out_of_order_match_one_worker(sweep, expected):
    for index in (2, 0, 1):
        sweep.run("--shard", f"{index}/3")
        assert not sweep.output.exists()
    assert f"{POINTS} of {POINTS} points" in sweep.run().stderr
    assert datasets(sweep.output) == expected


@pytest.mark.parametrize("ranks", [1, 3])
def test_mpi_matches_one_worker_and_reports_once(sweep, expected, ranks):
    require_mpi()
    run = sweep.run(ranks=ranks)
    assert run.stdout.count("finished") == 1
    assert run.stderr.count(f"sweeping with {max(1, ranks - 1)} worker") == 1
    assert datasets(sweep.output) == expected


@pytest.mark.parametrize("workers", [1, 2])
def test_a_script_with_no_main_guard_and_many_blas_threads_matches(tmp_path, expected, workers):
    script = tmp_path / "script.py"
    script.write_text(
        "from lpcsweep.inputs.config.load import parse_config\n"
        "from lpcsweep.results.hdf.store import write_results\n"
        "from lpcsweep.sweep.driver import run_sweep\n"
        f"write_results('api.h5', run_sweep(parse_config({GRID!r}), None, {workers}))\n"
    )
    threads = os.environ | {"OPENBLAS_NUM_THREADS": "4"}
    subprocess.run([sys.executable, script], cwd=tmp_path, env=threads, check=True)
    assert datasets(tmp_path / "api.h5") == expected
    assert {path.name for path in tmp_path.iterdir()} == {"script.py", "api.h5"}


def test_a_run_killed_at_twenty_random_moments_matches_one_worker(sweep, expected):
    chance = random.Random(20)
    kills = 0
    while kills < 20:
        # Counted in pieces, so that on any machine the kills spread over the whole sweep.
        goal = len(sweep.pieces()) + chance.randrange(5)
        with sweep.started("--workers", "2") as process:
            wait_until(lambda goal=goal: len(sweep.pieces()) >= goal or process.poll() is not None)
            time.sleep(chance.uniform(0, 0.03))
            process.kill()
            _, messages = process.communicate(timeout=PATIENCE)
        assert "damaged" not in messages
        assert process.returncode in (0, -9), messages
        kills += process.returncode == -9
        if sweep.output.exists():
            assert datasets(sweep.output) == expected
            sweep.output.unlink()
            shutil.rmtree(sweep.folder / "grid.h5.pieces")
    sweep.run()
    assert datasets(sweep.output) == expected


def test_two_runs_on_one_output_both_finish_and_leave_it_whole(sweep, expected):
    with sweep.started("--workers", "1") as first, sweep.started("--workers", "2") as second:
        for process in (first, second):
            _, messages = process.communicate(timeout=PATIENCE)
            assert process.returncode == 0, messages
            assert "damaged" not in messages
    assert datasets(sweep.output) == expected
