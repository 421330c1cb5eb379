import pytest

from lpcsweep.search import metropolis


@pytest.fixture(params=["avx512", "avx2", "generic"])
def each_path(request, choose_path):
    if request.param not in metropolis.LANES:
        pytest.skip(f"this processor cannot run {request.param}")
    choose_path(request.param)
    return request.param
