"""What a user asks for: search settings and the grids of a sweep."""

from dataclasses import dataclass, field
from typing import Literal

from lpcsweep.model.energy import Energy
from lpcsweep.model.family import Family
from lpcsweep.model.problem import DEFAULT_FLOOR, Array, Axis, Problem
from lpcsweep.model.signal import Signal
from lpcsweep.model.wiring import FREE, Wiring


@dataclass(frozen=True)
class Schedule:
    """The constants of one anneal. The defaults are the paper's."""

    kappa_start: float = 1e2
    kappa_end: float = 1e8
    kappa_factor: float = 1.01
    epoch_trials: int = 100_000
    greedy_trials: int = 1_000_000
    single_share: float = 0.5  # odds of the one-weight move; at fixed S, of the row move
    acceptance: float = 0.5  # the share of accepted trials that steers each step size
    step_start: float = 0.1
    step_min: float = 1e-6
    step_reset: float = 1e-4


@dataclass(frozen=True)
class Settings:
    """Everything but the energy and the level that decides the result of a search at one point."""

    seed: int = 1
    floor: float = DEFAULT_FLOOR
    wiring: Wiring = FREE
    restarts: int | None = None  # None lets the search decide
    recipe: Literal["default", "paper"] = "default"
    schedule: Schedule = field(default_factory=Schedule)  # used by the paper recipe alone
    effort: float = 1.0  # multiplies the search's budget

    def problem(self, energy: Energy, axis: Axis, level: float) -> Problem:
        return Problem(energy, float(level), axis, self.floor, self.wiring)


@dataclass(frozen=True, eq=False)
class Grid:
    """The points of one size N: lines of fixed inputs, each with the same levels of T or S."""

    family: Family
    c: Array  # ascending and distinct; 0, 1, 2, ... unless the family is continuous
    axis: Axis
    levels: Array  # ascending and distinct
    names: tuple[str, ...] = ()  # of the matrices, such as their file names
    units: tuple[str, ...] = ()  # the user's labels for the units, if any

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.c), len(self.levels)

    @property
    def n(self) -> int:
        return self.family.n

    @property
    def matrices(self) -> Array | None:
        """(line, N, N), for a list of the user's matrices."""
        return getattr(self.family, "matrices", None)

    @property
    def blend(self) -> Array | None:
        """The user's matrix, where c runs from independent inputs to it."""
        return getattr(self.family, "blend", None)

    @property
    def signal(self) -> Signal | None:
        """The feature or the samples, where c is their share of the variance."""
        return getattr(self.family, "signal", None)

    @property
    def has_cells(self) -> bool:
        """Whether it spans a plane, in which boundaries can be drawn."""
        return self.family.continuous and min(self.shape) > 1

    def energy(self, line: int) -> Energy:
        return self.family.at(float(self.c[line]))

    def correlation(self, line: int) -> Array:
        return self.energy(line).C


@dataclass(frozen=True, eq=False)
class Config:
    """A whole sweep."""

    grids: tuple[Grid, ...]  # one for each N, ascending
    settings: Settings = field(default_factory=Settings)
    refine: bool = True  # locate transitions by further solves
    hysteresis: bool = False  # also cool and warm along each line
    branches: int = 12  # the most minima kept and carried at one point
    text: str = ""  # the config as written
