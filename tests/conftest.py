import pytest

from lpcsweep.search import metropolis


@pytest.fixture
def choose_path(monkeypatch):
    """Sets the variable that names an instruction set, which a process reads only once."""

    def choose(name):
        monkeypatch.setenv(metropolis.PATH_VARIABLE, name)
        metropolis.path.cache_clear()

    yield choose
    metropolis.path.cache_clear()
