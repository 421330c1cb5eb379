"""The answer at one point, as users see it."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, RunError
from lpcsweep.model import exact, ideal_gas, order, quantities
from lpcsweep.model.problem import Array, Problem, uniform_value
from lpcsweep.search import names, point, starts
from lpcsweep.search.assess import family_dimension
from lpcsweep.search.certify import COSTLY, certified
from lpcsweep.search.minima import Minimum, merge, polish, same
from lpcsweep.search.relabel import equivalent
from lpcsweep.settings import Settings
from lpcsweep.work import Run, run_here

PROVED = 1e-10  # a gap under this share of E is rounding


@dataclass(frozen=True, eq=False)
class Solution:
    """A network and what describes it. E, S and F are computed from W as it is given here."""

    N: int
    c: float | None  # None unless C is uniform
    C: Array
    T: float  # at fixed entropy, dE/dS
    F: float
    E: float
    S: float
    W: Array
    O_CD: float
    O_CD_exact: bool  # False where O_CD is a lower bound
    O_EI: float
    sign_balance: float
    chi: float
    phase: str
    description: str
    gap: float  # F less the ideal-gas bound
    bound: float  # the highest lower bound on F that is known
    proved: bool  # F meets that bound, so no network is better
    settled: bool  # proved, or independent searches agree on this minimum
    converged: bool
    restarts: int
    hits: int
    eigenvalues: NDArray[np.complex128]  # of I+W
    response_time: float
    on_floor: int  # eigenvalues that the floor holds back
    zero_weights: int  # weights that w >= 0 holds back
    dimension: int | None  # of its continuous family; 0 for an isolated minimum
    T_range: tuple[float, float] | None = None  # in which an N=3 ideal-gas matrix exists
    minima: tuple["Solution", ...] = ()  # all distinct minima, lowest first, if asked for
    units: tuple[str, ...] = ()  # the user's labels, if any
    _problem: Problem | None = field(default=None, repr=False)
    _minimum: Minimum | None = field(default=None, repr=False)


def solve_point(
    problem: Problem, settings: Settings, every: bool = False, run: Run = run_here
) -> Solution:
    """The best network found, and with `every` the other distinct minima too."""
    restarts = settings.restarts or point.thorough(problem.n)
    if settings.recipe == "paper":
        minima = point.paper_search(problem, settings)
    elif every:
        minima = _every_minimum(problem, settings.seed, restarts)
    else:
        minima = point.search(problem, settings.seed, restarts)
    if not minima and problem.axis == "S":
        raise InputError(f"S={problem.level} cannot be reached: no restart found a valid W there")
    reported = [describe(problem, minimum, every) for minimum in (minima if every else minima[:1])]
    if not reported or reported[0] is None:
        raise RunError("no network was found whose eigenvalues LAPACK puts above the floor")
    return replace(reported[0], minima=tuple(filter(None, reported)) if every else ())


def gap(C: Array, T: Array, F: Array) -> Array:
    """F less the ideal-gas bound, which exists only above T = 0."""
    return F - exact.ideal_gas_bound(C, np.where(T > 0, T, np.nan))


def describe(problem: Problem, minimum: Minimum, with_range: bool = False) -> Solution | None:
    """A minimum as it is reported, or None if LAPACK will not pass it."""
    W = certified(problem, minimum.W)
    if W is None:
        return None
    n, C, T = problem.n, problem.C, minimum.T
    E, S = float(quantities.energy(W, C)), float(quantities.entropy(W))
    excess = float(gap(C, np.array(T), np.array(E - T * S)))
    name = names.phase_name(problem, minimum)
    ranged = with_range and n == 3 and minimum.ideal and problem.wiring.free
    return Solution(
        N=n,
        c=uniform_value(C),
        C=C,
        T=T,
        F=E - T * S,
        E=E,
        S=S,
        W=W,
        O_CD=float(order.cyclic_dominance(W)),
        O_CD_exact=order.cyclic_dominance_is_exact(n),
        O_EI=float(order.ei_balance(W)),
        sign_balance=float(order.sign_balance(W)),
        chi=minimum.chi,
        phase=name,
        description=names.meaning(name, n),
        gap=excess,
        bound=E - T * S - excess,
        proved=bool(minimum.proved and excess < PROVED * E),
        settled=bool(minimum.proved or minimum.hits > 1),
        converged=bool(minimum.converged and E - T * (S - minimum.S) - minimum.E < COSTLY * E),
        restarts=int(minimum.restarts),
        hits=int(minimum.hits),
        eigenvalues=quantities.eigenvalues(W),
        response_time=float(quantities.response_time(W)),
        on_floor=int(minimum.on_floor),
        zero_weights=int(minimum.zeros),
        dimension=family_dimension(problem, minimum),
        T_range=ideal_gas.ideal_gas_range(C, W, T, problem.floor) if ranged else None,
        _problem=problem,
        _minimum=minimum,
    )


def _every_minimum(problem: Problem, seed: int, restarts: int) -> list[Minimum]:
    """Each family once, and each isolated minimum once up to the relabellings that keep C."""
    found = [minimum for minimum in point.explore(problem, seed, restarts) if minimum]
    if problem.n == 3:
        exhaustive = ideal_gas.ideal_gas_matrices(
            problem.C, starts.temperature(problem), problem.floor
        )
        valid = [W for W in exhaustive if problem.wiring.allows(W)]
        found = polish(problem, valid) + found
    listed: list[Minimum] = []
    for level in merge([], found):
        if family_dimension(problem, level) != 0:
            listed.append(level)
            continue
        kinds: list[Minimum] = []
        for new in (m for m in found if same(m, level) and m.converged == level.converged):
            for index, old in enumerate(kinds):
                if equivalent(problem.C, new.W, old.W):
                    kinds[index] = old._replace(hits=old.hits + new.hits)
                    break
            else:
                kinds.append(new)
        listed += kinds
    return [minimum._replace(restarts=restarts) for minimum in listed]
