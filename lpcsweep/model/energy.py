"""What activity costs: the type that every energy has. G is (I+W)⁻¹ throughout."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from lpcsweep.model.correlation import (
    SAME_CORRELATION,
    square_root,
    triangular_root,
    uniform_correlation,
    uniform_eigenvalues,
    uniform_value,
)
from lpcsweep.model.network import Array, Values, with_identity
from lpcsweep.model.signal import Signal

OWN_ORDER = ("selectivity", "sparseness")  # order parameters that only some energies have


@dataclass(frozen=True, eq=False)
class Energy(ABC):
    """E as a function of G, for one distribution of the inputs."""

    C: Array  # the inputs' covariance
    dC: Array | None = None  # its slope in c; None for that of a uniform C
    signal: Signal | None = None  # the part of the inputs that is not Gaussian
    share: float = 0.0  # of the variance, which that signal carries; its c

    name: ClassVar[str]
    degree: ClassVar[int]  # E(aG) = a**degree E(G)
    gaussian_cost: ClassVar[float]  # of one Gaussian output of variance 1
    sees_signal: ClassVar[bool] = False  # E depends on more than C
    theory: ClassVar[Any] = None  # a `search.theory.Theory`, if anything is known in closed form

    @classmethod
    def uniform(cls, n: int, c: float) -> Self:
        """For inputs of variance 1 whose every pair has the correlation c."""
        energy = cls(C := uniform_correlation(n, c))
        least = min(uniform_eigenvalues(n, c))
        # Known in closed form, and otherwise a good part of the cost of a step along c.
        vars(energy).update(n=n, signature=C, even=True, variance=1.0, least_eigenvalue=least)
        return energy

    @abstractmethod
    def value(self, G: Array) -> Values:
        """E, for one G or a stack."""

    @abstractmethod
    def gradient(self, G: Array) -> Array:
        """∂E/∂G."""

    @abstractmethod
    def hessian_product(self, G: Array, change: Array) -> Array:
        """How the gradient answers to a change of G."""

    @property
    @abstractmethod
    def compiled(self) -> tuple[str, tuple[Array, ...]]:
        """The name of its twin in native/energies/, and the arrays that the twin takes."""

    @classmethod
    def check(cls, signal: Signal) -> None:
        """Refuse a signal that is too large."""
        return

    @property
    def order_names(self) -> tuple[str, ...]:
        """Those of OWN_ORDER that apply."""
        return ()

    def order_parameters(self, W: Array) -> dict[str, Values]:
        """Their values, for one network or a stack."""
        return {}

    def of(self, W: Array) -> Values:
        """E, for one network or a stack."""
        return self.value(np.asarray(np.linalg.inv(with_identity(W)), np.float64))

    @cached_property
    def n(self) -> int:
        return len(self.C)

    @property
    def c(self) -> float | None:
        """That of a signal or of a uniform C; None for any other inputs."""
        return uniform_value(self.C) if self.signal is None else self.share

    @property
    def gaussian(self) -> bool:
        """Whether the inputs are, as far as this energy can tell."""
        return not (self.sees_signal and self.share)

    @property
    def work(self) -> int:
        """How many terms each unit's cost has, such as one for each sample."""
        return 1

    def sketch(self, rng: np.random.Generator) -> "Energy | None":
        """A much cheaper energy with nearly the same minima, if this one is costly.

        It is random, so that independent searches do not share its errors.
        """
        return None

    @cached_property
    def signature(self) -> Array:
        """A matrix that is kept by just those relabellings and sign flips that leave E alone."""
        if self.signal is None or self.gaussian:
            return self.C
        return self.C + self.share * self.signal.signature

    @cached_property
    def even(self) -> bool:
        """Whether every relabelling leaves E alone."""
        signature = self.signature
        size = float(signature.trace()) / self.n
        apart = signature / size - uniform_correlation(self.n, signature.item(1) / size)
        return bool(np.abs(apart).max() < SAME_CORRELATION)

    @cached_property
    def variance(self) -> float:
        """The unit of C; 1 for a correlation matrix."""
        return float(self.C.trace()) / self.n

    @property
    def unit(self) -> float:
        """Of T, E and F."""
        return self.variance ** (self.degree / 2)

    @cached_property
    def root(self) -> Array:
        """C = root rootᵀ. It keeps twice as many digits as C does where that is nearly singular."""
        return triangular_root(self.C)

    @cached_property
    def square_root(self) -> Array:
        """The symmetric root of C."""
        return square_root(self.C)

    @cached_property
    def least_eigenvalue(self) -> float:
        """Of C, as the greatest of C⁻¹: an eigensolver is exact only beside the greatest."""
        scales = np.sqrt(self.C.diagonal())
        inverse = np.linalg.inv(self.root / scales[:, None]) / scales
        return float(np.linalg.norm(inverse, 2)) ** -2

    @cached_property
    def log_determinant(self) -> float:
        """Of C. From the root that E is computed with, so that the two share their rounding."""
        return 2 * float(np.log(self.root.diagonal()).sum())

    @cached_property
    def identity(self) -> bytes:
        """Tells these inputs from others, whatever their unit. It seeds the searches."""
        return (self.signature / self.variance + 0.0).astype(np.float32).tobytes()

    def output_variance(self, T: float) -> float:
        """That of a Gaussian output which nothing constrains. It sets the size of the weights."""
        return (T / (self.degree * self.gaussian_cost)) ** (2 / self.degree)

    def temperature(self, S: float) -> float:
        """The T at which such outputs, if independent, have entropy S."""
        variance = math.exp((2 * S + self.log_determinant) / self.n)
        return self.degree * self.gaussian_cost * variance ** (self.degree / 2)

    def keys(self) -> dict[str, Any]:
        """The config keys that ask for this energy and these inputs, without the user's files."""
        keys: dict[str, Any] = {"energy": self.name}
        if self.signal is not None:
            return keys | self.signal.keys() | {"c": self.share}
        return keys | ({"correlation": self.C} if self.c is None else {"N": self.n, "c": self.c})
