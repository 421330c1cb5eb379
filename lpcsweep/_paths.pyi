from typing import Any

from numpy.typing import NDArray

def least_ratio(W: NDArray[Any], noise: float) -> float: ...
def least_rearranged(
    W: NDArray[Any], path: NDArray[Any], orders: NDArray[Any], noise: float
) -> float: ...
