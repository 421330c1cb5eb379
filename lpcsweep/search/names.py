"""Phase names, from the structure of a minimum and never from where it lies."""

import numpy as np

from lpcsweep.model import exact
from lpcsweep.model.order import excitatory
from lpcsweep.model.problem import MAX_SEARCHED, Array, Problem
from lpcsweep.search.minima import Minimum
from lpcsweep.search.starts import temperature
from lpcsweep.search.tolerances import EVEN_TOTALS, JUST_UNDER

MOSTLY_INHIBITORY = 0.4  # the largest share of negative weights in delta; gamma has 0.45 or more

IDEAL_GAS, CONFINED, RECIPROCAL = "ideal gas", "confined gas", "reciprocal"
BEYOND = "unresolved"  # a network too large to search, with no proof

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


def phase_name(problem: Problem, minimum: Minimum) -> str:
    """The paper's name where there is one, and otherwise a description."""
    return paper_name(problem, minimum) or _description(problem, minimum)


def meaning(name: str, n: int) -> str:
    """A phase name in words."""
    return MEANINGS.get(name) or MEANINGS_BY_SIZE.get(n, {}).get(name, name)


def is_proper(name: str, n: int) -> bool:
    """Whether a name is more than a description, and so may go to regions that touch."""
    return name in (IDEAL_GAS, BEYOND, "symmetric") or meaning(name, n) != name


def details(name: str, minimum: Minimum) -> str:
    """What a point's own name says, and what it leaves out of a branch whose signs drift."""
    n = len(minimum.W)
    if name != RECIPROCAL:
        return meaning(name, n)
    exciters = int(excitatory(minimum.W).sum())
    return f"{RECIPROCAL}, {exciters}e-{n - exciters}i"


def paper_name(problem: Problem, minimum: Minimum) -> str | None:
    """For the paper's settings alone: uniform C, three or five units, all wired alike."""
    n, W = problem.n, minimum.W
    if n not in MEANINGS_BY_SIZE or minimum.zeros or minimum.real_on_floor:
        return None
    if (c := problem.uniform) is None or not (problem.wiring.free or problem.wiring.is_even(n)):
        return None
    if minimum.ideal:
        T = temperature(problem) / problem.variance
        for end in T, T * JUST_UNDER:
            if exact.circulant_spectrum(n, c, end, problem.floor):
                return "beta1"
        return "gamma1" if problem.wiring.free else None
    if _is_symmetric(minimum):
        return "alpha"
    if minimum.classes == 1 and _is_one_component(W, c):
        return "beta2" if minimum.on_floor == n - 1 else None
    negative = np.count_nonzero(W < 0) / (n * (n - 1))
    if minimum.on_floor == n - 1 and minimum.classes == n:
        if 0 < negative < MOSTLY_INHIBITORY:
            return "delta"
        if n == 3 and negative:
            return "gamma5" if _stronger_exciter_is_inhibited_more(W) else "gamma4"
    if negative in (0, 1) or minimum.plain:
        return None
    return _EI_BALANCED.get((n, minimum.on_floor, minimum.classes, minimum.twins))


def _description(problem: Problem, minimum: Minimum) -> str:
    if minimum.ideal:
        return IDEAL_GAS
    if minimum.confined:
        return CONFINED
    n, W, c, uniform = problem.n, minimum.W, problem.uniform, problem.uniform is not None
    if n > MAX_SEARCHED:
        return BEYOND if not minimum.proved else "symmetric" if uniform else RECIPROCAL
    if minimum.zeros == problem.wiring.present(n).sum():
        return "uncoupled"
    if _is_reciprocal(problem, minimum):
        return RECIPROCAL
    notes = []
    if _is_symmetric(minimum):
        parts = ["symmetric"]
    elif n == 2:
        parts = ["asymmetric" if uniform else _dominance(W)]
    elif minimum.classes == 1:
        parts = [
            "cyclic"
            if _is_one_component(W, c)
            else "family"
            if W.min() >= 0
            else "EI-balanced family"
        ]
    elif problem.wiring.only_inhibits(n):
        parts = [_inhibitory(minimum, uniform)]
    else:
        exciters = int(excitatory(W).sum())
        parts = [f"{exciters}e-{n - exciters}i"]
        notes = (
            _symmetry(minimum, exciters)
            if uniform and problem.wiring.is_even(n)
            else _kinds(minimum) * uniform
        )
    pairs = (minimum.on_floor - minimum.real_on_floor) / 2
    held = [_count(pairs, "pair"), _count(minimum.real_on_floor, "real eigenvalue")]
    if minimum.on_floor:
        parts.append(" and ".join(filter(None, held)) + " on the floor")
    if minimum.zeros:
        parts.append(_count(minimum.zeros, "zero weight") + _zero_pattern(minimum))
    return ", ".join(parts + notes)


def _is_reciprocal(problem: Problem, minimum: Minimum) -> bool:
    """Above the ideal gas of a general C, where det(I+W) is under 1 and nothing is held back."""
    if problem.uniform is not None or problem.n == 2 or minimum.on_floor or minimum.zeros:
        return False
    return minimum.S >= 0 or (minimum.proved and minimum.E < problem.n * minimum.T / 2)


def _inhibitory(minimum: Minimum, uniform: bool) -> str:
    if not uniform or minimum.classes == len(minimum.W):
        return "inhibitory"
    return f"inhibitory, {minimum.classes} kinds of unit"


def _zero_pattern(minimum: Minimum) -> str:
    """Tells apart networks with as many zeros: whether the units send equally many of them."""
    n = len(minimum.W)
    sent = np.count_nonzero(minimum.W == 0, axis=0) - 1
    return (
        " spread unevenly"
        if minimum.zeros % n == 0 and sent.sum() == minimum.zeros and np.ptp(sent)
        else ""
    )


def _count(number: float, noun: str) -> str:
    return "" if not number else f"1 {noun}" if number == 1 else f"{number:.0f} {noun}s"


def _dominance(W: Array) -> str:
    return "w12 > w21" if W[0, 1] > W[1, 0] else "w21 > w12"


def _is_symmetric(minimum: Minimum) -> bool:
    return minimum.classes == 1 and len(minimum.W) in (2, minimum.plain)


def _kinds(minimum: Minimum) -> list[str]:
    return [f"{minimum.classes} kinds of unit"] if minimum.classes > 2 else []


def _symmetry(minimum: Minimum, exciters: int) -> list[str]:
    """How a network departs from the usual: interchangeable exciters, inhibitors all alike."""
    notes = _kinds(minimum)
    if minimum.plain and minimum.plain != exciters:
        notes.append(f"{minimum.plain} interchangeable")
    elif not minimum.plain and minimum.classes == 2 and exciters > 2:
        notes.append("exciters in rotation")
    return notes


def _is_one_component(W: Array, c: float | None) -> bool:
    """Every unit sends the same total weight; at c = 0, in some member of the family."""
    totals = W.sum(axis=0).tolist()
    return c == 0 or max(totals) - min(totals) < EVEN_TOTALS * (1 + abs(totals[0]))


def _stronger_exciter_is_inhibited_more(W: Array) -> bool:
    """For three units, of which one inhibits the other two."""
    a, b, inhibitor = np.argsort(W.sum(axis=0))
    return bool((W[inhibitor, a] - W[inhibitor, b]) * (W[a, inhibitor] - W[b, inhibitor]) < 0)
