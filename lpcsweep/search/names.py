"""Phase names, from the structure of a minimum and never from where it lies."""

import numpy as np

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.order import excitatory
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.wiring import is_feed_forward
from lpcsweep.search.theory import Theory, theory_of
from lpcsweep.search.tolerances import EVEN_TOTALS

IDEAL_GAS, CONFINED = "ideal gas", "confined gas"
BEYOND = "unresolved"  # a network too large to search, with no proof


def phase_name(problem: Problem, minimum: Minimum) -> str:
    """The theory's name where it has one, and otherwise a description."""
    return theory_of(problem.energy).name(problem, minimum) or _description(problem, minimum)


def meaning(theory: Theory, name: str, n: int) -> str:
    """A phase name in words."""
    return theory.meaning(name, n) or name


def is_proper(theory: Theory, name: str, n: int) -> bool:
    """Whether a name is more than a description, and so may go to regions that touch."""
    return name in (IDEAL_GAS, BEYOND, "symmetric") or theory.meaning(name, n) is not None


def details(theory: Theory, name: str, minimum: Minimum) -> str:
    """What a point's own name says, and what it leaves out of a branch whose signs drift."""
    return theory.details(name, minimum) or meaning(theory, name, len(minimum.W))


def _description(problem: Problem, minimum: Minimum) -> str:
    if minimum.structure.ideal:
        return IDEAL_GAS
    if minimum.structure.confined:
        return CONFINED
    n, W, uniform = problem.n, minimum.W, problem.energy.even
    if not (problem.methods.searched or minimum.evidence.proved):
        return BEYOND
    if minimum.structure.zeros == problem.wiring.present(n).sum():
        return "uncoupled"
    if own := theory_of(problem.energy).description(problem, minimum):
        return own
    notes = []
    if problem.wiring.mask is not None and is_feed_forward(problem.wiring.present(n)):
        parts = ["feed-forward"]
    elif is_symmetric(minimum):
        parts = ["symmetric"]
    elif n == 2:
        parts = ["asymmetric" if uniform else _dominance(W)]
    elif minimum.structure.classes == 1:
        parts = [
            "cyclic"
            if is_one_component(problem, W)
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
    return ", ".join(parts + held(minimum) + notes)


def held(minimum: Minimum) -> list[str]:
    """Words for what the floor and the signs hold back."""
    structure, parts = minimum.structure, []
    pairs = (structure.on_floor - structure.real_on_floor) / 2
    kinds = [_count(pairs, "pair"), _count(structure.real_on_floor, "real eigenvalue")]
    if structure.on_floor:
        parts.append(" and ".join(filter(None, kinds)) + " on the floor")
    if structure.zeros:
        parts.append(_count(structure.zeros, "zero weight") + _zero_pattern(minimum))
    return parts


def _inhibitory(minimum: Minimum, uniform: bool) -> str:
    if not uniform or minimum.structure.classes == len(minimum.W):
        return "inhibitory"
    return f"inhibitory, {minimum.structure.classes} kinds of unit"


def _zero_pattern(minimum: Minimum) -> str:
    """Tells apart networks with as many zeros: whether the units send equally many of them."""
    n = len(minimum.W)
    sent = np.count_nonzero(minimum.W == 0, axis=0) - 1
    return (
        " spread unevenly"
        if minimum.structure.zeros % n == 0
        and sent.sum() == minimum.structure.zeros
        and np.ptp(sent)
        else ""
    )


def _count(number: float, noun: str) -> str:
    return "" if not number else f"1 {noun}" if number == 1 else f"{number:.0f} {noun}s"


def _dominance(W: Array) -> str:
    return "w12 > w21" if W[0, 1] > W[1, 0] else "w21 > w12"


def is_symmetric(minimum: Minimum) -> bool:
    return minimum.structure.classes == 1 and len(minimum.W) in (2, minimum.structure.undirected)


def _kinds(minimum: Minimum) -> list[str]:
    return [f"{minimum.structure.classes} kinds of unit"] if minimum.structure.classes > 2 else []


def _symmetry(minimum: Minimum, exciters: int) -> list[str]:
    """How a network departs from the usual: interchangeable exciters, inhibitors all alike."""
    notes = _kinds(minimum)
    if minimum.structure.undirected and minimum.structure.undirected != exciters:
        notes.append(f"{minimum.structure.undirected} interchangeable")
    elif not minimum.structure.undirected and minimum.structure.classes == 2 and exciters > 2:
        notes.append("exciters in rotation")
    return notes


def is_one_component(problem: Problem, W: Array) -> bool:
    """Every unit sends the same total weight; at c = 0, in some member of the family."""
    totals = W.sum(axis=0).tolist()
    independent = problem.energy.even and problem.energy.signature.item(1) == 0
    return independent or max(totals) - min(totals) < EVEN_TOTALS * (1 + abs(totals[0]))
