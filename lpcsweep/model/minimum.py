"""One local minimum: its state, its slopes, its structure and the evidence for it."""

from collections.abc import Sequence
from functools import cache
from struct import Struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
        return tuple.__new__(Minimum, (*self[:-1], self.evidence._replace(**changes)))


_CONFINED = Structure(confined=True)
_STATE = Minimum._fields.index("slopes")
_PARTS = Slopes, Structure, Evidence
_COLUMNS = dict(list(Minimum.__annotations__.items())[:_STATE])
_COLUMNS |= {name: kind for part in _PARTS for name, kind in part.__annotations__.items()}
_SLOPES = _STATE + len(Slopes._fields)
_STRUCTURE = _SLOPES + len(Structure._fields)


def pack(minima: Sequence[Minimum], n: int) -> Records:
    """With one flat column for each field of a minimum and of its parts."""
    row = _row(n).pack  # quicker than NumPy's own conversion
    rows = [
        row(objective, T, E, S, W.tobytes(), fingerprint, *slopes, *structure, *evidence)
        for objective, T, E, S, W, fingerprint, slopes, structure, evidence in minima
    ]
    return np.frombuffer(bytearray().join(rows), record_type(n))


def unpack(records: Records) -> list[Minimum]:
    return list(map(from_columns, records.tolist()))


def from_columns(row: tuple[Any, ...]) -> Minimum:
    new = tuple.__new__
    slopes, structure = new(Slopes, row[_STATE:_SLOPES]), new(Structure, row[_SLOPES:_STRUCTURE])
    return new(Minimum, (*row[:_STATE], slopes, structure, new(Evidence, row[_STRUCTURE:])))


@cache
def _row(n: int) -> Struct:
    codes = {float: "d", int: "i", bool: "?", Array: f"{8 * n * n}s"}
    return Struct("=" + "".join(codes[kind] for kind in _COLUMNS.values()))


@cache
def record_type(n: int) -> np.dtype[np.void]:
    kinds = {float: "f8", int: "i4", bool: "?", Array: ("f8", (n, n))}
    return np.dtype([(name, kinds[kind]) for name, kind in _COLUMNS.items()])
