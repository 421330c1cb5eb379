"""When independent searches agree, and how much may be spent on making them."""

import math
from dataclasses import dataclass

import numpy as np

from lpcsweep.model.network import Values
from lpcsweep.model.problem import Problem
from lpcsweep.search.theory import theory_of

UNANIMOUS = 6  # so many searches settle a point if none dissents
PER_DISSENT = 2  # each that ends higher calls for so many more ...
AMPLE = 16  # ... up to this many in all,
FEWEST_VOTES, LEAST_SHARE = 3, 1 / 7  # of which these must have ended at the lowest minimum


def lacking(votes: Values, searches: Values) -> Values:
    """How many more searches it takes at least until they agree; 0 once they do."""
    wanted = np.minimum(UNANIMOUS + PER_DISSENT * (searches - votes), AMPLE)
    enough = np.maximum(FEWEST_VOTES, np.ceil(LEAST_SHARE * searches)).astype(int)
    return np.maximum(np.maximum(wanted - searches, enough - votes), 0)


@dataclass(frozen=True)
class Budget:
    """For one point. A search is a round of restarts, and a walk from the best of them."""

    restarts: int  # in each search
    patience: int  # of its walk
    fewest: int  # searches, even if they agree sooner
    most: int

    def further(self, votes: Values, searches: Values) -> Values:
        """How many searches to make next. It never depends on the number of workers."""
        wanted = np.maximum(lacking(votes, searches), self.fewest - searches)
        return np.clip(wanted + wanted % 2, 0, np.maximum(self.most - searches, 0))


def budget(problem: Problem, effort: float) -> Budget:
    methods, free = problem.methods, problem.wiring.free
    restarts, most, fewest = methods.restarts, methods.most_searches, UNANIMOUS
    patience = methods.uneven_walk
    if problem.energy.even:
        patience = methods.even_walk if free else methods.ruled_walk
        if methods.quick:  # narrow basins are then sought too; a walk does half of that
            fewest = 24 if free else 12
    patience = max(patience, theory_of(problem.energy).patience(problem))
    return Budget(restarts, patience, math.ceil(fewest * effort), math.ceil(most * effort))
