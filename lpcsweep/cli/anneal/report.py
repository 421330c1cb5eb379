"""The answer of `lpcsweep anneal`, for people and for programs."""

import math
from typing import Any

from lpcsweep.cli import display
from lpcsweep.cli.display import Fact, number
from lpcsweep.inputs.config.point import Point
from lpcsweep.model.problem import DEFAULT_FLOOR, Problem
from lpcsweep.model.sizes import MAX_SEARCHED
from lpcsweep.search.solution import Solution
from lpcsweep.settings import Settings

JSON_KEYS = (
    *("N", "c", "T", "F", "E", "S", "W", "O_CD", "O_EI", "phase", "gap", "restarts", "hits"),
    *("description", "proved", "converged", "O_CD_exact", "sign_balance", "chi", "eigenvalues"),
    *("response_time", "on_floor", "zero_weights", "dimension", "T_range", "bound", "settled"),
    *("searches", "votes", "energy", "selectivity", "sparseness"),
)
_SAME = 1e-10  # as a share of E, between two bounds
_MATRICES_SHOWN = 8  # of the minima; three units have at most this many ideal-gas matrices


def solution_json(solution: Solution) -> dict[str, Any]:
    report = {key: getattr(solution, key) for key in JSON_KEYS}
    if solution.units:
        report["units"] = solution.units
    if solution.minima:
        report["minima"] = [solution_json(minimum) for minimum in solution.minima]
    return report


def print_solution(solution: Solution, point: Point, inputs: str) -> None:
    problem, settings = point.problem, point.settings
    display.print_heading(_heading(problem, settings, inputs))
    print()
    display.print_weights(solution.W, solution.units)
    display.print_facts([*_facts(solution, problem), *_confidence(solution, settings)])
    if solution.minima:
        print()
        _print_minima(solution.minima, problem, solution.units)


def warnings(solution: Solution, settings: Settings) -> list[str]:
    """What a user must not miss, even with --json."""
    if solution.N > MAX_SEARCHED and not solution.proved:
        return [
            f"no direct solution applies here, and N = {solution.N} is past what the search can "
            f"do ({MAX_SEARCHED}); this is the best valid W and its bound"
        ]
    found = []
    if settings.recipe != "paper" and not solution.converged:
        exact = solution._minimum
        if exact and exact.evidence.converged:
            cost = solution.F - (exact.E - exact.T * exact.S)
            return [
                "not converged: rounding scatters this minimum's eigenvalues under the floor, and "
                f"the W given is lifted clear of it, which costs {cost:.1e} in F"
            ]
        found.append("the polish did not converge, so F may be slightly above this minimum's")
    if not solution.settled:
        fixed = settings.restarts or settings.recipe == "paper"
        harder = "more --restarts" if fixed else f"--effort {4 * settings.effort:g}"
        found.append(
            "this minimum is not settled, and a lower one may exist; "
            f"search harder with {harder}, or compare another --seed"
        )
    return found


def _heading(problem: Problem, settings: Settings, inputs: str) -> str:
    parts = [f"N = {problem.n}", inputs, f"{problem.axis} = {problem.level:.12g}"]
    if not problem.wiring.free:
        parts.append(problem.wiring.describe())
    if problem.floor != DEFAULT_FLOOR:
        parts.append(f"floor {problem.floor:g}")
    if settings.recipe == "paper":
        parts.append("the paper's recipe, unpolished")
    return ", ".join(parts)


def _facts(solution: Solution, problem: Problem) -> list[Fact]:
    s = solution
    facts = [
        ("phase", s.phase if s.description in ("", s.phase) else f"{s.phase} ({s.description})"),
        ("F", number(s.F, 10)),
        ("E", number(s.E)),
        ("S", number(s.S)),
        *([("T = dE/dS", number(s.T))] if problem.axis == "S" else []),
        ("chi = dE/dT", number(s.chi, 6)),
        *display.order_facts(s.O_CD, s.O_CD_exact, s.O_EI, s.sign_balance),
        *display.own_facts(vars(s)),
        ("eigenvalues of I+W", display.eigenvalue_list(s.eigenvalues)),
        ("response time", number(s.response_time, 6)),
    ]
    if s.dimension:
        facts.append(("family", f"one of a {s.dimension}-dimensional family of equally good W"))
    elif s.dimension is None:
        facts.append(("family", "not known whether other W are equally good"))
    if s.T_range:
        facts.append(("ideal gas", f"this solution exists for T in {_range(s)}"))
    return facts


def _confidence(solution: Solution, settings: Settings) -> list[Fact]:
    s = solution
    bound = "the ideal-gas bound" if abs(s.F - s.gap - s.bound) <= _SAME * s.E else "a lower bound"
    short = f"F is {number(s.F - s.bound, 3)} above {bound}, {number(s.bound, 10)}"
    if math.isnan(s.bound):
        short = "no bound is known"
    if s.proved:
        optimum = f"proved: it meets {bound}"
    elif s.N > MAX_SEARCHED:
        optimum = f"NOT SETTLED, past what the search can do; this is the best valid W: {short}"
    elif s.settled:
        optimum = f"settled by independent searches, but not proved: {short}"
    else:
        optimum = f"NOT SETTLED, and not proved: {short}"
    if s.restarts == 0:
        return [("optimum", optimum), ("restarts", "none needed" if s.proved else "none")]
    agreed = f"{s.hits} of {s.restarts} reached this minimum (seed {settings.seed})"
    facts = [("optimum", optimum), ("restarts", agreed)]
    if s.searches and not s.proved:
        facts.append(("searches", f"{s.votes} of {s.searches} independent ones ended here"))
    return facts


def _print_minima(minima: tuple[Solution, ...], problem: Problem, units: tuple[str, ...]) -> None:
    objective = "F" if problem.axis == "T" else "E"
    names = ("F", "E", "S") if problem.axis == "T" else ("E", "T")
    columns = {
        "#": [str(place + 1) for place in range(len(minima))],
        "phase": [m.phase for m in minima],
        **{name: [f"{getattr(m, name):.8f}" for m in minima] for name in names},
        "O_CD" if minima[0].O_CD_exact else "O_CD >=": [f"{m.O_CD:.3f}" for m in minima],
        "O_EI": [f"{m.O_EI:.3f}" for m in minima],
        "hits": [str(m.hits) for m in minima],
    }
    if any(m.dimension for m in minima):
        columns["dimension"] = ["?" if m.dimension is None else str(m.dimension) for m in minima]
    if any(m.T_range for m in minima):
        columns["range of T"] = [_range(m) for m in minima]
    for place, minimum in enumerate(minima[1:_MATRICES_SHOWN], start=2):
        value = number(getattr(minimum, objective), 10)
        display.print_heading(f"Minimum {place}: {minimum.phase}, {objective} = {value}")
        display.print_weights(minimum.W, units)
    display.print_heading(f"Distinct minima found: {len(minima)}, lowest first")
    display.print_table(list(columns), zip(*columns.values(), strict=True))
    if len(minima) > _MATRICES_SHOWN:
        print(f"--json and -o FILE.h5 hold the weights of all {len(minima)}.")


def _range(solution: Solution) -> str:
    return "[{:.7g}, {:.7g}]".format(*solution.T_range) if solution.T_range else "-"
