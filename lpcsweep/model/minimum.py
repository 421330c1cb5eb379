"""One local minimum: its state, its slopes, its structure and the evidence for it."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep._records import Layout
from lpcsweep.model.network import Array

Records = NDArray[Any]  # minima as a structured array, for files and other processes


class Slopes(NamedTuple):
    """How a minimum moves with the problem."""

    chi: float  # dE/dT
    dF_dc: float  # at fixed entropy, dE/dc
    dS_dc: float  # NaN at fixed entropy


class Structure(NamedTuple):
    """What holds a minimum in place, and its symmetry."""

    ideal: bool = False  # it meets the ideal-gas bound as a phase, which needs N > 2
    confined: bool = False  # a gas that only the wiring rules hold above that bound
    on_floor: int = 0  # eigenvalues that the floor holds back
    real_on_floor: int = 0
    zeros: int = 0  # weights that their sign holds back
    classes: int = 0  # kinds of unit: those of one kind are alike by symmetry
    twins: int = 0  # pairs of units of one kind
    undirected: int = 0  # units in kinds of three or more among which nothing circulates


class Evidence(NamedTuple):
    """How sure it is to be a minimum, and to be the lowest."""

    converged: bool
    proved: bool  # it meets a lower bound
    residual: float  # the relative gradient along the constraints
    rounding: float  # how many times the usual rounding the conditioning of I+W leaves in it
    iterations: int
    grain: float = 0.0  # the share of E under which its energy tells no minima apart, if any
    hits: int = 0  # the restarts that ended here
    restarts: int = 0  # all those made at this point
    votes: int = 0  # the independent searches whose lowest minimum this is
    searches: int = 0  # all those made at this point


class Minimum(NamedTuple):
    objective: float  # F, or E at fixed entropy
    T: float
    E: float
    S: float
    W: Array
    fingerprint: float  # like E², and shared by its relabellings and its continuous family
    slopes: Slopes
    structure: Structure
    evidence: Evidence

    @property
    def traits(self) -> Structure:
        """What a whole family of equally good networks shares, and only a transition changes."""
        # Which weights the rules hold back differs between the members of a confined gas.
        return _CONFINED if self.structure.confined else self.structure

    def with_evidence(self, **changes: Any) -> "Minimum":
        evidence = list(self.evidence)
        for name, value in changes.items():
            evidence[_EVIDENCE[name]] = value
        return _make(Minimum, (*self[:-1], _make(Evidence, evidence)))


# A sweep makes millions of these, and their own constructors take several times as long.
_make = tuple.__new__


class Estimate(NamedTuple):
    """A valid network near the bottom of a basin, and about how low that is."""

    objective: float
    W: Array


_CONFINED = Structure(confined=True)
_EVIDENCE = {name: k for k, name in enumerate(Evidence._fields)}


def pack(minima: Sequence[Minimum], n: int) -> Records:
    """With one flat column for each field of a minimum and of its parts."""
    dtype, layout = _rows(n)
    return np.frombuffer(layout.pack(minima), dtype)


def unpack(records: Records) -> list[Minimum]:
    return _rows(records.dtype["W"].shape[0])[1].unpack(records.tobytes())


def record_type(n: int) -> np.dtype[np.void]:
    return _rows(n)[0]


@cache
def _rows(n: int) -> tuple[np.dtype[np.void], Layout]:
    codes, columns = {float: "d", int: "i", bool: "?", Array: "M"}, list[Any]()

    def layout(part: type) -> Layout:
        fields: list[str | Layout] = []
        for name, kind in part.__annotations__.items():
            fields.append(codes.get(kind) or layout(kind))
            if kind in codes:
                columns.append((name, "d", (n, n)) if kind is Array else (name, codes[kind]))
        return Layout(part, tuple(fields), n)

    whole = layout(Minimum)
    return np.dtype(columns), whole
