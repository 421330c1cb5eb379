import gc
import os

import pytest

from lpcsweep.cli.app import BLAS_THREAD_VARIABLES, COLLECT_EVERY

# As the program does for itself, before NumPy is loaded: idle BLAS threads spin.
os.environ.update(dict.fromkeys(BLAS_THREAD_VARIABLES, "1"))
gc.set_threshold(COLLECT_EVERY)


@pytest.fixture
def choose_path(monkeypatch):
    """Sets the variable that names an instruction set, which a process reads only once."""
    from lpcsweep.search import metropolis

    def choose(name):
        monkeypatch.setenv(metropolis.PATH_VARIABLE, name)
        metropolis.path.cache_clear()

    yield choose
    metropolis.path.cache_clear()
