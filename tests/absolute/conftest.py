import pytest
from command_support import Program


@pytest.fixture
def program(capsys, tmp_path, monkeypatch):
    """The program, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Program(capsys)
