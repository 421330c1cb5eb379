"""The ideal gas of Gaussian inputs. It is the squared energy's, at the temperature πT².

There every output has the deviation T/κ, so E = NT.
"""

import math
from dataclasses import replace

import numpy as np

from lpcsweep import energies
from lpcsweep.model.energy import Energy
from lpcsweep.model.minimum import Minimum, Slopes
from lpcsweep.model.network import Array, entropy
from lpcsweep.model.problem import Problem
from lpcsweep.search.theory import Tangent, Theory, theory_of

KAPPA = math.sqrt(2 / math.pi)  # the mean size of a standard normal


def bound(energy: Energy, T: Array) -> Array:
    return energy.n * T * (1 - np.log(T / KAPPA)) + T / 2 * energy.log_determinant


def tangent(problem: Problem) -> Tangent:
    energy, n, T = problem.energy, problem.n, problem.temperature
    E, S = n * T, n * math.log(T / KAPPA) - energy.log_determinant / 2
    dC = 1 - np.eye(n) if energy.dC is None else energy.dC
    in_c = T / 2 * float(np.linalg.solve(energy.C, dC).trace())
    return Tangent(E - T * S, -S, in_c) if problem.axis == "T" else Tangent(E, T, in_c)


def twin_theory() -> Theory:
    return theory_of(energies.named("squared"))


def twin_energy(energy: Energy) -> Energy:
    return energies.named("squared")(energy.C, energy.dC)


def twin(problem: Problem) -> Problem:
    """The problem of the squared energy that has the same gas."""
    level = twin_temperature(problem.level) if problem.axis == "T" else problem.level
    return replace(problem, energy=twin_energy(problem.energy), level=level)


def twin_temperature(T: float) -> float:
    return math.pi * T * T


def own_temperature(twin_T: float) -> float:
    return math.sqrt(twin_T / math.pi)


def from_twin(problem: Problem, found: Minimum) -> Minimum:
    """A network that solves the twin. Only if it is a gas does it solve this problem too."""
    ideal, W = found.structure.ideal, found.W
    T = problem.level if problem.axis == "T" else own_temperature(found.T)
    E, S = float(problem.energy.of(W)), float(entropy(W))
    own = found._replace(
        objective=E - T * S if problem.axis == "T" else E,
        T=T,
        E=E,
        fingerprint=E * E / problem.n,
        slopes=Slopes(problem.n if ideal else math.nan, math.nan, math.nan),
    )
    return own.with_evidence(proved=ideal, converged=ideal)
