import json

import pytest
from sweep_support import ENDLESS, POINTS, Sweep

from lpcsweep.cli.app import run
from lpcsweep.inputs.config.load import parse_config
from lpcsweep.sweep import estimate
from lpcsweep.sweep.engines import Processes, running


def test_a_dry_run_counts_the_work_estimates_its_cost_and_writes_nothing(sweep, finished, capsys):
    assert run(["sweep", str(sweep.config), "-o", str(sweep.output), "--dry-run", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["points"] == POINTS
    assert [(grid["N"], grid["lines"], grid["levels"]) for grid in facts["grids"]] == [
        (2, 2, 4),
        (4, 2, 4),
    ]
    assert all(grid["search_seconds"] > 0 and grid["search_tasks"] for grid in facts["grids"])
    assert facts["bytes"] == pytest.approx(finished.output.stat().st_size, rel=0.5)
    assert list(sweep.folder.iterdir()) == [sweep.config]


def test_a_dry_run_of_the_papers_recipe_does_not_wait_for_a_point(tmp_path):
    lines = Sweep(tmp_path, ENDLESS.replace("N: 12", "N: 5")).run("--dry-run").stdout.splitlines()
    assert lines[0] == "N=5: c=0.8 by 3 T from 0.1 to 0.3, 3 points"
    assert "in 3 tasks" in lines[1]


def test_a_dry_run_advises_as_many_cores_as_can_work_at_once(tmp_path):
    def advice(text):
        facts = json.loads(Sweep(tmp_path, text).run("--dry-run", "--json").stdout)
        return facts["useful_cores"], facts["useful_shards"]

    assert advice("N: 5\nc: 0.8\nT: 0.1\nrecipe: paper") == (1, 1)
    cores, shards = advice("N: 5\nc: 0.8\nT: {start: 0.1, stop: 1, num: 40}\nrecipe: paper")
    assert 10 < cores <= shards == 40
    assert advice("N: 7\nc: {start: 0.1, stop: 0.9, num: 9}\nT: [0.5, 0.7, 1, 2]")[1] == 2


def test_a_dry_run_counts_the_further_searches_of_a_sparse_grid(tmp_path):
    text = "N: 4\nnonnegative: true\nc: [0.2, 0.5, 0.8]\nT: [0.05, 0.1, 0.2, 0.4, 0.8, 1.6]"
    (grid,) = json.loads(Sweep(tmp_path, text).run("--dry-run", "--json").stdout)["grids"]
    assert grid["analysis_seconds"] > grid["search_seconds"] > 0


def test_a_point_too_slow_to_time_gives_a_lower_bound(monkeypatch):
    monkeypatch.setattr(estimate, "_PATIENCE", 0.2)
    monkeypatch.setattr(estimate, "_BUDGET", 0.1)
    config = parse_config("N: 64\nc: 0.8\nT: [0.001, 0.002]\n")
    with running(Processes(1)) as engine:
        cost = estimate.estimate(config.grids[0], config, engine)
    assert cost.lower_bound
    assert cost.search_seconds == 2 * 0.2
