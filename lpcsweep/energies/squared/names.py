"""The paper's phase names, and the reciprocal phase."""

import numpy as np

from lpcsweep.energies.squared import exact
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.order import excitatory
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.names import CONFINED, is_one_component, is_symmetric

MOSTLY_INHIBITORY = 0.4  # the largest share of negative weights in delta; gamma has 0.45 or more

JUST_UNDER = 1 - 1e-7  # by rounding, an ideal gas can lie just above the circulant one's top
RECIPROCAL = "reciprocal"

MEANINGS = {
    "alpha": "symmetric: all weights equal",
    "beta1": "ideal gas, cyclic: a cyclic-dominant solution exists",
    "beta2": "cyclic-dominant, all complex eigenvalues on the floor",
    "gamma1": "ideal gas, EI-balanced: no cyclic-dominant solution exists",
    "delta": "mostly inhibitory, all complex eigenvalues on the floor",
    CONFINED: "confined gas: E = NT/2, but the wiring keeps F above the ideal-gas bound",
    RECIPROCAL: "reciprocal: w_ij and w_ji agree up to a gain for each unit",
}
MEANINGS_BY_SIZE = {
    3: {
        "gamma2": "EI-balanced, off the floor, an interchangeable pair",
        "gamma3": "EI-balanced, off the floor, no interchangeable pair",
        "gamma4": "EI-balanced, on the floor, the stronger exciter is inhibited less",
        "gamma5": "EI-balanced, on the floor, the stronger exciter is inhibited more",
        "gamma6": "EI-balanced, on the floor, an interchangeable pair",
    },
    5: {
        "gamma2": "EI-balanced, 2 interchangeable excitatory units, 3 inhibitory in rotation",
        "gamma2b": "as gamma2, but off the floor",
        "gamma3": "EI-balanced, 1 pair on the floor, 2 interchangeable units",
        "gamma3b": "as gamma3, but no interchangeable units",
        "gamma4": "EI-balanced, 2 pairs on the floor, 2 interchangeable units",
        "gamma4b": "as gamma4, but no interchangeable units",
        "gamma4c": "EI-balanced, 2 pairs on the floor, a continuous family",
    },
}
# By N, eigenvalues on the floor, and kinds of unit with their pairs of twins.
_EI_BALANCED = {
    (3, 0, 2, 1): "gamma2",
    (3, 0, 3, 0): "gamma3",
    (3, 2, 2, 1): "gamma6",
    (5, 0, 2, 4): "gamma2b",
    (5, 2, 2, 4): "gamma2",
    (5, 2, 4, 1): "gamma3",
    (5, 2, 5, 0): "gamma3b",
    (5, 4, 4, 1): "gamma4",
    (5, 4, 5, 0): "gamma4b",
    (5, 4, 1, 10): "gamma4c",
}


def details(name: str, minimum: Minimum) -> str | None:
    """The signs of a reciprocal network, which drift along its branch."""
    n = len(minimum.W)
    if name != RECIPROCAL:
        return None
    exciters = int(excitatory(minimum.W).sum())
    return f"{RECIPROCAL}, {exciters}e-{n - exciters}i"


def paper_name(problem: Problem, minimum: Minimum) -> str | None:
    """For the paper's settings alone: uniform C, three or five units, all wired alike."""
    n, W = problem.n, minimum.W
    if n not in MEANINGS_BY_SIZE or minimum.structure.zeros or minimum.structure.real_on_floor:
        return None
    if (c := exact.uniform(problem.energy)) is None or not (
        problem.wiring.free or problem.wiring.is_even(n)
    ):
        return None
    if minimum.structure.ideal:
        T = problem.temperature / problem.energy.variance
        for end in T, T * JUST_UNDER:
            if exact.circulant_spectrum(n, c, end, problem.floor):
                return "beta1"
        return "gamma1" if problem.wiring.free else None
    if is_symmetric(minimum):
        return "alpha"
    if minimum.structure.classes == 1 and is_one_component(problem, W):
        return "beta2" if minimum.structure.on_floor == n - 1 else None
    negative = np.count_nonzero(W < 0) / (n * (n - 1))
    if minimum.structure.on_floor == n - 1 and minimum.structure.classes == n:
        if 0 < negative < MOSTLY_INHIBITORY:
            return "delta"
        if n == 3 and negative:
            return "gamma5" if _stronger_exciter_is_inhibited_more(W) else "gamma4"
    if negative in (0, 1) or minimum.structure.undirected:
        return None
    return _EI_BALANCED.get(
        (n, minimum.structure.on_floor, minimum.structure.classes, minimum.structure.twins)
    )


def description(problem: Problem, minimum: Minimum) -> str | None:
    present = problem.wiring.present(problem.n)
    if (present != present.T).any():  # a connection that goes one way has no like to agree with
        return None
    if not problem.methods.searched:
        return "symmetric" if problem.energy.even else RECIPROCAL
    return RECIPROCAL if _is_reciprocal(problem, minimum) else None


def _is_reciprocal(problem: Problem, minimum: Minimum) -> bool:
    """Above the ideal gas of a general C, where det(I+W) is under 1 and nothing is held back."""
    if (
        problem.energy.even
        or problem.n == 2
        or minimum.structure.on_floor
        or minimum.structure.zeros
    ):
        return False
    return minimum.S >= 0 or (minimum.evidence.proved and minimum.E < problem.n * minimum.T / 2)


def _stronger_exciter_is_inhibited_more(W: Array) -> bool:
    """For three units, of which one inhibits the other two."""
    a, b, inhibitor = np.argsort(W.sum(axis=0))
    return bool((W[inhibitor, a] - W[inhibitor, b]) * (W[a, inhibitor] - W[b, inhibitor]) < 0)
