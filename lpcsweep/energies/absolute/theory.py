"""What is known of the absolute energy: the gas of Gaussian inputs, and where features lie."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lpcsweep.energies.absolute import gas, moves, names, starts
from lpcsweep.energies.absolute.shapes import POOLS_ABOVE
from lpcsweep.model.energy import Energy
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.signal import Feature
from lpcsweep.search.theory import Move, Tangent, Theory, Top


class AbsoluteTheory(Theory):
    def starts(self, problem: Problem) -> Iterable[Array]:
        if problem.energy.gaussian:
            return gas.twin_theory().starts(gas.twin(problem))
        if feature := _feature(problem):
            return starts.direct(problem, feature.direction)
        return super().starts(problem)

    def restart(self, problem: Problem, rng: np.random.Generator) -> Array | None:
        feature = _feature(problem)
        return starts.random(problem, feature.direction, rng) if feature else None

    def solutions(self, problem: Problem) -> list[Array]:
        return gas.twin_theory().solutions(gas.twin(problem)) if problem.energy.gaussian else []

    def large_minima(self, problem: Problem) -> list[Minimum]:
        found = gas.twin_theory().large_minima(gas.twin(problem))
        return [gas.from_twin(problem, minimum) for minimum in found]

    def moves(self, problem: Problem) -> tuple[Move, ...]:
        if problem.energy.gaussian:
            return ()
        return moves.FOR_A_FEATURE if _feature(problem) else moves.FOR_SAMPLES

    def patience(self, problem: Problem) -> int:
        # Each pattern of signs that the units can pool is a basin.
        return 2 * problem.n if _feature(problem) and problem.temperature > POOLS_ABOVE else 0

    def gas_bound(self, energy: Energy, T: Array) -> Array:
        return gas.bound(energy, T) if energy.gaussian else super().gas_bound(energy, T)

    def gas_tangent(self, problem: Problem) -> Tangent | None:
        return gas.tangent(problem) if problem.energy.gaussian else None

    def bounds(self, problem: Problem, minima: list[Minimum]) -> Array:
        T = np.array([m.T if m.T > 0 else math.nan for m in minima])
        return self.gas_bound(problem.energy, T)

    def representative(self, problem: Problem, member: Minimum, direct: bool = False) -> Minimum:
        return gas.twin_theory().representative(gas.twin(problem), member, direct)

    def clear_of_floor(self, problem: Problem, W: Array, missing: float) -> Array | None:
        if not problem.energy.gaussian:
            return None
        return gas.twin_theory().clear_of_floor(gas.twin(problem), W, missing)

    def dimension(self, problem: Problem, minimum: Minimum) -> int | None:
        if not minimum.structure.ideal:
            return None
        return gas.twin_theory().dimension(gas.twin(problem), minimum)

    def range_of(self, problem: Problem, minimum: Minimum, W: Array) -> tuple[float, float] | None:
        if not minimum.structure.ideal:
            return None
        same = minimum._replace(T=gas.twin_temperature(minimum.T))
        ends = gas.twin_theory().range_of(gas.twin(problem), same, W)
        return ends and (gas.own_temperature(ends[0]), gas.own_temperature(ends[1]))

    def highest_gas(self, energy: Energy, floor: float) -> Top | None:
        if not energy.gaussian:
            return None
        top = gas.twin_theory().highest_gas(gas.twin_energy(energy), floor)
        return top and top._replace(T=gas.own_temperature(top.T))

    def last_gas(self, problem: Problem) -> Minimum | None:
        if not (problem.energy.gaussian and (top := gas.twin_theory().last_gas(gas.twin(problem)))):
            return None
        level = gas.own_temperature(top.T) if problem.axis == "T" else top.S
        return gas.from_twin(replace(problem, level=level), top)

    def description(self, problem: Problem, minimum: Minimum) -> str | None:
        # At c = 0 too, whose own names would be given to the whole region beside it.
        signal = problem.energy.signal
        if isinstance(signal, Feature):
            return names.description(signal, minimum, problem.energy.even)
        return names.of_samples(minimum) if signal else None


def _feature(problem: Problem) -> Feature | None:
    signal = problem.energy.signal
    return signal if isinstance(signal, Feature) and not problem.energy.gaussian else None
