"""`lpcsweep stability --weights`: the verdict on a user's own network."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from lpcsweep.cli import display
from lpcsweep.cli.display import number
from lpcsweep.cli.options import Inputs
from lpcsweep.cli.stability.actions import Fields, Report
from lpcsweep.errors import InputError
from lpcsweep.inputs.matrices import read_weights
from lpcsweep.model import order, quantities
from lpcsweep.model.problem import Array, Problem, check_temperature, uniform_value
from lpcsweep.model.wiring import Wiring
from lpcsweep.search.assess import assess


def of_weights(
    path: Path, inputs: Inputs, T: float | None, floor: float, nonnegative: bool
) -> Report:
    if T is None:
        raise InputError("--weights needs the temperature, -T")
    check_temperature(T)
    W, units = read_weights(path)
    if inputs.n not in (None, len(W)):
        raise InputError(f"{path} has {len(W)} units, but N is {inputs.n}")
    C, input_units = replace(inputs, n=len(W)).read()
    if units != input_units and sorted(units) == sorted(input_units):
        raise InputError(f"{path} lists the units in another order than C does; use one order")
    problem = Problem(C, T, "T", floor, Wiring(nonnegative))
    heading = f"W from {path}: N = {len(W)}, {inputs.describe()}, T = {T:.12g}"
    return Report(_judge(problem, W), partial(_show, heading, problem, W))


def _judge(problem: Problem, W: Array) -> Fields:
    verdict = assess(problem, W)
    S, eigenvalues = quantities.entropy(W), quantities.eigenvalues(W)
    try:
        E = quantities.energy(W, problem.C)
    except np.linalg.LinAlgError:  # I+W is singular
        E = math.inf
    return {
        "N": problem.n,
        "c": uniform_value(problem.C),
        "T": problem.level,
        "F": E - problem.level * S,
        "E": E,
        "S": S,
        "O_CD": order.cyclic_dominance(W),
        "O_EI": order.ei_balance(W),
        "stable": eigenvalues[0].real > 0,
        "feasible": verdict.stable and problem.wiring.allows(W),
        "stationary": verdict.stationary,
        "local_minimum": verdict.local_minimum,
        "response_time": quantities.response_time(W),
        "O_CD_exact": order.cyclic_dominance_is_exact(problem.n),
        "sign_balance": order.sign_balance(W),
        "eigenvalues": eigenvalues,
        "residual": verdict.residual,
        "curvature": verdict.curvature,
    }


def _show(heading: str, problem: Problem, W: Array, fields: Fields) -> None:
    def answer(key: str, evidence: str, value: float) -> str:
        word = "yes" if fields[key] else "no"
        return f"{word} ({evidence} {number(value, 3)})" if math.isfinite(value) else word

    slowest = fields["eigenvalues"][0].real
    display.print_heading(heading)
    display.print_facts(
        [
            ("dynamics converge", answer("stable", "least real part", slowest)),
            ("constraints met", _constraints(problem, W, fields["feasible"])),
            ("stationary", answer("stationary", "residual gradient", fields["residual"])),
            ("local minimum", answer("local_minimum", "least curvature", fields["curvature"])),
            *((name, number(fields[name])) for name in ("F", "E", "S")),
            *display.order_facts(
                fields["O_CD"], fields["O_CD_exact"], fields["O_EI"], fields["sign_balance"]
            ),
            ("eigenvalues of I+W", display.eigenvalue_list(fields["eigenvalues"])),
            ("response time", number(fields["response_time"], 6)),
        ]
    )


def _constraints(problem: Problem, W: Array, feasible: bool) -> str:
    bounds = f"the floor is {problem.floor:g}"
    if not problem.wiring.free:
        bounds += f", and the least weight {number(W[quantities.off_diagonal(len(W))].min(), 3)}"
    return f"{'yes' if feasible else 'no'} ({bounds})"
