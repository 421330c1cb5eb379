"""What a sweep finds, as it is stored and drawn.

A "level" is a value of the swept axis: T, or S in a fixed-entropy sweep.
"""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.problem import Array
from lpcsweep.settings import Grid

Columns = dict[str, NDArray[Any]]

UNIT_AXES = ("to_unit", "from_unit")  # w_ij is the weight from unit j to unit i
UNRESOLVED = "unresolved"  # as a phase, and as the kind of a transition or boundary


class Status(IntEnum):
    """How far a grid point can be trusted."""

    OK = 0
    UNRESOLVED = 1  # the polish did not converge, or F is off its concave shape
    FAILED = 2  # no valid W was found; the values are NaN
    PENDING = 3  # not computed yet; the values are NaN


@dataclass(frozen=True, eq=False)
class Transition:
    """A jump or kink, located along one axis. "Above" is the side where that axis is larger."""

    c: float
    T: float  # in a fixed-entropy sweep, the mean of dE/dS on the two sides
    S: float  # the mean of the two sides
    along: str  # "T", "S" or "c"
    low: float
    high: float
    kind: str  # "continuous", "discontinuous" or "unresolved"
    cause: str  # "symmetry change", "floor", "zero weight", "branch crossing" or "unknown"
    above: str
    below: str
    dE: float  # above less below
    dS: float
    chi_above: float
    chi_below: float
    W_above: Array = field(repr=False)
    W_below: Array = field(repr=False)
    # False where it rests on a minimum that is neither proved nor agreed on; None in format 1.
    settled: bool | None = None
    dW: float = math.nan  # the largest step of a weight, after relabelling; NaN before format 3


@dataclass(frozen=True, eq=False)
class Boundary:
    """Transitions of one kind and cause between two phases, linked into a curve."""

    kind: str  # as in Transition, or "smooth" where only the name changes (beta1 to gamma1)
    cause: str
    first: str  # the two phases, in no particular order
    second: str
    points: Array  # (k, 2): c and level
    settled: bool | None = None  # along all of it; None in format 1
    # (k,): where searches on the boundary itself agree; None before format 3
    vertex_settled: NDArray[np.bool_] | None = field(default=None, repr=False)

    @property
    def steps_settled(self) -> NDArray[np.bool_]:
        """For each step from one vertex to the next. Format 1 calls nothing unsettled."""
        if self.vertex_settled is None:
            return np.full(len(self.points) - 1, self.settled is not False)
        return self.vertex_settled[:-1] & self.vertex_settled[1:]

    def unsettled_stretches(self) -> list[Array]:
        """The vertices of each."""
        ends = np.flatnonzero(np.diff(~self.steps_settled, prepend=False, append=False))
        return [self.points[start : stop + 1] for start, stop in ends.reshape(-1, 2)]


@dataclass(frozen=True, eq=False)
class Patch:
    """A polygon inside one phase. The patches of a sheet tile its (c, level) rectangle."""

    phase: str
    points: Array  # (k, 2): c and level, anticlockwise


@dataclass(frozen=True)
class SpecialPoint:
    """Where boundaries meet, end or change kind."""

    c: float
    level: float
    kind: str  # "tricritical", "triple", "end", "critical", "multicritical" or "unresolved"
    phases: str  # those that meet, joined by " | "
    c_error: float
    level_error: float


@dataclass(frozen=True, eq=False)
class Sheet:
    """The results for one size N."""

    grid: Grid
    # Shape (line, level). Floats: E S F T O_CD O_EI sign_balance chi gap bound response_time,
    # less the swept axis. Integers: phase (an index into `phases`, or -1), branch, status, proved,
    # settled, dimension (-1 if unknown), O_CD_exact, on_floor, zero_weights, restarts, hits.
    # Strings: description. W has shape (line, level, N, N).
    points: Columns
    phases: dict[str, str] = field(default_factory=dict)  # name to description
    # One row for each minimum at each grid point, metastable ones too.
    # Integers: line, index (of the level), branch, phase. Floats: T F E S, and W (row, N, N).
    minima: Columns = field(default_factory=dict)
    # One row for each branch: the integers branch and line; the floats low and high, the last
    # levels at which it was found; the strings low_end and high_end, which say why it ends:
    # "grid" (the grid does), "unstable" (it vanishes) or "dropped" (too many lie lower).
    branches: Columns = field(default_factory=dict)
    transitions: tuple[Transition, ...] = ()
    boundaries: tuple[Boundary, ...] = ()  # none unless the grid spans c and level
    patches: tuple[Patch, ...] = ()  # likewise
    special_points: tuple[SpecialPoint, ...] = ()
    # With hysteresis: E S F T less the swept axis, and W, shaped as in `points`.
    cooling: Columns = field(default_factory=dict)
    warming: Columns = field(default_factory=dict)

    def __repr__(self) -> str:
        grid = self.grid
        lines = _extent("c", grid.c)
        if grid.matrices is not None:
            lines = "1 matrix" if len(grid.c) == 1 else f"{len(grid.c)} matrices"
        elif grid.blend is not None:
            lines += " (a blend)"
        count = len(self.transitions)
        found = f"{count} transition{'s' * (count != 1)}"
        return f"<Sheet N={grid.n}: {lines}, {_extent(grid.axis, grid.levels)}, {found}>"

    def phase_names(self, phase: NDArray[Any]) -> NDArray[Any]:
        """The names for an array of indices into `phases`; -1 gives an empty one."""
        return np.array([*self.phases, ""], dtype=object)[phase]


def _extent(name: str, values: Array) -> str:
    if len(values) == 1:
        return f"{name} = {values[0]:.6g}"
    return f"{len(values)} {name} from {values[0]:.6g} to {values[-1]:.6g}"
