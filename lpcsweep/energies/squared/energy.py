"""E = tr G C Gᵀ: the sum of the outputs' variances."""

from functools import cached_property

import numpy as np

from lpcsweep.energies.squared.theory import SquaredTheory
from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Array, Values, off_diagonal


class Squared(Energy):
    name = "squared"
    degree = 2
    gaussian_cost = 1.0
    theory = SquaredTheory()

    def value(self, G: Array) -> Values:
        response = G @ self.root
        return (response * response).sum(axis=(-2, -1))

    def gradient(self, G: Array) -> Array:
        return 2 * G @ self.C

    def hessian_product(self, G: Array, change: Array) -> Array:
        return 2 * change @ self.C

    @cached_property
    def compiled(self) -> tuple[str, tuple[Array, ...]]:
        dC = off_diagonal(self.n) if self.dC is None else self.dC
        return self.name, (np.ascontiguousarray(self.C), np.ascontiguousarray(dC, np.float64))
