"""Polishing where the energy is costly: on a cheap sketch of it first, and in full if that pays."""

import math
from dataclasses import replace
from statistics import fmean

from numpy.random import Generator

from lpcsweep.model.minimum import Estimate, Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import descend, hop, same
from lpcsweep.search.tolerances import FAR, SKETCH_ERROR

GAUGES = 5  # the lowest so many minima tell how the sketch differs from the energy


class Screen:
    """The cold polishes of one search.

    Only a minimum that may be the lowest so far is polished in full. Any other comes back as an
    estimate, which is good enough to walk on.
    """

    def __init__(self, problem: Problem, rng: Generator) -> None:
        self._problem, sketch = problem, problem.energy.sketch(rng)
        self._sketch = replace(problem, energy=sketch) if sketch else None
        self._met: list[tuple[Minimum, Minimum]] = []  # on the sketch, and as it was given back
        self._full: list[tuple[Minimum, float]] = []  # lowest first, with the sketch's excess

    def descend(self, W: Array, ceiling: float = math.inf) -> Minimum | None:
        if self._sketch is None:
            return descend(self._problem, W, FAR, ceiling=ceiling)
        doubtful, excess = math.inf, 0.0
        if self._full:
            lowest = self._full[0][0]
            doubtful = lowest.objective + SKETCH_ERROR * lowest.E
            excess = fmean(each for _, each in self._full[:GAUGES])
        rough = descend(self._sketch, W, FAR, ceiling=max(ceiling, doubtful) + excess)
        if rough is None:
            return None
        for known, found in self._met:
            if same(rough, known):
                return found
        estimate = rough.objective - excess
        full = (
            descend(self._problem, rough.W, FAR, ceiling=doubtful) if estimate < doubtful else None
        )
        if full:
            self._full.append((full, rough.objective - full.objective))
            self._full.sort(key=lambda pair: pair[0].objective)
        elif not self._full:
            return None
        self._met.append((rough, full or rough._replace(objective=max(estimate, doubtful))))
        return self._met[-1][1]

    def hop(self, W: Array, ceiling: float, bar: float) -> Minimum | Estimate | None:
        """`descend`, for one who needs the minimum itself only if it lies under `bar`."""
        if self._sketch is None:
            return hop(self._problem, W, ceiling, bar)
        return self.descend(W, ceiling)

    def exact(self, minima: list[Minimum]) -> list[Minimum]:
        """Those that are no estimates."""
        polished = {id(full.W) for full, _ in self._full}
        return [m for m in minima if self._sketch is None or id(m.W) in polished]
