"""What a sweep does with the pieces and results that it finds."""

import errno
import json
import logging
import os
import shutil
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from sweep_support import GRID, POINTS, Sweep, datasets

from lpcsweep.cli.app import run
from lpcsweep.errors import InputError, RunError
from lpcsweep.inputs.config.load import parse_config
from lpcsweep.results import Status
from lpcsweep.results.hdf.store import read_results, write_results
from lpcsweep.sweep import driver, existing, searches
from lpcsweep.sweep.driver import run_shard, run_sweep
from lpcsweep.sweep.engines import InProcess
from lpcsweep.sweep.shards import Shard
from lpcsweep.sweep.status import read_partial, stored_work

QUICK = "restarts: 4\nrefine: false\n"
SMALL = parse_config(QUICK + "N: 2\nc: [0.3, 0.6]\nT: [0.5, 1, 2]\n")
GROWN = parse_config(QUICK + "N: [2, 3]\nc: [0.1, 0.3, 0.6]\nT: [0.5, 0.7, 1, 2]\n")
SHIFTED = parse_config(QUICK + "N: 2\nc: [0.3, 0.6]\nT: [1, 2, 3]\n")
RESEEDED = replace(SMALL, settings=replace(SMALL.settings, seed=2))


@pytest.fixture
def searched(monkeypatch):
    """The problems that the search stage has solved in this process."""
    problems, search_point = [], searches.search_point

    def spy(problem, settings, keep):
        problems.append(problem)
        return search_point(problem, settings, keep=keep)

    monkeypatch.setattr(searches, "search_point", spy)
    return problems


def half(config, output):
    run_shard(config, output, Shard(0, 2), InProcess())


def lpcsweep(sweep, *options):
    return run(["sweep", str(sweep.config), "-o", str(sweep.output), *options])


def test_a_finished_result_is_left_as_it_is_but_made_current(finished, tmp_path):
    sweep = Sweep(tmp_path, f"# a new comment\n{GRID}")
    shutil.copy(finished.output, sweep.output)
    os.utime(sweep.output, (0, 0))
    assert "already finished" in sweep.run().stderr
    assert sweep.output.read_bytes() == finished.output.read_bytes()
    assert sweep.output.stat().st_mtime >= sweep.config.stat().st_mtime


def test_shards_in_every_order_and_of_mixed_counts_leave_nothing_to_search(tmp_path, searched):
    run_sweep(SMALL, tmp_path / "plain.h5", 1)
    for number, order in enumerate(permutations([Shard(0, 3), Shard(1, 3), Shard(2, 3)])):
        output = tmp_path / f"{number}.h5"
        searched.clear()
        for shard in (Shard(0, 4), *order):
            run_shard(SMALL, output, shard, InProcess())
        assert len(searched) == 6
        run_sweep(SMALL, output, 1)
        assert len(searched) == 6
        assert datasets(output) == datasets(tmp_path / "plain.h5")


def test_success_leaves_one_piece(finished):
    assert list((finished.folder / "grid.h5.pieces").iterdir()) == finished.pieces("search")
    assert len(finished.pieces()) == 1
    assert read_partial(finished.output) is None


def test_a_grid_grown_from_a_finished_result_searches_only_its_new_points(sweep, searched, caplog):
    run_sweep(SMALL, sweep.output, 1)
    searched.clear()
    run_sweep(GROWN, sweep.output, 1)
    assert len(searched) == 24 - 6
    assert "will be replaced" in caplog.text
    run_sweep(GROWN, sweep.folder / "fresh.h5", 1)
    assert datasets(sweep.output) == datasets(sweep.folder / "fresh.h5")


@pytest.mark.parametrize("changed", [RESEEDED, replace(SMALL, hysteresis=True), SHIFTED])
def test_a_finished_result_of_another_config_is_replaced_only_by_force(sweep, changed):
    run_sweep(SMALL, sweep.output, 1)
    before = sweep.output.read_bytes()
    with pytest.raises(InputError, match="another config.*--force"):
        run_sweep(changed, sweep.output, 1)
    with pytest.raises(InputError, match="another config"):
        half(changed, sweep.output)
    assert sweep.output.read_bytes() == before
    run_sweep(changed, sweep.output, 1, force=True)
    assert existing.same_sweep(read_results(sweep.output).config, changed)
    assert len(sweep.pieces()) == 1


