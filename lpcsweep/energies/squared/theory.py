"""What the search, the sweep and the commands may ask of the squared energy's closed forms."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from lpcsweep.energies.squared import (
    bounds,
    cascade,
    exact,
    gas,
    large,
    names,
    proof,
    starts,
    top,
)
from lpcsweep.energies.squared.direct import gas_at_top
from lpcsweep.energies.squared.three_units import ideal_gas_matrices, ideal_gas_range
from lpcsweep.model.energy import Energy
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.network import entropy
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.theory import Tangent, Theory, Top


class SquaredTheory(Theory):
    parts = frozenset({"beta1", "gamma1"})
    branch_names = (names.RECIPROCAL,)

    def starts(self, problem: Problem) -> list[Array]:
        begun = cascade.starts(problem)
        return begun if begun and cascade.root_is_lost(problem) else begun + starts.direct(problem)

    def solutions(self, problem: Problem) -> list[Array]:
        if problem.n != 3:
            return []
        return list(ideal_gas_matrices(problem.energy.C, problem.temperature, problem.floor))

    def large_minima(self, problem: Problem) -> list[Minimum]:
        return large.large_minima(problem)

    def gas_bound(self, energy: Energy, T: Array) -> Array:
        return exact.gas_bound(energy, T)

    def gas_tangent(self, problem: Problem) -> Tangent:
        energy, T = problem.energy, problem.temperature
        log_determinant, slope = exact.log_determinant_tangent(energy)
        E, S = problem.n * T / 2, (problem.n * math.log(T / 2) - log_determinant) / 2
        in_c = T / 2 * slope
        return Tangent(E - T * S, -S, in_c) if problem.axis == "T" else Tangent(E, T, in_c)

    def bounds(self, problem: Problem, minima: list[Minimum]) -> Array:
        T = np.array([m.T if m.T > 0 else math.nan for m in minima])
        lowest = exact.gas_bound(problem.energy, T)
        if others := [k for k, m in enumerate(minima) if m.T > 0 and not m.structure.ideal]:
            networks = np.array([minima[k].W for k in others])
            lowest[others] = bounds.lower_bounds(problem, T[others], networks)
        return lowest

    def proving_bound(self, problem: Problem, minimum: Minimum) -> float:
        return proof.proving_bound(problem, minimum)

    def representative(self, problem: Problem, member: Minimum, direct: bool = False) -> Minimum:
        return gas.representative(problem, member, direct)

    def clear_of_floor(self, problem: Problem, W: Array, missing: float) -> Array | None:
        return gas.clear_of_floor(problem, W, missing)

    def dimension(self, problem: Problem, minimum: Minimum) -> int | None:
        # An ideal gas is free up to a rotation, less one condition for each diagonal entry.
        free = minimum.structure.ideal and problem.wiring.free
        return problem.n * (problem.n - 3) // 2 if free else None

    def range_of(self, problem: Problem, minimum: Minimum, W: Array) -> tuple[float, float] | None:
        if not (problem.n == 3 and minimum.structure.ideal and problem.wiring.free):
            return None
        return ideal_gas_range(problem.energy.C, W, minimum.T, problem.floor)

    def highest_gas(self, energy: Energy, floor: float) -> Top | None:
        return top.ideal_gas_top(energy, floor)

    def last_gas(self, problem: Problem) -> Minimum | None:
        network = gas_at_top(problem.energy.C, problem.floor)
        if network is None or not network.exact:
            return None
        level = network.T if problem.axis == "T" else float(entropy(network.A - np.eye(problem.n)))
        return next(iter(large.minima_of(replace(problem, level=level), network)), None)

    def instability(self, n: int, c: float) -> dict[str, Any]:
        from lpcsweep.energies.squared.stability import find_instability  # it loads SciPy

        found = find_instability(n, c)
        return {"T_rb": found.T, "T_rb_formula": exact.t_rb(n, c), "soft_modes": found.soft_modes}

    def symmetric_solution(self, n: int, c: float, T: float) -> dict[str, Any]:
        from lpcsweep.energies.squared.stability import symmetric_spectrum

        w = exact.symmetric_weight(n, c, T)
        E, S = exact.symmetric_energy(n, c, w), exact.symmetric_entropy(n, w)
        spectrum = [asdict(mode) for mode in symmetric_spectrum(n, c, T, w)]
        return {"w": w, "F": E - T * S, "E": E, "S": S, "spectrum": spectrum}

    def name(self, problem: Problem, minimum: Minimum) -> str | None:
        return names.paper_name(problem, minimum)

    def description(self, problem: Problem, minimum: Minimum) -> str | None:
        return names.description(problem, minimum)

    def meaning(self, name: str, n: int) -> str | None:
        return names.MEANINGS.get(name) or names.MEANINGS_BY_SIZE.get(n, {}).get(name)

    def details(self, name: str, minimum: Minimum) -> str | None:
        return names.details(name, minimum)
