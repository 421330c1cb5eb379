"""A family of inputs: the energy at each value of c."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from lpcsweep.model.correlation import blended_correlation, uniform_value
from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Array
from lpcsweep.model.signal import Signal

FAINT_SHARE = 0.1  # what a signal does to E grows as c²; here it is some 1e-5 of E
_KEPT = 8  # energies; the points of a line share one, and with it all that it has computed


@dataclass(frozen=True, eq=False)
class Family(ABC):
    kind: type[Energy]

    continuous: ClassVar[bool] = True  # c is a real axis, and no mere index

    @property
    @abstractmethod
    def n(self) -> int: ...

    @abstractmethod
    def energy(self, c: float) -> Energy:
        """A new one; `at` keeps the last few."""

    @cached_property
    def even(self) -> bool:
        """Whether every relabelling leaves every member alone."""
        return self.at(0.5).even

    @property
    def ties_at_zero(self) -> bool:
        """Whether several branches tie at c = 0, where each unit may flip its sign."""
        return self.n > 2

    def is_faint(self, c: float) -> bool:
        """Whether, up to this c, minima differ too little for their structure to be told."""
        return False

    def at(self, c: float) -> Energy:
        kept = self._kept
        if (energy := kept.get(c)) is None:
            if len(kept) == _KEPT:
                del kept[next(iter(kept))]
            energy = kept[c] = self.energy(c)
        return energy

    @cached_property
    def _kept(self) -> dict[float, Energy]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


@dataclass(frozen=True, eq=False)
class Uniform(Family):
    """Every pair of inputs has the correlation c."""

    size: int

    @property
    def n(self) -> int:
        return self.size

    def energy(self, c: float) -> Energy:
        return self.kind.uniform(self.size, c)


@dataclass(frozen=True, eq=False)
class Blend(Family):
    """From independent inputs at c = 0 to the user's matrix at c = 1."""

    blend: Array

    @property
    def n(self) -> int:
        return len(self.blend)

    def energy(self, c: float) -> Energy:
        return self.kind(blended_correlation(self.blend, c), self._slope)

    @cached_property
    def _slope(self) -> Array:
        return self.blend - blended_correlation(self.blend, 0)


@dataclass(frozen=True, eq=False)
class Listed(Family):
    """The user's matrices, with c = 0, 1, 2, ... for their index."""

    matrices: Array  # (line, N, N)

    continuous = False

    @property
    def n(self) -> int:
        return self.matrices.shape[1]

    def energy(self, c: float) -> Energy:
        return self.kind(self.matrices[int(c)])

    @cached_property
    def even(self) -> bool:
        return all(self.at(line).even for line in range(len(self.matrices)))


@dataclass(frozen=True, eq=False)
class Mixture(Family):
    """From white noise at c = 0, to a signal that carries all its share of the variance at 1."""

    signal: Signal

    @property
    def n(self) -> int:
        return self.signal.n

    @property
    def ties_at_zero(self) -> bool:
        return False  # c stops there

    def is_faint(self, c: float) -> bool:
        return self.kind.sees_signal and c <= FAINT_SHARE

    def energy(self, c: float) -> Energy:
        c = max(c, 0.0)  # locating a transition looks a little to either side of it
        return self.kind(np.eye(self.n) + c * self.signal.dC, self.signal.dC, self.signal, c)


def family_of(energy: Energy) -> tuple[Family, float]:
    """A family that holds this energy, and the c at which it does."""
    if energy.signal is not None:
        return Mixture(type(energy), energy.signal), energy.share
    if (c := uniform_value(energy.C)) is None:
        return Listed(type(energy), energy.C[None]), 0.0
    return Uniform(type(energy), energy.n), c
