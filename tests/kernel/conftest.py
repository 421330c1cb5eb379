import pytest

from lpcsweep.search import metropolis


@pytest.fixture(params=["avx512", "avx2", "generic"])
def each_path(request, monkeypatch):
    if request.param not in metropolis.LANES:
        pytest.skip(f"this processor cannot run {request.param}")
    monkeypatch.setenv(metropolis.PATH_VARIABLE, request.param)
    return request.param
