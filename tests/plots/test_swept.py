"""Drawing what a real sweep stores. For N=2 and c=0.8, the jump is at T = 0.73424."""

import json

import numpy as np
import pytest

import lpcsweep
from lpcsweep.cli.app import run

JUMP = 0.73424


@pytest.fixture(scope="module")
def line():
    return lpcsweep.run_sweep({"N": 2, "c": 0.8, "T": np.linspace(0.5, 1, 26)}, workers=1)


def test_both_sides_of_the_free_energy_are_drawn_up_to_the_jump_and_meet_there(line):
    (ax,) = lpcsweep.plot(line, quantity="F", metastable=()).axes
    T, F = max(ax.lines, key=lambda curve: len(curve.get_xdata())).get_xydata().T
    (gap,) = np.flatnonzero(np.isnan(F))
    assert T[gap - 1 : gap + 2] == pytest.approx([JUMP] * 3, rel=1e-4)
    assert F[gap - 1] == pytest.approx(F[gap + 1], abs=1e-6)


def test_each_branch_touches_the_common_tangent_from_above(line):
    (ax,) = lpcsweep.plot(line, "tangents").axes
    *branches, _ = ax.lines
    assert [np.min(branch.get_ydata()) for branch in branches] == pytest.approx([0, 0], abs=1e-5)


def test_a_sweep_at_fixed_entropy_gives_the_same_jump_as_its_tangent(tmp_path, capsys):
    config = {"N": 2, "c": 0.8, "S": np.linspace(-1, 0.6, 33)}
    lpcsweep.run_sweep(config, tmp_path / "line.h5", workers=1)
    assert run(["diagram", str(tmp_path / "line.h5"), "--json"]) == 0
    (tangent,) = json.loads(capsys.readouterr().out)["common_tangents"]
    # It touches right beside a kink in E(S), where the cubic is at its worst.
    assert tangent["T"] == pytest.approx(JUMP, rel=5e-4)


def test_half_a_sweep_is_drawn_and_said_to_be_unfinished(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "grid.yaml").write_text("N: 2\nc: [0.2, 0.5]\nT: [0.5, 1, 3]\n")
    assert run(["sweep", "grid.yaml", "-o", "grid.h5", "--shard", "0/2", "--workers", "1"]) == 0
    assert run(["diagram", "grid.h5", "-o", "half.svg"]) == 0
    assert "not computed yet: 3 of 6" in capsys.readouterr().out
    assert "sweep unfinished" in (tmp_path / "half.svg").read_text()
