"""Whether two networks differ only by a relabelling of units that keeps E and the wiring."""

import numpy as np

from lpcsweep.model.correlation import SAME_CORRELATION
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.tolerances import SAME_WEIGHT


def equivalent(problem: Problem, first: Array, second: Array) -> bool:
    C = problem.energy.signature
    tolerance = SAME_WEIGHT * (1 + np.abs(first).max())

    def extends(images: list[int]) -> bool:
        k = len(images)
        chosen = np.ix_(images, images)
        if k and (
            np.abs(first[:k, :k] - second[chosen]).max() > tolerance
            or np.abs(C[:k, :k] - C[chosen]).max() > SAME_CORRELATION * C.max()
            or not problem.wiring.keeps(images, len(C))
        ):
            return False
        return k == len(C) or any(extends([*images, j]) for j in fits[k] if j not in images)

    # A unit's sorted weights survive any relabelling, which rules most images out at once.
    a, b = (np.hstack([np.sort(W, axis=1), np.sort(W.T, axis=1)]) for W in (first, second))
    fits = [np.flatnonzero(np.abs(b - row).max(axis=1) <= tolerance).tolist() for row in a]
    return all(fits) and extends([])
