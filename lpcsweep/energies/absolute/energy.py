"""E = Σ ⟨|x_i|⟩: the sum of the outputs' mean sizes. docs/features.md has the formulas.

`value` and its derivatives are those formulas in plain NumPy. The search uses their compiled twin.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpcsweep.energies.absolute.gas import KAPPA
from lpcsweep.energies.absolute.theory import AbsoluteTheory
from lpcsweep.errors import InputError
from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Array, Values, with_identity
from lpcsweep.model.problem import Problem
from lpcsweep.model.signal import Feature, Samples, Signal
from lpcsweep.model.sizes import MAX_SEARCHED
from lpcsweep.search.minima import solver

MOST_SAMPLES = 1_000_000
# Samples times N², as the time for one value of E grows. At this limit a search takes hours.
MOST_WORK = 10**8
SKETCH_SAMPLES = 40  # for each unit


class _Row(NamedTuple):
    """What one unit makes of each point of the signal, and of the noise."""

    sigma: float
    v: Array
    z: Array
    b: Array  # with the points' weights, as is e
    e: Array


class Absolute(Energy):
    name = "absolute"
    degree = 1
    gaussian_cost = KAPPA
    sees_signal = True
    theory = AbsoluteTheory()

    @classmethod
    def check(cls, signal: Signal) -> None:
        count, n = signal.points.shape
        if n > MAX_SEARCHED:
            raise InputError(
                f"with a feature or samples the absolute energy takes up to {MAX_SEARCHED} units, "
                f"not {n}, since it has no direct solution"
            )
        if count > (most := min(MOST_SAMPLES, MOST_WORK // n**2)):
            raise InputError(
                f"the absolute energy takes up to {most:,} samples of {n} units, not {count:,}; "
                "keep fewer samples, or fewer units"
            )

    def value(self, G: Array) -> Values:
        if G.ndim > 2:
            return np.array([self.value(each) for each in G])
        return sum(row.sigma * (row.b.sum() + row.z @ row.e) for row in self._rows(G))

    def gradient(self, G: Array) -> Array:
        return np.array([row.e @ self._points + row.b.sum() * row.v for row in self._rows(G)])

    def hessian_product(self, G: Array, change: Array) -> Array:
        products = []
        for (sigma, v, z, b, _), x in zip(self._rows(G), change, strict=True):
            apart = self._points - np.outer(z, v)
            noise = self._noise @ x - v * (v @ x)
            products.append(((b * (apart @ x)) @ apart + b.sum() * noise) / sigma)
        return np.array(products)

    def of(self, W: Array) -> Values:
        return self.costs(W).sum(axis=-1)

    def costs(self, W: Array) -> Array:
        """⟨|x_i|⟩ of each unit, for one network or a stack."""
        if self.gaussian:
            return KAPPA * self._spreads(W)
        polisher = solver(self._any_problem)
        slopes = [polisher.gradient(each)[1] for each in W.reshape(-1, self.n, self.n)]
        # Scaling column i of I+W scales x_i alone.
        return -(np.reshape(slopes, W.shape) * with_identity(W)).sum(axis=-2)

    @property
    def order_names(self) -> tuple[str, ...]:
        return ("selectivity",) * isinstance(self.signal, Feature) + ("sparseness",)

    def order_parameters(self, W: Array) -> dict[str, Values]:
        if self.gaussian:
            found = {"sparseness": np.zeros(W.shape[:-2])[()]}
        else:
            found = {"sparseness": 1 - (self.costs(W) / self._spreads(W)).mean(axis=-1) / KAPPA}
        if isinstance(self.signal, Feature):
            sizes = np.abs(self.signal.responses(W))
            return {"selectivity": sizes.max(axis=-1) / np.linalg.norm(sizes, axis=-1)} | found
        return found

    @property
    def work(self) -> int:
        return 1 if self.signal is None or self.gaussian else len(self.signal.points)

    def sketch(self, rng: np.random.Generator) -> Energy | None:
        few = SKETCH_SAMPLES * self.n
        if self.gaussian or not isinstance(self.signal, Samples) or self.work < 3 * few:
            return None
        return replace(self, signal=self.signal.few(few, rng))

    @cached_property
    def compiled(self) -> tuple[str, tuple[Array, ...]]:
        if self.signal is None or self.gaussian:
            dC = 1 - np.eye(self.n) if self.dC is None else self.dC
            arrays = self.C, dC, np.empty((0, self.n)), np.array([0.0, 0.0, 1.0])
        else:
            numbers = np.array([math.sqrt(self.share), 0.5 / self.share, self.signal.silent])
            arrays = self._noise, -self.signal.room, self.signal.points, numbers
        return self.name, tuple(np.ascontiguousarray(each, np.float64) for each in arrays)

    @cached_property
    def _any_problem(self) -> Problem:
        return Problem(self, 1.0)

    @cached_property
    def _noise(self) -> Array:
        return self.C if self.signal is None else np.eye(self.n) - self.share * self.signal.room

    @cached_property
    def _points(self) -> Array:
        """Silence, and then the signal's."""
        silence = np.zeros((1, self.n))
        if self.signal is None:
            return silence
        return np.vstack([silence, math.sqrt(self.share) * self.signal.points])

    def _rows(self, G: Array) -> Iterator[_Row]:
        from scipy.special import erf

        count, silent = len(self._points), 1 if self.signal is None else self.signal.silent
        weights = np.full(count, (1 - silent) / max(count - 1, 1))
        weights[0] = silent
        for g in G:
            sigma = math.sqrt(g @ self._noise @ g)
            z = self._points @ g / sigma
            b, e = KAPPA * np.exp(-z * z / 2), erf(z / math.sqrt(2))
            yield _Row(sigma, self._noise @ g / sigma, z, weights * b, weights * e)

    def _spreads(self, W: Array) -> Array:
        return np.linalg.norm(np.linalg.solve(with_identity(W), self.root), axis=-1)
