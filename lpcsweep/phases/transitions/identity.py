"""When two minima are one branch. Their values cannot always tell, and then W does."""

from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Problem
from lpcsweep.phases.transitions.crossings import separation
from lpcsweep.phases.transitions.tolerances import DEGENERATE, ONE_NETWORK
from lpcsweep.search import family
from lpcsweep.search.minima import better, same, shift
from lpcsweep.search.symmetry import is_near
from lpcsweep.search.tolerances import NEAR


def is_gas(minimum: Minimum) -> bool:
    return minimum.structure.ideal or minimum.structure.confined


def one_branch(problem: Problem, a: Minimum, b: Minimum) -> bool:
    """For two minima of this problem."""
    return same(a, b) and not two_networks(problem, a, b)


def two_networks(problem: Problem, a: Minimum, b: Minimum) -> bool:
    """Whether neither a symmetry nor a continuous family leads from one to the other."""
    if is_gas(a) or is_gas(b) or a.evidence.grain:  # W wanders where the polish stops early
        return False
    # With equal slopes too they stay equally good, and never cross.
    tilt = abs(a.slopes.dF_dc - b.slopes.dF_dc) / (a.E + abs(a.slopes.dF_dc))
    if separation(a, b) + tilt < DEGENERATE or is_near(problem, a, b, ONE_NETWORK):
        return False
    # Beside a gas every minimum is too soft to tell, but a family shows in units that are alike.
    unlike = not problem.energy.even and a.structure.classes == b.structure.classes == problem.n
    isolated = (0, None) if unlike and shift(a, b) > NEAR else (0,)
    return all(family.dimension(problem, m) in isolated for m in (a, b))


def outdoes(new: Minimum, known: Minimum) -> bool:
    """Whether it is another minimum, and a better one."""
    return better(new, known) and not same(new, known)
