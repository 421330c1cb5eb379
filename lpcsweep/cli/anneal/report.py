"""The answer of `lpcsweep anneal`, for people and for programs."""

from typing import Any

from lpcsweep.cli import display
from lpcsweep.cli.display import Fact, number
from lpcsweep.model.problem import DEFAULT_FLOOR, Problem
from lpcsweep.search.solution import Solution
from lpcsweep.settings import Settings

JSON_KEYS = (
    *("N", "c", "T", "F", "E", "S", "W", "O_CD", "O_EI", "phase", "gap", "restarts", "hits"),
    *("description", "proved", "converged", "O_CD_exact", "sign_balance", "chi", "eigenvalues"),
    *("response_time", "on_floor", "zero_weights", "dimension", "T_range"),
)
_MATRICES_SHOWN = 8  # of the minima; three units have at most this many ideal-gas matrices


def solution_json(solution: Solution, units: tuple[str, ...], every: bool) -> dict[str, Any]:
    report = {key: getattr(solution, key) for key in JSON_KEYS}
    if units:
        report["units"] = units
    if every:
        report["minima"] = [solution_json(minimum, units, False) for minimum in solution.minima]
    return report


def print_solution(
    solution: Solution, problem: Problem, settings: Settings, inputs: str, units: tuple[str, ...]
) -> None:
    display.print_heading(_heading(problem, settings, inputs))
    print()
    display.print_weights(solution.W, units)
    display.print_facts([*_facts(solution, problem), *_confidence(solution, settings)])
    if solution.minima:
        print()
        _print_minima(solution.minima, problem, units)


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
        ("eigenvalues of I+W", display.eigenvalue_list(s.eigenvalues)),
        ("response time", number(s.response_time, 6)),
    ]
    if s.dimension:
        facts.append(("family", f"one of a {s.dimension}-dimensional family of equally good W"))
    if s.T_range:
        facts.append(("ideal gas", f"this solution exists for T in {_range(s)}"))
    return facts


def _confidence(solution: Solution, settings: Settings) -> list[Fact]:
    if solution.proved:
        optimum = "proved: it meets the ideal-gas bound"
    else:
        optimum = f"not proved: F is {number(solution.gap, 3)} above the ideal-gas bound"
    agreed = f"{solution.hits} of {solution.restarts} reached this minimum (seed {settings.seed})"
    if solution.restarts == 0:
        agreed = "none needed"
    elif solution.hits == 1 and not solution.proved:
        agreed += "; more --restarts may find a lower one"
    return [("optimum", optimum), ("restarts", agreed)]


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
        columns["dimension"] = [number(m.dimension) for m in minima]
    if any(m.T_range for m in minima):
        columns["range of T"] = [_range(m) for m in minima]
    for place, minimum in enumerate(minima[1:_MATRICES_SHOWN], start=2):
        value = number(getattr(minimum, objective), 10)
        display.print_heading(f"Minimum {place}: {minimum.phase}, {objective} = {value}")
        display.print_weights(minimum.W, units)
    display.print_heading(f"Distinct minima found: {len(minima)}, lowest first")
    display.print_table(list(columns), zip(*columns.values(), strict=True))
    if len(minima) > _MATRICES_SHOWN:
        print(f"--json and -o hold the weights of all {len(minima)}.")


def _range(solution: Solution) -> str:
    return "[{:.7g}, {:.7g}]".format(*solution.T_range) if solution.T_range else "-"
