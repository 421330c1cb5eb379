"""Which build each target of the Makefile asks for."""

import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(shutil.which("make") is None, reason="needs make")


@pytest.fixture
def plan(tmp_path):
    """What make would do in a checkout where nothing is built."""
    for name in "Makefile", "pyproject.toml", "setup.py", "configs", "lpcsweep":
        (tmp_path / name).symlink_to(Path(__file__).parents[1] / name)

    def call(*goals):
        command = ["make", "-n", "EXTRAS=test", *goals]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    return call


def test_only_a_first_demo_gets_the_quick_build(plan, tmp_path):
    assert "BUILD=native" in plan("demo") and '"" < pyproject.toml' in plan("demo")
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv" / "demo-installed").touch()
    assert "pip install" not in plan("demo")
    for goals in (), ("test",), ("demo", "test"):
        assert "BUILD=all" in plan(*goals) and '"test" < pyproject.toml' in plan(*goals)
    (tmp_path / ".venv" / "demo-installed").unlink()
    (tmp_path / ".venv" / "installed-test").touch()
    assert "pip install" not in plan("demo")
