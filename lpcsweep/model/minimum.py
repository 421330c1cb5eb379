"""One local minimum: its state, its slopes, its structure and the evidence for it."""

from collections.abc import Callable, Container, Iterator, Sequence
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
_PARTS = Slopes, Structure, Evidence
_STATE = dict(list(Minimum.__annotations__.items())[: -len(_PARTS)])
_COLUMNS = _STATE | {name: kind for part in _PARTS for name, kind in part.__annotations__.items()}


def pack(minima: Sequence[Minimum], n: int) -> Records:
    """With one flat column for each field of a minimum and of its parts."""
    layout = _layout(n)
    row = layout.row.pack  # quicker than NumPy's own conversion
    rows = [
        row(objective, T, E, S, W.tobytes(), fingerprint, *slopes, *structure, *evidence)
        for objective, T, E, S, W, fingerprint, slopes, structure, evidence in minima
    ]
    return np.frombuffer(bytearray().join(rows), layout.dtype)


def unpack(records: Records) -> list[Minimum]:
    networks, data = records["W"].copy(), records.tobytes()
    rows = zip(networks, *[part(data) for part in _layout(networks.shape[1]).readers], strict=True)
    minima = []
    for W, (objective, T, E, S, fingerprint), slopes, structure, evidence in rows:
        parts = _make(Slopes, slopes), _make(Structure, structure), _make(Evidence, evidence)
        minima.append(_make(Minimum, (objective, T, E, S, W, fingerprint) + parts))
    return minima


def record_type(n: int) -> np.dtype[np.void]:
    return _layout(n).dtype


class _Layout(NamedTuple):
    dtype: np.dtype[np.void]
    row: Struct
    readers: list[Callable[[bytes], Iterator[tuple[Any, ...]]]]  # of the state, and of each part


@cache
def _layout(n: int) -> _Layout:
    kinds = {float: "f8", int: "i4", bool: "?", Array: ("f8", (n, n))}
    dtype = np.dtype([(name, kinds[kind]) for name, kind in _COLUMNS.items()])
    codes = {float: "d", int: "i", bool: "?", Array: f"{8 * n * n}s"}

    def only(names: Container[str]) -> Struct:
        own = (codes[v] if k in names else f"{dtype[k].itemsize}x" for k, v in _COLUMNS.items())
        return Struct("=" + "".join(own))

    groups = _STATE.keys() - {"W"}, *(part._fields for part in _PARTS)
    return _Layout(dtype, only(_COLUMNS), [only(names).iter_unpack for names in groups])
