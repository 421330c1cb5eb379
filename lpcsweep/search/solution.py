"""The answer at one point, as users see it."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError, RunError
from lpcsweep.model import network, order
from lpcsweep.model.energy import Energy
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.sizes import MAX_SEARCHED
from lpcsweep.search import evidence, family, names, point, proof
from lpcsweep.search.certify import certified
from lpcsweep.search.listing import every_minimum
from lpcsweep.search.theory import theory_of
from lpcsweep.search.tolerances import COSTLY
from lpcsweep.settings import Settings
from lpcsweep.work import Arrays, Run, run_here


@dataclass(frozen=True, eq=False)
class Solution:
    """A network and what describes it. E, S and F are computed from W as it is given here."""

    N: int
    c: float | None  # None unless C is uniform, or the inputs hold a signal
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
    gap: float  # F less the ideal-gas bound; NaN where none is known, as is `bound`
    bound: float  # the highest lower bound on F that is known
    proved: bool  # F meets that bound, so no network is better
    settled: bool  # proved, or independent searches agree on this minimum
    converged: bool
    restarts: int
    hits: int
    searches: int  # independent ones, each a round of restarts and a walk between basins
    votes: int  # those of them that ended at this minimum
    eigenvalues: NDArray[np.complex128]  # of I+W
    response_time: float
    on_floor: int  # eigenvalues that the floor holds back
    zero_weights: int  # weights that their sign holds back
    dimension: int | None  # of its continuous family; 0 for an isolated minimum
    T_range: tuple[float, float] | None = None  # in which an N=3 ideal-gas matrix exists
    minima: tuple["Solution", ...] = ()  # all distinct minima, lowest first, if asked for
    units: tuple[str, ...] = ()  # the user's labels, if any
    energy: str = "squared"
    selectivity: float | None = None  # how far one unit has a feature to itself
    sparseness: float | None = None  # of the outputs; 0 for Gaussian ones
    _problem: Problem | None = field(default=None, repr=False)
    _minimum: Minimum | None = field(default=None, repr=False)


def solve_point(
    problem: Problem, settings: Settings, every: bool = False, run: Run = run_here
) -> Solution:
    """The best network found, and with `every` the other distinct minima too."""
    minima = point.search(problem, settings, run)
    if every and minima and settings.recipe != "paper":
        minima = every_minimum(problem, settings, minima)
    if not minima and not problem.methods.searched:
        raise RunError(
            f"no direct solution has S={problem.level}, and N = {problem.n} is past what the "
            f"search can do ({MAX_SEARCHED}); a fixed T always gives a valid W"
        )
    if not minima and problem.axis == "S":
        raise InputError(f"S={problem.level} cannot be reached: no restart found a valid W there")
    listed = minima if every else minima[:1]
    tasks = [(problem, minimum.W) for minimum in listed]
    checked = point.watched(problem, run)("checking", certify_task, tasks)
    reported = [
        describe(problem, m, W, every, run) for m, (W,) in zip(listed, checked, strict=True)
    ]
    if not reported or reported[0] is None:
        raise RunError("no network was found whose eigenvalues LAPACK puts above the floor")
    return replace(reported[0], minima=tuple(filter(None, reported)) if every else ())


def gap(energy: Energy, T: Array, F: Array) -> Array:
    """F less the ideal-gas bound, which exists only above T = 0."""
    return F - theory_of(energy).gas_bound(energy, np.where(T > 0, T, np.nan))


def certify_task(problem: Problem, W: Array) -> Arrays:
    return tuple(certified([problem], W[None]))


def describe(
    problem: Problem, minimum: Minimum, W: Array, with_range: bool, run: Run
) -> Solution | None:
    """A minimum as it is reported with its certified W, or None if LAPACK passed none."""
    if not np.isfinite(W).all():
        return None
    n, C, T = problem.n, problem.energy.C, minimum.T
    E, S = float(problem.energy.of(W)), float(network.entropy(W))
    theory = theory_of(problem.energy)
    bound = float(proof.checked(E - T * S, theory.bounds(problem, [minimum])[0], E))
    proved = bool(proof.meets(E - T * S, bound, E))
    converged = minimum.evidence.converged and E - T * (S - minimum.S) - minimum.E < COSTLY * E
    name = names.phase_name(problem, minimum)
    own = {key: float(value) for key, value in problem.energy.order_parameters(W).items()}
    return Solution(
        N=n,
        c=problem.energy.c,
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
        chi=minimum.slopes.chi,
        phase=name,
        description=names.details(theory, name, minimum),
        gap=float(gap(problem.energy, np.array(T), np.array(E - T * S))),
        bound=bound,
        proved=proved,
        settled=proved
        or (converged and not evidence.lacking(minimum.evidence.votes, minimum.evidence.searches)),
        converged=converged,
        restarts=minimum.evidence.restarts,
        hits=minimum.evidence.hits,
        searches=minimum.evidence.searches,
        votes=minimum.evidence.votes,
        eigenvalues=network.eigenvalues(W),
        response_time=float(network.response_time(W)),
        on_floor=minimum.structure.on_floor,
        zero_weights=minimum.structure.zeros,
        dimension=family.dimension(problem, minimum, run),
        T_range=theory.range_of(problem, minimum, W) if with_range else None,
        energy=problem.energy.name,
        selectivity=own.get("selectivity"),
        sparseness=own.get("sparseness"),
        _problem=problem,
        _minimum=minimum,
    )
