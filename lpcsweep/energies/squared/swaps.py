"""What it costs when units trade places. E = Σ (GᵀG) ∘ C, so every swap is priced at once."""

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.network import with_identity
from lpcsweep.model.problem import Array, Problem


def gain(W: Array) -> Array:
    G = np.linalg.inv(with_identity(W))
    return G.T @ G


def swap_costs(gain: Array, C: Array) -> Array:
    """The change of E for every pair."""

    def between(X: Array) -> Array:
        return X.diagonal()[:, None] + X.diagonal() - X - X.T

    return between(gain) * between(C) - 2 * between(gain @ C)


def cheaper_order(problem: Problem, W: Array, order: NDArray[np.intp]) -> NDArray[np.intp]:
    allowed, C, gains = problem.wiring.exchangeable(problem.n), problem.energy.C, gain(W)
    noise, order = 1e-12 * np.sum(np.abs(gains * C)), order.copy()
    while True:
        costs = np.where(allowed, swap_costs(gains.take(order, 0).take(order, 1), C), 0)
        i, j = divmod(int(costs.argmin()), len(W))
        if not costs[i, j] < -noise:
            return order
        order[[i, j]] = order[[j, i]]
