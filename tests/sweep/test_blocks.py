"""A plane of several blocks: its shards do the analysis, and nothing depends on who ran what."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from sweep_support import datasets

from lpcsweep.inputs.config.load import parse_config
from lpcsweep.phases import pipeline
from lpcsweep.phases.blocks.partition import Block, blocks
from lpcsweep.sweep.driver import run_shard, run_sweep
from lpcsweep.sweep.engines import InProcess, Processes
from lpcsweep.sweep.shards import Shard

PLANE = parse_config("""\
correlation: [[1, 0.9, 0.8], [0.9, 1, 0.85], [0.8, 0.85, 1]]
c: {start: 0.25, stop: 0.95, num: 9}
T: {start: 0.25, stop: 1, num: 7, spacing: log}
""")
INSIDE_BLOCKS = "block "  # how their stages begin


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    output = tmp_path_factory.mktemp("single") / "out.h5"
    return run_sweep(PLANE, output, 1).sheets[0], datasets(output)


@pytest.mark.parametrize(("lines", "levels"), [(2, 2), (9, 7), (10, 30), (21, 40), (50, 101)])
@pytest.mark.parametrize("n", [5, 8])
def test_each_cell_lies_in_one_block_and_each_point_has_one_owner(n, lines, levels):
    config = parse_config(
        f"N: {n}\nc: {{start: 0.1, stop: 0.9, num: {lines}}}\n"
        f"T: {{start: 0.02, stop: 2, num: {levels}, spacing: log}}"
    )
    (grid,), cells, owners = config.grids, [], np.zeros((lines, levels))
    for block in blocks(grid, config):
        cells += product(block.lines[:-1], block.levels[:-1])
        owners[np.ix_(*block)] += block.own(grid)
    assert sorted(cells) == list(np.ndindex(lines - 1, levels - 1))
    assert (owners == 1).all()


def test_blocks_leave_no_seam_in_the_diagram(single, monkeypatch):
    assert len(blocks(PLANE.grids[0], PLANE)) == 4
    monkeypatch.setattr(pipeline, "blocks", lambda grid, _: [Block(*map(range, grid.shape))])
    whole, stitched = run_sweep(PLANE, None, 1).sheets[0], single[0]
    assert stitched.points["F"] == pytest.approx(whole.points["F"], abs=1e-9)
    assert len(stitched.boundaries) == len(whole.boundaries) > 1
    for ours, theirs in zip(stitched.boundaries, whole.boundaries, strict=True):
        assert (ours.kind, ours.first, ours.second) == (theirs.kind, theirs.first, theirs.second)
        assert ours.points[[0, -1]] == pytest.approx(theirs.points[[0, -1]], rel=2e-3)
        assert ours.settled
    assert len(stitched.branches["branch"]) == len(whole.branches["branch"])


@pytest.mark.parametrize(("shards", "left"), [((2, 0, 1), 0), ((2, 0), 1)])
def test_the_last_job_does_only_the_blocks_of_a_shard_that_failed(single, tmp_path, shards, left):
    output, stages = tmp_path / "out.h5", set()
    for index in shards:
        run_shard(PLANE, output, Shard(index, 3), InProcess())
    run_sweep(PLANE, output, 1, progress=lambda stage, *_: stages.add(stage))
    redone = {stage.partition(",")[0] for stage in stages if stage.startswith(INSIDE_BLOCKS)}
    assert len(redone) == left * len(Shard(1, 3).share(range(4)))
    assert datasets(output) == single[1]


def test_shards_measure_the_transitions_and_the_proved_points_of_larger_networks(tmp_path):
    config = parse_config(
        "N: 7\nc: {start: 0.1, stop: 0.3, num: 3}\nT: {start: 0.4, stop: 4, num: 7, spacing: log}"
    )
    calls = []

    class Watched(InProcess):
        def submit(self, task):
            calls.append(task[0].function.__name__)
            return super().submit(task)

    assert run_sweep(config, tmp_path / "one.h5", engine=Watched()).sheets[0].transitions
    alone = Counter(calls)
    for index in range(2):
        run_shard(config, tmp_path / "out.h5", Shard(index, 2), InProcess())
    calls.clear()
    run_sweep(config, tmp_path / "out.h5", engine=Watched())
    assert calls.count("measure_sides") == 0 < alone["measure_sides"]
    assert calls.count("measure_stretch") <= alone["measure_stretch"] / 2
    assert datasets(tmp_path / "out.h5") == datasets(tmp_path / "one.h5")


def test_workers_that_guess_ahead_give_the_same_bits(single, tmp_path):
    run_sweep(PLANE, tmp_path / "out.h5", engine=Processes(6))
    assert datasets(tmp_path / "out.h5") == single[1]