def test_a_result_that_another_config_finishes_meanwhile_is_not_replaced(sweep):
    other = run_sweep(RESEEDED, None, 1)

    def intrude(*_):
        if not sweep.output.exists():
            write_results(sweep.output, other)

    with pytest.raises(InputError, match="another config"):
        run_sweep(SMALL, sweep.output, 1, progress=intrude)
    assert read_results(sweep.output).config.settings.seed == 2


def test_a_file_that_is_not_ours_is_not_replaced(sweep):
    sweep.output.write_text("my thesis")
    with pytest.raises(InputError, match="not an lpcsweep results file"):
        run_sweep(SMALL, sweep.output, 1)
    assert sweep.output.read_text() == "my thesis"


def test_not_even_force_overwrites_the_config(sweep):
    assert run(["sweep", str(sweep.config), "-o", str(sweep.config), "--force"]) == 2
    assert sweep.config.read_text() == GRID


def test_pieces_of_another_config_are_neither_used_nor_lost(sweep, searched, caplog):
    half(SMALL, sweep.output)
    searched.clear()
    run_sweep(RESEEDED, sweep.output, 1)
    assert len(searched) == 6
    assert "another config" in caplog.text
    assert stored_work(SMALL, sweep.output).searched == 3


def test_pieces_of_another_build_are_not_used(sweep, monkeypatch):
    half(SMALL, sweep.output)
    monkeypatch.setattr(searches, "build_id", lambda: "0.0.1")
    assert stored_work(SMALL, sweep.output).searched == 0


def test_a_damaged_piece_is_named_and_recomputed(sweep, searched, caplog):
    half(SMALL, sweep.output)
    victim = sweep.pieces()[0]
    victim.write_bytes(victim.read_bytes()[:-1])
    searched.clear()
    run_sweep(SMALL, sweep.output, 1)
    assert f"{victim} is damaged" in caplog.text
    assert len(searched) == 4


