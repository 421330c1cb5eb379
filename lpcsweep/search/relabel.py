"""Whether two networks differ only by a relabelling of units that leaves C unchanged."""

import numpy as np

from lpcsweep.model.problem import Array

SAME_WEIGHT = 1e-5  # relative to the largest; well above what two polishes differ by
SAME_CORRELATION = 1e-12


def equivalent(C: Array, first: Array, second: Array) -> bool:
    tolerance = SAME_WEIGHT * (1 + np.abs(first).max())

    def extends(images: list[int]) -> bool:
        k = len(images)
        chosen = np.ix_(images, images)
        if k and (
            np.abs(first[:k, :k] - second[chosen]).max() > tolerance
            or np.abs(C[:k, :k] - C[chosen]).max() > SAME_CORRELATION * C.max()
        ):
            return False
        return k == len(C) or any(extends([*images, j]) for j in fits[k] if j not in images)

    # A unit's sorted weights survive any relabelling, which rules most images out at once.
    a, b = (np.hstack([np.sort(W, axis=1), np.sort(W.T, axis=1)]) for W in (first, second))
    fits = [np.flatnonzero(np.abs(b - row).max(axis=1) <= tolerance).tolist() for row in a]
    return all(fits) and extends([])
