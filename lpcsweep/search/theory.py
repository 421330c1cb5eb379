"""What is known of an energy in closed form. This base knows nothing, and the search still runs."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from lpcsweep.model.energy import Energy
from lpcsweep.model.minimum import Minimum
from lpcsweep.model.problem import Array, Problem

Move = Callable[[Problem, Array, np.random.Generator], Array]


class Tangent(NamedTuple):
    """A bound on the objective, with its slopes."""

    objective: float
    in_level: float
    in_c: float


class Top(NamedTuple):
    T: float  # the highest at which a gas is found
    proved: bool  # a bound rules out any higher


class Theory:
    # Starts and moves.

    def starts(self, problem: Problem) -> Iterable[Array]:
        """Those that need no random numbers: exact solutions, or networks near one."""
        return [np.zeros((problem.n, problem.n))]

    def restart(self, problem: Problem, rng: np.random.Generator) -> Array | None:
        """A random start near a basin that general ones seldom reach."""
        return None

    def solutions(self, problem: Problem) -> list[Array]:
        """Further exact solutions, for those who ask for every minimum."""
        return []

    def large_minima(self, problem: Problem) -> list[Minimum]:
        """The best that can be had where N is too large for a search."""
        return []

    def moves(self, problem: Problem) -> tuple[Move, ...]:
        """Further moves between basins."""
        return ()

    def patience(self, problem: Problem) -> int:
        """The least that a walk needs in order to try those."""
        return 0

    # Bounds. They are NaN where none is known.

    def gas_bound(self, energy: Energy, T: Array) -> Array:
        """The lower bound on F that an ideal gas meets."""
        return np.full(np.shape(T), math.nan)

    def gas_tangent(self, problem: Problem) -> Tangent | None:
        """That bound on this problem's objective."""
        return None

    def bounds(self, problem: Problem, minima: list[Minimum]) -> Array:
        """The highest bound on F at the T of each minimum; they share the problem's energy."""
        return np.full(len(minima), math.nan)

    def proving_bound(self, problem: Problem, minimum: Minimum) -> float:
        """The same for one, leaving out the bounds that it cannot meet."""
        return math.nan

    # Gases.

    def representative(self, problem: Problem, member: Minimum, direct: bool = False) -> Minimum:
        """The member of an ideal gas to report. `direct` says that this one came from `starts`."""
        return member

    def clear_of_floor(self, problem: Problem, W: Array, missing: float) -> Array | None:
        """A network as good as W, which rounding puts `missing` under the floor, but further in."""
        return None

    def dimension(self, problem: Problem, minimum: Minimum) -> int | None:
        """Of the minimum's continuous family."""
        return None

    def range_of(self, problem: Problem, minimum: Minimum, W: Array) -> tuple[float, float] | None:
        """The temperatures between which this very solution exists."""
        return None

    def highest_gas(self, energy: Energy, floor: float) -> Top | None:
        return None

    def last_gas(self, problem: Problem) -> Minimum | None:
        """The gas at the very level above which a bound rules one out, whatever the problem's."""
        return None

    # The network whose weights are all equal, for uniform inputs.

    def instability(self, n: int, c: float) -> dict[str, Any] | None:
        """T_rb, T_rb_formula and soft_modes: where it turns unstable on cooling."""
        return None

    def symmetric_solution(self, n: int, c: float, T: float) -> dict[str, Any] | None:
        """Its w, F, E, S and the spectrum of its Hessian."""
        return None

    # Names.

    parts: frozenset[str] = frozenset()  # names of parts of one region, whose edge is drawn
    branch_names: tuple[str, ...] = ()  # each speaks for a whole region if one point has it

    def name(self, problem: Problem, minimum: Minimum) -> str | None:
        """A name that only a transition changes, or the edge between two `parts`."""
        return None

    def description(self, problem: Problem, minimum: Minimum) -> str | None:
        """Words in place of the general ones. They may drift along a branch."""
        return None

    def meaning(self, name: str, n: int) -> str | None:
        """One of this theory's names, spelt out."""
        return None

    def details(self, name: str, minimum: Minimum) -> str | None:
        """What that name leaves out of one network."""
        return None


NOTHING = Theory()


def theory_of(energy: Energy | type[Energy]) -> Theory:
    return energy.theory or NOTHING