def test_a_resumed_analysis_repeats_no_task(sweep, expected, monkeypatch):
    config, stages = parse_config(GRID), []
    with monkeypatch.context() as patch:
        patch.setattr("lpcsweep.results.hdf.store.write_results", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            run_sweep(config, sweep.output, 2)
    assert sweep.pieces("analysis")
    run_sweep(config, sweep.output, 1, progress=lambda stage, *_: stages.append(stage))
    assert stages == []
    assert datasets(sweep.output) == expected


def test_a_run_stopped_just_after_writing_is_tidied_by_the_next(sweep, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(driver, "_tidy", lambda *_: None)
        run_sweep(SMALL, sweep.output, 1)
    leftover = sweep.folder / ".grid.h5.0123456789ab.tmp"
    leftover.touch()
    os.utime(leftover, (0, 0))
    run_sweep(SMALL, sweep.output, 1)
    assert len(sweep.pieces()) == 1
    assert not leftover.exists()
    assert stored_work(SMALL, sweep.output).searched == 6


@pytest.mark.parametrize("name", ["real.h5", f"{'long' * 20}.h5"])
def test_pieces_and_leftovers_are_beside_the_file_that_a_link_names(sweep, name):
    scratch = sweep.folder / "scratch"
    scratch.mkdir()
    sweep.output.symlink_to(f"scratch/{name}")
    stale, live = (scratch / f".{name[:48]}.{digit * 12}.tmp" for digit in "0a")
    foreign = scratch / f".other.h5.{'0' * 12}.tmp"
    for path in (stale, live, foreign):
        path.touch()
    for path in (stale, foreign):
        os.utime(path, (0, 0))
    half(SMALL, sweep.output)
    assert stored_work(SMALL, scratch / name).searched == 3
    assert read_partial(sweep.output) is not None
    run_sweep(SMALL, sweep.output, 1)
    assert set(sweep.folder.iterdir()) == {sweep.config, sweep.output, scratch}
    assert set(scratch.iterdir()) == {scratch / name, scratch / f"{name}.pieces", live, foreign}


def test_the_pieces_of_a_private_output_are_private(sweep):
    sweep.output.touch(0o600)
    half(SMALL, sweep.output)
    assert (sweep.folder / "grid.h5.pieces").stat().st_mode & 0o077 == 0


def test_an_exception_names_its_point_and_keeps_finished_work(sweep, monkeypatch):
    search_point = searches.search_point

    def faulty(problem, settings, keep):
        if problem.level == 2:
            raise FloatingPointError("overflow")
        return search_point(problem, settings, keep=keep)

    monkeypatch.setattr(searches, "search_point", faulty)
    with pytest.raises(RunError, match="N=2, c=0.3, T=2 failed: FloatingPointError: overflow"):
        run_sweep(SMALL, sweep.output, 1)
    assert stored_work(SMALL, sweep.output).searched == 2
    assert not sweep.output.exists()


def test_a_full_disk_is_named_and_finished_work_kept(sweep, monkeypatch):
    write = Path.write_bytes

    def full(path, content):
        if len(sweep.pieces()) >= 2:
            write(path, content[:10])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(RunError, match="disk is full.*finished work is kept"):
        run_sweep(SMALL, sweep.output, 1)
    assert stored_work(SMALL, sweep.output).searched == 2
    assert not list(sweep.folder.rglob("*.tmp"))


def test_an_output_that_cannot_be_written_is_refused_before_any_search(tmp_path, searched):
    with pytest.raises(InputError, match="does not exist"):
        run_sweep(SMALL, tmp_path / "nowhere" / "grid.h5", 1)
    assert searched == []


def test_a_partial_result_marks_the_points_still_to_come(sweep):
    assert read_partial(sweep.output) is None
    half(SMALL, sweep.output)
    partial = read_partial(sweep.output)
    assert not partial.complete
    assert existing.same_sweep(partial.config, SMALL)
    assert np.count_nonzero(partial[2].points["status"] == Status.PENDING) == 3


def test_status_follows_a_sweep_and_writes_nothing(sweep, finished, capsys):
    def status(of):
        capsys.readouterr()
        assert lpcsweep(of, "--status", "--json") == 0
        facts = json.loads(capsys.readouterr().out)
        return facts["state"], facts["searched"], facts["points"]

    assert status(sweep) == ("not started", 0, POINTS)
    assert list(sweep.folder.iterdir()) == [sweep.config]
    half(parse_config(GRID), sweep.output)
    assert status(sweep) == ("unfinished", POINTS // 2, POINTS)
    assert status(finished) == ("finished", POINTS, POINTS)
    assert not logging.getLogger("lpcsweep").handlers


def test_a_failed_point_is_counted_and_gives_status_1_with_the_file_written(
    tmp_path, monkeypatch, capsys
):
    analyse = driver.analyse

    def spoilt(*arguments):
        sheet = analyse(*arguments)
        sheet.points["status"][0] = Status.FAILED, Status.UNRESOLVED, Status.UNRESOLVED
        return sheet

    monkeypatch.setattr(driver, "analyse", spoilt)
    sweep = Sweep(tmp_path, SMALL.text)
    assert lpcsweep(sweep, "--json") == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["failed_points"] == 1
    assert "1 failed point, 2 unresolved points" in err
    assert read_results(sweep.output).complete


@pytest.mark.parametrize(
    "options",
    [
        ("--shard", "3/3"),
        ("--shard", "1"),
        ("--shard", "-1/2"),
        ("--shard", ""),
        ("--workers", "0"),
        ("--workers", "2", "--mpi"),
        ("--status", "--dry-run"),
        ("--submit", "2", "--mpi"),
        ("--submit", "2", "--shard", "0/2"),
        ("--submit", "-1"),
        ("--job-script", "job.sh"),
        ("other.h5",),
    ],
)
def test_bad_options_get_one_line_and_no_files(sweep, capsys, options):
    assert lpcsweep(sweep, *options) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert options[0] in line
    assert list(sweep.folder.iterdir()) == [sweep.config]
