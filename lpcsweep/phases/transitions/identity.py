"""When two minima are one branch. Their values cannot always tell, and then W does."""

from collections.abc import Iterable
from functools import partial

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Problem
from lpcsweep.phases.transitions.crossings import separation
from lpcsweep.phases.transitions.tolerances import DEGENERATE, ONE_NETWORK
from lpcsweep.search import family
from lpcsweep.search.minima import better, merge, same, shift
from lpcsweep.search.proof import meets
from lpcsweep.search.symmetry import is_near
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import NEAR


def is_gas(minimum: Minimum) -> bool:
    """Ideal, confined, or but for the one real mode of an odd N. Each is a wide family."""
    held = minimum.structure
    odd = held.classes == 1 and held.on_floor == len(minimum.W) - 1 and not held.real_on_floor
    return held.ideal or held.confined or odd


def one_branch(problem: Problem, a: Minimum, b: Minimum) -> bool:
    """For two minima of this problem."""
    return same(a, b) and not two_networks(problem, a, b)


def two_networks(problem: Problem, a: Minimum, b: Minimum) -> bool:
    """Whether neither a symmetry nor a continuous family leads from one to the other."""
    if not _apart(problem, a, b):
        return False
    return _unlike(problem, a, b) or all(family.dimension(problem, m) == 0 for m in (a, b))


def branches(
    problem: Problem, known: Iterable[Minimum], found: Iterable[Minimum], keep: int = 0
) -> list[Minimum]:
    """One minimum of each branch, lowest first. Near a gas, the values of many agree."""
    return merge(known, found, keep, partial(_alike, problem))


def outdoes(problem: Problem, new: Minimum, known: Minimum) -> bool:
    """Whether it lies on another branch, and a better one."""
    return better(new, known) and (is_gas(new) > is_gas(known) or not _alike(problem, new, known))


def _alike(problem: Problem, a: Minimum, b: Minimum) -> bool:
    """As `one_branch`, without the costly test for a family."""
    return same(a, b) and not (_unlike(problem, a, b) and _apart(problem, a, b))


def _apart(problem: Problem, a: Minimum, b: Minimum) -> bool:
    if is_gas(a) or is_gas(b) or a.evidence.grain:  # W wanders where the polish stops early
        return False
    # With equal slopes too they stay equally good, and never cross.
    tilt = abs(a.slopes.dF_dc - b.slopes.dF_dc) / (a.E + abs(a.slopes.dF_dc))
    if separation(a, b) + tilt < DEGENERATE or is_near(problem, a, b, ONE_NETWORK):
        return False
    # Right beside a gas, every branch meets its bound to rounding, and none can be ranked.
    bound = theory_of(problem.energy).gas_tangent(problem)
    return bound is None or not meets(max(a.objective, b.objective), bound.objective, a.E)


def _unlike(problem: Problem, a: Minimum, b: Minimum) -> bool:
    """Far apart, and with no two units alike, as some would be in a family."""
    if problem.energy.even or not a.structure.classes == b.structure.classes == problem.n:
        return False
    return shift(a, b) > NEAR
