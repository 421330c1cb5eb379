import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array, Problem
from lpcsweep.settings import Schedule

def available() -> dict[str, int]: ...
def anneal(
    path: str,
    problem: Problem,
    starts: Array,
    seeds: NDArray[np.uint64],
    schedule: Schedule,
    epochs: int,
    gain: float,
) -> tuple[Array, Array, Array]: ...
def judge(
    path: str, weights: Array, floor: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]: ...
