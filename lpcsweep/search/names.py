"""Phase names, from the structure of a minimum and never from where it lies."""

import numpy as np

from lpcsweep.model import exact
from lpcsweep.model.order import excitatory
from lpcsweep.model.problem import Array, Problem, uniform_value
from lpcsweep.search.minima import Minimum
from lpcsweep.search.starts import temperature

EVEN = 0.03  # totals this close are equal even unpolished; other states differ by order one
JUST_UNDER = 1 - 1e-7  # by rounding, an ideal gas can lie just above the circulant one's top
MOSTLY_INHIBITORY = 0.4  # the largest share of negative weights in delta; gamma has 0.45 or more

MEANINGS = {
    "alpha": "symmetric: all weights equal",
    "beta1": "ideal gas, with a cyclic-dominant solution",
    "beta2": "cyclic-dominant, all complex eigenvalues on the floor",
    "gamma1": "ideal gas, EI-balanced solutions only",
    "delta": "mostly inhibitory, all complex eigenvalues on the floor",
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
    c = uniform_value(problem.C)
    if c is not None and problem.n in MEANINGS_BY_SIZE:
        name = _paper_name(problem, minimum, c)
        if name:
            return name
    return _description(minimum, c, problem.nonnegative)


def meaning(name: str, n: int) -> str:
    """A phase name in words."""
    return MEANINGS.get(name) or MEANINGS_BY_SIZE.get(n, {}).get(name, name)


def _paper_name(problem: Problem, minimum: Minimum, c: float) -> str | None:
    n, W = problem.n, minimum.W
    if minimum.ideal:
        ends = (temperature(problem) * share for share in (1, JUST_UNDER))
        if any(exact.circulant_ideal_gas(n, c, T, problem.floor) is not None for T in ends):
            return "beta1"
        return None if problem.nonnegative else "gamma1"
    if minimum.zeros or minimum.real_on_floor:
        return None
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
    return _EI_BALANCED.get((n, int(minimum.on_floor), int(minimum.classes), int(minimum.twins)))


def _description(minimum: Minimum, c: float | None, nonnegative: bool) -> str:
    if minimum.ideal:
        return "ideal gas"
    n, W, uniform = len(minimum.W), minimum.W, c is not None
    if minimum.zeros == n * (n - 1):
        return "uncoupled"
    notes = []
    if _is_symmetric(minimum):
        parts = ["symmetric"]
    elif n == 2:
        parts = ["asymmetric" if uniform else _dominance(W)]
    elif minimum.classes == 1:
        parts = ["cyclic" if _is_one_component(W, c) else "EI-balanced family"]
    elif nonnegative:
        parts = [_inhibitory(minimum, uniform)]
    else:
        exciters = int(excitatory(W).sum())
        parts = [f"{exciters}e-{n - exciters}i"]
        notes = _symmetry(minimum, exciters) if uniform else []
    pairs = (minimum.on_floor - minimum.real_on_floor) / 2
    held = [_count(pairs, "pair"), _count(minimum.real_on_floor, "real eigenvalue")]
    if minimum.on_floor:
        parts.append(" and ".join(filter(None, held)) + " on the floor")
    if minimum.zeros:
        parts.append(_count(minimum.zeros, "zero weight") + _zero_pattern(minimum))
    return ", ".join(parts + notes)


def _inhibitory(minimum: Minimum, uniform: bool) -> str:
    if not uniform or minimum.classes == len(minimum.W):
        return "inhibitory"
    return f"inhibitory, {minimum.classes:.0f} kinds of unit"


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


def _symmetry(minimum: Minimum, exciters: int) -> list[str]:
    """How a network departs from the usual: interchangeable exciters, inhibitors all alike."""
    notes = [f"{minimum.classes:.0f} kinds of unit"] if minimum.classes > 2 else []
    if minimum.plain and minimum.plain != exciters:
        notes.append(f"{minimum.plain:.0f} interchangeable")
    elif not minimum.plain and minimum.classes == 2 and exciters > 2:
        notes.append("exciters in rotation")
    return notes


def _is_one_component(W: Array, c: float | None) -> bool:
    """Every unit sends the same total weight; at c = 0, in some member of the family."""
    totals = W.sum(axis=0).tolist()
    return c == 0 or max(totals) - min(totals) < EVEN * (1 + abs(totals[0]))


def _stronger_exciter_is_inhibited_more(W: Array) -> bool:
    """For three units, of which one inhibits the other two."""
    a, b, inhibitor = np.argsort(W.sum(axis=0))
    return bool((W[inhibitor, a] - W[inhibitor, b]) * (W[a, inhibitor] - W[b, inhibitor]) < 0)
