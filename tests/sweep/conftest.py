import pytest
from sweep_support import Sweep, datasets


@pytest.fixture
def sweep(tmp_path):
    return Sweep(tmp_path)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The usual grid, swept by one worker without a stop. Tests must not change it."""
    sweep = Sweep(tmp_path_factory.mktemp("finished"))
    sweep.run("--workers", "1", fresh=True)
    return sweep


@pytest.fixture(scope="session")
def expected(finished):
    found = datasets(finished.output)
    assert {"N2/E", "N4/W"} <= found.keys()
    assert all(found[f"N{n}/boundaries/kind"][1] > (0,) for n in (2, 4))
    return found
