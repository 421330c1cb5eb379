"""One point of a network too large to search: the direct solution, or the best descent from it."""

import math
from dataclasses import replace

import numpy as np

from lpcsweep.energies.squared import bounds
from lpcsweep.energies.squared.direct.networks import Network, direct_network
from lpcsweep.model.minimum import Evidence, Minimum, Slopes, Structure
from lpcsweep.model.network import eigenvalues, entropy, off_diagonal
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import descend
from lpcsweep.search.proof import meets
from lpcsweep.search.tolerances import FAR

CHI_STEP = 1e-4  # relative, in T; χ is good to about as much
POLISH_STEPS, GAS_FLOOR = 40, 0.01  # that takes seconds
# Where there is no proof: the most steps, and the most steps times N. Each costs an inverse.
DESCENT_STEPS, DESCENT_WORK = 60, 20_000
ENTROPY_ERROR = 1e-9  # as promised for a fixed S
ENTROPY_STRETCH = 1e-5  # an error in S whose square no longer shows in F
_MOST_SECANTS = 12


def large_minima(problem: Problem) -> list[Minimum]:
    """One valid network, proved if it can be; none only where a fixed S is out of reach."""
    network = _at_entropy(problem) if problem.axis == "S" else _direct(problem, problem.level)
    return [] if network is None else minima_of(problem, network)


def minima_of(problem: Problem, network: Network) -> list[Minimum]:
    T, W = network.T, network.A - np.eye(problem.n)
    gas = not network.gains.any()
    if network.exact and problem.wiring.allows(W) and (gas or _shortfall(problem, W) <= 0):
        if gas:
            return [_minimum(problem, T, W, chi=problem.n / 2, proved=True, ideal=True)]
        minimum = _minimum(problem, T, W)
        if _is_proved(problem, minimum):
            chi = _chi(problem, network, minimum.E)
            return [_minimum(problem, T, W, chi, proved=True)]
    if polished := _polished(problem, W, gas):
        return [polished]
    if problem.axis == "S":
        return []
    W = _valid(problem, W)
    candidates = (_minimum(problem, T, V) for V in (W, _valid(problem, _descended(problem, W))))
    best = min(candidates, key=lambda minimum: minimum.objective)
    proved = _is_proved(problem, best)
    return [best.with_evidence(proved=proved, converged=proved)]


def _polished(problem: Problem, W: Array, gas: bool) -> Minimum | None:
    """Where the polish is still affordable. With no search, only a proof counts as converged."""
    if not (problem.methods.polished and problem.wiring.free):
        return None
    # An unstable gas is lifted well clear of the floor, where LAPACK will not dispute it.
    posed = replace(problem, floor=max(problem.floor, GAS_FLOOR)) if gas else problem
    found = descend(posed, W, FAR, POLISH_STEPS)
    if found is None or _shortfall(problem, found.W) > 0:
        return None
    proved = _is_proved(problem, found)
    own = _minimum(problem, found.T, found.W, found.slopes.chi, proved, found.structure.ideal)
    return own if proved or not gas or problem.axis == "S" else None


def _direct(problem: Problem, T: float, start: Network | None = None) -> Network:
    return direct_network(problem.energy.C, T, problem.floor, start)


def _at_entropy(problem: Problem) -> Network | None:
    """S rises with T, at first as in the ideal gas, so secants in ln T find it."""
    height, slope, last = math.log(problem.temperature), problem.n / 2, None
    for _ in range(_MOST_SECANTS):
        network = _direct(problem, math.exp(height))
        missing = problem.level - float(entropy(network.A - np.eye(problem.n)))
        if not math.isfinite(missing):
            return None
        if abs(missing) < ENTROPY_ERROR:
            return network
        if abs(missing) < ENTROPY_STRETCH:
            return _stretched(problem, network, missing)
        if last is not None:
            slope = max((last[1] - missing) / (height - last[0]), slope / 4)
        last, height = (height, missing), height + np.clip(missing / slope, -0.5, 0.5)
    return network._replace(exact=False)


def _stretched(problem: Problem, network: Network, missing: float) -> Network:
    """The last digits of S, by a step along its own gradient; F changes only in second order."""
    uphill = -np.linalg.inv(network.A).T * off_diagonal(problem.n)
    return network._replace(A=network.A + missing * uphill / np.sum(uphill * uphill))


def _chi(problem: Problem, network: Network, E: float) -> float:
    warmer = _direct(problem, network.T * (1 + CHI_STEP), network)
    rise = problem.energy.of(warmer.A - np.eye(problem.n)) - E
    return float(rise / (network.T * CHI_STEP)) if warmer.exact else math.nan


def _is_proved(problem: Problem, m: Minimum) -> bool:
    return bool(meets(m.E - m.T * m.S, bounds.lower_bound(problem, m.T, m.W), m.E))


def _shortfall(problem: Problem, W: Array) -> float:
    return problem.floor - float(eigenvalues(W)[0].real)


def _valid(problem: Problem, W: Array) -> Array:
    """Within the rules, and shrunk until it clears the floor by more than rounding."""
    W, room = problem.wiring.nearest(np.nan_to_num(W)), 1 - problem.floor
    under = _shortfall(problem, W)
    return W if under <= 0 else W * (0.999 * room / (room + under))


def _descended(problem: Problem, W: Array) -> Array:
    """Some gradient steps within the wiring rules. They do not see the floor."""
    n, T, root = problem.n, problem.level, problem.energy.root

    def value_and_gradient(W: Array) -> tuple[float, Array]:
        sign, logarithm = np.linalg.slogdet(W + np.eye(n))
        if sign <= 0:
            return math.inf, W
        G = np.linalg.inv(W + np.eye(n))
        response = G @ root
        gradient = G.T @ (T * np.eye(n) - 2 * response @ response.T)
        gradient -= problem.wiring.resisting(np.where(W == 0, gradient, 0.0))
        return float(np.sum(response * response)) + T * logarithm, gradient

    value, gradient = value_and_gradient(W)
    length, recent = 0.1 / T, [value]
    for _ in range(min(DESCENT_STEPS, DESCENT_WORK // n)):
        trial = problem.wiring.nearest(W - length * gradient)
        value, slope = value_and_gradient(trial)
        if not value < max(recent[-5:]):
            length /= 4
            continue
        step = trial - W
        bend = np.sum(step * (slope - gradient))
        length = np.sum(step * step) / bend if bend > 0 else 2 * length  # Barzilai and Borwein's
        W, gradient = trial, slope
        recent.append(value)
    return W


def _minimum(
    problem: Problem,
    T: float,
    W: Array,
    chi: float = math.nan,
    proved: bool = False,
    ideal: bool = False,
) -> Minimum:
    """What the polish would report, as far as it can be had from W alone."""
    response = np.linalg.solve(W + np.eye(problem.n), problem.energy.root)
    M, S = response @ response.T, float(entropy(W))
    E = float(np.trace(M))
    return Minimum(
        objective=E - T * S if problem.axis == "T" else E,
        T=T,
        E=E,
        S=S,
        W=W,
        fingerprint=float(np.sum(M * M)),
        slopes=Slopes(chi, math.nan, math.nan),
        structure=Structure(ideal, classes=0 if ideal else problem.n),
        evidence=Evidence(proved, proved, math.nan, rounding=1.0, iterations=0, hits=1, restarts=1),
    )
