"""The rules of figures.mk, by asking make what it would do."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from lpcsweep.inputs.config.load import load_config

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(shutil.which("make") is None, reason="needs make")


@pytest.fixture
def make(tmp_path):
    installed = tmp_path / "installed"
    installed.touch()

    def call(*options):
        command = ["make", f"OUT={tmp_path}", f"INSTALLED={installed}", "-o", installed, *options]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout

    return call


def planned(commands):
    """The names that would be swept, and those that would be drawn."""
    swept = re.findall(r"sweep configs/(\S+)\.yaml", commands)
    return sorted(swept), sorted(re.findall(r"/([\w-]+)\.png", commands))


def test_from_nothing_each_figure_is_drawn_and_each_config_swept_once(make):
    swept, drawn = planned(make("-n", "figures"))
    assert drawn == [*(f"figure{k:02}" for k in range(1, 14)), "phases-n4"]
    assert len(swept) == len(set(swept))
    for name in [*swept, "phases-n10"]:
        assert load_config(ROOT / "configs" / f"{name}.yaml").grids


def test_the_dale_figure_sweeps_one_grid_with_the_law_and_without(make):
    swept, drawn = planned(make("-n", "dale"))
    assert (swept, drawn) == (["dale", "dale-free"], ["dale"])
    law, free = (load_config(ROOT / "configs" / f"{name}.yaml") for name in swept)
    assert law.settings.wiring.excitatory == (1, 2) and free.settings.wiring.free
    assert law.grids[0].c.tolist() == free.grids[0].c.tolist()
    assert law.grids[0].levels.tolist() == free.grids[0].levels.tolist()


def test_only_what_changed_is_rebuilt(make):
    make("--touch", "figures")

    def after_changing(file):
        return planned(make("-n", "--what-if", file, "figures"))

    assert after_changing("README.md") == ([], [])
    assert after_changing("configs/figure10.yaml") == (["figure10"], ["figure09", "figure10"])
    assert after_changing("figures/figure02.py") == ([], ["figure02"])
    assert [len(names) for names in after_changing("lpcsweep/plots/plane.py")] == [0, 14]
    assert [len(names) for names in after_changing("lpcsweep/search/point.py")] == [13, 14]


def test_the_feature_figure_sweeps_the_absolute_energy(make):
    assert planned(make("-n", "features")) == (["features"], ["features"])
    (grid,) = load_config(ROOT / "configs" / "features.yaml").grids
    assert (grid.family.kind.name, grid.n, grid.c[-1]) == ("absolute", 10, 0.999)
