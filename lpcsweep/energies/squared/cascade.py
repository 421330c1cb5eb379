"""Starts for inputs whose variances differ by many orders.

The weights then span as many orders as the inputs do. Random starts and the polish measure them
all in one unit, and so lose the small ones. Here each weight has a unit of its own.
"""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from lpcsweep.model.network import off_diagonal
from lpcsweep.model.problem import Array, Problem

WIDE = 1e8  # a ratio of variances; under it, the usual search finds as much
_ROUNDING = 1e-14  # of an eigenvalue, as a share of their sum
_BARRIERS = (1e-2, 1e-4, 1e-6)  # how hard the floor repels, as a share of T, in each descent
_MOST_STEPS, _MOST_HALVINGS, _MEMORY = 150, 30, 20
_LEAST_GAIN = 1e-4  # of the barrier; a step that gains less ends its descent

Cost = Callable[[Array], tuple[float, Array]]  # a value and its gradient


def starts(problem: Problem) -> list[Array]:
    """A network for each way down the cascade; none if the variances are alike."""
    variances, T = problem.energy.C.diagonal(), problem.temperature
    if problem.energy.even or variances.max() < WIDE * variances.min():
        return []
    # Two units that rotate can shed any variance. One alone keeps what it is not relieved of.
    order = np.argsort(-variances).tolist()
    paired = min((int((variances > T / 2).sum()) + 1) // 2, problem.n // 2) * 2
    stages = [order[k : k + 2] for k in range(0, paired, 2)] + [[u] for u in order[paired:]]
    found = []
    for way in stages, stages[::-1]:
        A = _cascade(problem.energy.C, T, way)
        for barrier in _BARRIERS if problem.wiring.free else ():
            A = _descended(problem, A, barrier)
        found.append(problem.wiring.nearest(A))
    return found


def root_is_lost(problem: Problem) -> bool:
    """Whether rounding hides the weak inputs from the eigenvalues of C, which other starts use."""
    return problem.energy.least_eigenvalue < _ROUNDING * problem.n * problem.energy.variance


def _cascade(C: Array, T: float, stages: list[list[int]]) -> Array:
    """I+W, where each stage is relieved of all that the earlier ones explain of its inputs.

    Nothing is sent back, so the eigenvalues are those of the stages, with a real part of 1.
    """
    order = [unit for stage in stages for unit in stage]
    root = np.linalg.cholesky(C[np.ix_(order, order)])
    A, first = np.zeros_like(C), 0
    for stage in stages:
        own = slice(first, first := first + len(stage))
        block = np.eye(len(stage))
        if len(stage) == 2:
            strengths = np.linalg.norm(root[own, own], axis=1) * math.sqrt(2 / T)
            block[0, 1], block[1, 0] = np.maximum(strengths, 1) * (1, -1)
        scales = root[own, own].diagonal()[:, None]
        A[:, own] = root[:, own] @ np.linalg.solve(root[own, own] / scales, block / scales)
        A[own, own] = block
    back = np.argsort(order)
    return A[np.ix_(back, back)]


def _descended(problem: Problem, A: Array, barrier: float) -> Array:
    """Lower in F. The unit of w_ij is the size of input i over that of output j."""
    energy, T, off = problem.energy, problem.temperature, off_diagonal(problem.n)
    inputs = np.sqrt(energy.C.diagonal())[:, None]
    root = energy.root / inputs
    outputs = np.linalg.norm(np.linalg.solve(A / inputs, root), axis=1)
    units = inputs / outputs

    def cost(scaled: Array) -> tuple[float, Array]:
        try:
            values, vectors = np.linalg.eig(scaled * units)
            room = values.real - problem.floor
            if not room.min() > 0:
                return math.inf, scaled
            inverse = np.linalg.inv(scaled)
            push = ((vectors / room) @ np.linalg.inv(vectors)).real.T * units
        except np.linalg.LinAlgError:
            return math.inf, scaled
        response = outputs[:, None] * (inverse @ root) / math.sqrt(T)
        value = (response**2).sum() + np.linalg.slogdet(scaled)[1] - barrier * np.log(room).sum()
        pull = 2 * (outputs[:, None] * inverse).T @ response @ (inverse @ root).T / math.sqrt(T)
        return float(value), np.where(off, inverse.T - pull - barrier * push, 0.0)

    with np.errstate(all="ignore"):
        return np.where(off, _minimised(cost, A / units, _LEAST_GAIN * barrier) * units, 1.0)


def _minimised(cost: Cost, x: Array, least_gain: float) -> Array:
    """L-BFGS. SciPy's cannot step back from where the cost is infinite."""
    value, slope = cost(x)
    memory: deque[tuple[Array, Array]] = deque(maxlen=_MEMORY)
    for _ in range(_MOST_STEPS if math.isfinite(value) else 0):
        step = _direction(slope, memory)
        for _ in range(_MOST_HALVINGS):
            lower, next_slope = cost(x + step)
            if lower < value + 1e-4 * np.vdot(step, slope):
                break
            step /= 2
        else:
            break
        if np.vdot(step, next_slope - slope) > 0:
            memory.append((step, next_slope - slope))
        x, gain, value, slope = x + step, value - lower, lower, next_slope
        if gain < least_gain:
            break
    return x


def _direction(slope: Array, memory: deque[tuple[Array, Array]]) -> Array:
    """Newton's step, for the curvature that the last steps and their changes of slope show."""
    if not memory:
        return -slope / max(float(np.linalg.norm(slope)), 1)
    step, shares = -slope, []
    for moved, change in reversed(memory):
        shares.append(np.vdot(moved, step) / np.vdot(moved, change))
        step = step - shares[-1] * change
    moved, change = memory[-1]
    step = step * np.vdot(moved, change) / np.vdot(change, change)
    for moved, change in memory:
        step = step + (shares.pop() - np.vdot(change, step) / np.vdot(moved, change)) * moved
    return step
