"""Polishing where the energy is costly: on a cheap sketch of it first, and in full if that pays."""

import math
from dataclasses import replace

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import descend, same
from lpcsweep.search.tolerances import FAR, SKETCH_ERROR


class Screen:
    """The cold polishes of one search. Every minimum that it gives is one of the full problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem, sketch = problem, problem.energy.sketch
        self._sketch = replace(problem, energy=sketch) if sketch else None
        self._known: list[tuple[Minimum, Minimum]] = []  # on the sketch, and in full

    def descend(self, W: Array, ceiling: float = math.inf) -> Minimum | None:
        if self._sketch is None:
            return descend(self._problem, W, FAR, ceiling=ceiling)
        limit = ceiling + self._bias(ceiling)
        rough = descend(self._sketch, W, FAR, ceiling=limit)
        if rough is None or rough.objective > limit:
            return None
        for known, full in self._known:
            if same(rough, known):
                return full
        if found := descend(self._problem, rough.W, FAR, ceiling=ceiling):
            self._known.append((rough, found))
        return found

    def _bias(self, ceiling: float) -> float:
        """How much higher the sketch may put a minimum, judged from those nearest the ceiling."""
        if not self._known:
            return math.inf
        nearest = sorted(self._known, key=lambda pair: abs(pair[1].objective - ceiling))[:5]
        mean = sum(rough.objective - full.objective for rough, full in nearest) / len(nearest)
        return mean + SKETCH_ERROR * nearest[0][1].E
