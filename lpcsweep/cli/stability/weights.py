"""`lpcsweep stability --weights`: the verdict on a user's own network."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from lpcsweep.cli import display, options
from lpcsweep.cli.common import note
from lpcsweep.cli.display import number
from lpcsweep.cli.stability.actions import Fields, Report
from lpcsweep.errors import InputError, listed
from lpcsweep.inputs.config.point import read_point
from lpcsweep.inputs.labels import displaced
from lpcsweep.inputs.matrices import read_weights
from lpcsweep.inputs.reading import Reading
from lpcsweep.model import network, order
from lpcsweep.model.energy import OWN_ORDER
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.wiring import Rule
from lpcsweep.search.assess import assess


def of_weights(path: Path, keys: options.Keys) -> Report:
    if "T" not in keys:
        raise InputError("--weights needs the temperature, -T")
    own = "correlation" in keys or "samples" in keys
    # What is said about a file is meant for C's if there is one, and otherwise for W's.
    said = {
        key: keys.pop(key) for key in ("select", "units", "transpose") if not own and key in keys
    }
    W, units = read_weights(path, Reading(**said))
    if keys.get("N", len(W)) != len(W):
        raise InputError(f"{path} has {len(W)} units, but N is {keys['N']}")

    def check(n: int, labels: tuple[str, ...]) -> tuple[str, ...]:
        if n != len(W):
            raise InputError(f"{path} has {len(W)} units, but C has {n}")
        if displaced(units, labels) is not None:
            raise InputError(f"{path} lists the units in another order than C does; use one order")
        return labels or units

    problem = read_point(keys if own else keys | {"N": len(W)}, check).problem
    named, sender = f" ({listed(units)})" * bool(units), "row" if "transpose" in said else "column"
    note(f"read {path}: the weights of {len(W)} units{named}; a {sender}'s unit sends")
    inputs = options.describe_inputs(keys, problem.energy)
    heading = f"W from {path}: N = {len(W)}, {inputs}, T = {problem.level:.12g}"
    return Report(_judge(problem, W), partial(_show, heading, problem, W))


def _judge(problem: Problem, W: Array) -> Fields:
    verdict = assess(problem, W)
    S, eigenvalues = network.entropy(W), network.eigenvalues(W)
    try:
        E, own = problem.energy.of(W), problem.energy.order_parameters(W)
    except np.linalg.LinAlgError:  # I+W is singular
        E, own = math.inf, {}
    return {
        "N": problem.n,
        "c": problem.energy.c,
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
        "response_time": network.response_time(W),
        "O_CD_exact": order.cyclic_dominance_is_exact(problem.n),
        "sign_balance": order.sign_balance(W),
        "eigenvalues": eigenvalues,
        "residual": verdict.residual,
        "curvature": verdict.curvature,
        "energy": problem.energy.name,
        **{name: own.get(name) for name in OWN_ORDER},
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
            *display.own_facts(fields),
            ("eigenvalues of I+W", display.eigenvalue_list(fields["eigenvalues"])),
            ("response time", number(fields["response_time"], 6)),
        ]
    )


def _constraints(problem: Problem, W: Array, feasible: bool) -> str:
    bounds = f"the floor is {problem.floor:g}"
    if not problem.wiring.free:
        bounds += f"; {problem.wiring.describe()}"
    for i, j in np.argwhere(problem.wiring.nearest(W) != W)[:1]:
        must = {Rule.ABSENT: "0", Rule.AT_LEAST_ZERO: "at least 0", Rule.AT_MOST_ZERO: "at most 0"}
        rule = must[Rule(problem.wiring.rules(len(W))[i, j])]
        bounds += f": row {i + 1}, column {j + 1} is {number(W[i, j], 3)}, and must be {rule}"
    return f"{'yes' if feasible else 'no'} ({bounds})"
