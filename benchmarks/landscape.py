"""F as a general-purpose optimiser sees it, with a clock that stops at the target."""

import math
import time

import numpy as np

from lpcsweep.model.problem import Array, Problem


class Finished(Exception):
    """The target is reached, or the time is up."""


class Landscape:
    """x holds the weights off the diagonal."""

    def __init__(self, problem: Problem, target: float, cap: float) -> None:
        self.problem, self.target, self.n = problem, target, problem.n
        self.eye = np.eye(self.n)
        self.mask = self.eye == 0
        self.size = self.n * (self.n - 1)
        self.room = 1 - problem.floor
        # No row of an ideal gas is longer than √(2/T), and the optima are close to one.
        self.limit = 1 + math.sqrt(2 / problem.level)
        self.deadline = time.process_time() + cap

    def matrices(self, x: Array) -> Array:
        W = np.zeros((*x.shape[:-1], self.n, self.n))
        W[..., self.mask] = x
        return W

    def energies(self, G: Array) -> Array:
        return (G @ self.problem.energy.C * G).sum(axis=(-1, -2))

    def energy_and_pull(self, G: Array) -> tuple[float, Array]:
        """E, and (∂E/∂G) Gᵀ."""
        M = G @ self.problem.energy.C @ G.T
        return M.trace(), 2 * M

    def start(self, rng: np.random.Generator) -> Array:
        """Random weights of a random mean and size, scaled until they are stable."""
        x = rng.uniform(0, 1) + rng.uniform(0.3, 1.5) * rng.standard_normal(self.size)
        depth = -np.linalg.eigvals(self.matrices(x)).real.min()
        return x * min(1, 0.9 * self.room / depth)

    def repaired(self, x: Array) -> Array:
        """F of each row of x, scaled back to the floor if it is under it, and a mild penalty."""
        W = self.matrices(x)
        excess = np.maximum(-np.linalg.eigvals(W).real.min(axis=-1) / self.room, 1)
        A = self.eye + W / excess[..., None, None]
        F = self.energies(np.linalg.inv(A)) + self.problem.level * np.linalg.slogdet(A)[1]
        if F.min() <= self.target:
            raise Finished
        self.check_clock()
        return F + (excess - 1) ** 2

    def repaired_gradient(self, x: Array) -> Array:
        depth, slope = self.room - self.margins(x)[0], -self.margin_gradients(x)[0]
        excess = max(depth / self.room, 1)
        gradient = self.free_energy(x / excess)[1]
        if excess == 1:
            return gradient
        outward = 2 * (excess - 1) - gradient @ x / excess**2
        return gradient / excess + outward * slope / self.room

    def free_energy(self, x: Array) -> tuple[float, Array]:
        """F and its gradient, whether or not x is stable."""
        A = self.eye + self.matrices(x)
        G = np.linalg.inv(A)
        E, pull = self.energy_and_pull(G)
        F = E + self.problem.level * np.linalg.slogdet(A)[1]
        if self.target >= F:
            self.repaired(x)  # a point just under the floor still counts, once scaled back
        self.check_clock()
        return F, (self.problem.level * G.T - G.T @ pull)[self.mask]

    def margins(self, x: Array) -> Array:
        """The sorted real parts of the eigenvalues, less the floor."""
        return np.sort(np.linalg.eigvals(self.matrices(x)).real) + self.room

    def margin_gradients(self, x: Array) -> Array:
        values, right = np.linalg.eig(self.matrices(x))
        gradients = (np.linalg.inv(right)[:, :, None] * right.T[:, None, :]).real
        return gradients[np.argsort(values.real)][:, self.mask]

    def check_clock(self) -> None:
        if time.process_time() > self.deadline:
            raise Finished
