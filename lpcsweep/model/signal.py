"""Inputs that are not Gaussian: √c times a signal, in Gaussian noise that makes room for it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lpcsweep.model.network import Array, with_identity

DEFAULT_SPARSITY = 0.7
DEFAULT_SHARE = 0.99  # the c of samples, where an energy needs some noise
_LEAST_VARIANCE = 1e-8  # stands in for 0, where a unit is a combination of others


@dataclass(frozen=True, eq=False)
class Signal(ABC):
    """It is silent with some probability, and otherwise ± one of some equally likely points."""

    @property
    @abstractmethod
    def points(self) -> Array:
        """One a row."""

    @property
    def silent(self) -> float:
        return 0.0

    @property
    @abstractmethod
    def room(self) -> Array:
        """The noise has the covariance I − c room."""

    @property
    @abstractmethod
    def dC(self) -> Array:
        """Signal and noise together have the covariance I + c dC."""

    @property
    @abstractmethod
    def signature(self) -> Array:
        """A matrix that only the relabellings and sign flips keep which keep the signal."""

    @abstractmethod
    def keys(self) -> dict[str, Any]:
        """The config keys that ask for it."""

    @property
    def n(self) -> int:
        return self.points.shape[1]


@dataclass(frozen=True, eq=False)
class Feature(Signal):
    """A sparse signal along one direction, which no correlation betrays."""

    direction: Array  # of length 1
    sparsity: float = DEFAULT_SPARSITY

    @cached_property
    def points(self) -> Array:
        return self.direction[None] / np.sqrt(1 - self.sparsity)

    @property
    def silent(self) -> float:
        return self.sparsity

    @cached_property
    def room(self) -> Array:
        return np.outer(self.direction, self.direction)

    @property
    def dC(self) -> Array:
        return np.zeros((self.n, self.n))

    @property
    def signature(self) -> Array:
        return self.room

    def responses(self, W: Array) -> Array:
        """Of each unit, for one network or a stack."""
        return np.asarray(np.linalg.solve(with_identity(W), self.direction), np.float64)

    def keys(self) -> dict[str, Any]:
        return {"feature": self.direction, "sparsity": self.sparsity}


@dataclass(frozen=True, eq=False)
class Samples(Signal):
    """A recording, in white noise."""

    values: Array  # C-contiguous, a sample a row; each unit has mean 0 and mean square 1

    @property
    def points(self) -> Array:
        return self.values

    @property
    def room(self) -> Array:
        return np.eye(self.n)

    @cached_property
    def dC(self) -> Array:
        return _mean_square(self.values) * (1 - np.eye(self.n))

    @cached_property
    def signature(self) -> Array:
        """Fourth moments, since whitened samples all have the same second ones."""
        return _mean_square(self.values * np.linalg.norm(self.values, axis=1)[:, None]) / self.n

    def few(self, count: int, rng: np.random.Generator) -> "Samples":
        """So many of them, stretched a little so that they have the correlations of all."""
        chosen = self.values[rng.choice(len(self.values), count, replace=False)]
        whole = self.dC + np.eye(self.n)
        white = chosen @ _power(whole, -0.5)
        return Samples(white @ _power(_mean_square(white), -0.5) @ _power(whole, 0.5))

    def keys(self) -> dict[str, Any]:
        return {"samples": self.values}


def standardised(values: Array) -> Samples:
    # A power of two scales exactly, and keeps the squares from overflowing or vanishing.
    centred = np.ldexp(values, -np.frexp(np.abs(values).max(axis=0))[1], order="C")
    centred -= centred.mean(axis=0)
    centred /= centred.std(axis=0)
    return Samples(centred)


def _power(C: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(C)
    return vectors * np.maximum(values, _LEAST_VARIANCE) ** exponent @ vectors.T


def _mean_square(values: Array) -> Array:
    """Not by BLAS, whose sums depend on the processor: every shard must find the same bits."""
    return np.einsum("ki,kj->ij", values, values) / len(values)
