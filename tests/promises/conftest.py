"""What a release documents stays true. Add names here, but never change or remove one."""

import shutil
from pathlib import Path

import pytest
from command_support import Program


@pytest.fixture
def program(capsys, tmp_path, monkeypatch):
    """The program, run among copies of files that the release read and wrote."""
    shutil.copytree(Path(__file__).parents[1] / "data" / "release", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Program(capsys)
