"""One minimisation problem, and the checks on its parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, wraps
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from lpcsweep.errors import InputError
from lpcsweep.model.wiring import FREE, Wiring

Array = NDArray[np.float64]
Axis = Literal["T", "S"]
Found = TypeVar("Found")

DEFAULT_FLOOR = 1e-5  # the paper's "bottomline"
MAX_UNITS = 1000  # a direct solution then takes seconds
MAX_SEARCHED = 64  # above this N, only the direct solutions apply
SAME_CORRELATION = 1e-13  # correlations this close differ by rounding
LEAST_ENTROPY = -20  # for each unit; weights of e²⁰ leave the diagonal of I+W in the rounding


@dataclass(frozen=True, eq=False)
class Problem:
    """Least F at temperature `level` (axis "T"), or least E at entropy `level` (axis "S")."""

    C: Array
    level: float
    axis: Axis = "T"
    floor: float = DEFAULT_FLOOR
    wiring: Wiring = FREE
    dC: Array | None = None  # how C changes with c, where that is not as a uniform C does

    @property
    def n(self) -> int:
        return len(self.C)

    @property
    def variance(self) -> float:
        """The unit of C, and so of T, E and F; 1 for a correlation matrix."""
        return self._form[0]

    @property
    def uniform(self) -> float | None:
        """The c of a C that is uniform in that unit, to rounding; None for any other."""
        return self._form[1]

    @cached_property
    def _form(self) -> tuple[float, float | None]:
        return _form(self.C)


def for_each_matrix(function: Callable[[Array], Found]) -> Callable[[Array], Found]:
    """Keeps what a function gave for the last few matrices: the points of a line share their C."""

    @lru_cache(maxsize=4)
    def of_entries(entries: bytes, n: int) -> Found:
        return function(np.frombuffer(entries).reshape(n, n))

    return wraps(function)(lambda C: of_entries(np.asarray(C, np.float64).tobytes(), len(C)))


@for_each_matrix
def _form(C: Array) -> tuple[float, float | None]:
    n, c = len(C), C.item(1)
    if C.tobytes() == uniform_correlation(n, c).tobytes():
        return 1.0, c
    variance = float(C.trace()) / n
    apart = np.abs(C / variance - uniform_correlation(n, c / variance)).max()
    return variance, c / variance if apart < SAME_CORRELATION else None


def uniform_correlation(n: int, c: float) -> Array:
    """Ones on the diagonal and c elsewhere."""
    C = np.empty((n, n))
    C.fill(c)
    C.ravel()[:: n + 1] = 1.0
    return C


def blended_correlation(R: Array, c: float) -> Array:
    """From independent inputs of R's variances at c = 0 to R itself at c = 1."""
    return np.where(np.eye(len(R), dtype=bool), R, c * R)


def uniform_value(C: Array) -> float | None:
    """The c of a uniform correlation matrix, or None for any other matrix."""
    c = float(C[0, 1])
    return c if np.array_equal(C, uniform_correlation(len(C), c)) else None


def check_size(n: int) -> None:
    if not 2 <= n <= MAX_UNITS:
        raise InputError(f"N must be from 2 to {MAX_UNITS}, not {n}")


def check_correlation(n: int, c: float) -> None:
    if not -1 / (n - 1) < c < 1:
        raise InputError(f"c must be above {-1 / (n - 1):.6g} and below 1 for N={n}, not {c}")


def check_temperature(T: float) -> None:
    if not 0 < T < math.inf:
        raise InputError(f"T must be a finite number above 0, not {T}")


def check_floor(floor: float) -> None:
    # The eigenvalues of I+W average 1, so a floor of 1 leaves no interior.
    if not 0 < floor < 1:
        raise InputError(f"floor must be above 0 and below 1, not {floor}")


def entropy_range(n: int, floor: float, wiring: Wiring) -> tuple[float, float]:
    """Bounds that the entropy of every valid W respects."""
    largest = n - (n - 1) * floor
    top = -(n - 1) * math.log(floor) - math.log(largest)
    if not wiring.only_inhibits(n):
        return -math.inf, top
    if n == 2:
        return 0.0, top
    # tr W = 0 and tr W² >= 0 bound the mean of |eigenvalue|² beside the Perron root.
    return -math.log(largest) - (n - 1) / 2 * math.log(1 + (n + 1) * (1 - floor) ** 2), top


def check_entropy(n: int, S: float, floor: float, wiring: Wiring) -> None:
    if not math.isfinite(S):
        raise InputError(f"S must be a finite number, not {S}")
    low, high = entropy_range(n, floor, wiring)
    if S > high:
        raise InputError(
            f"S={S} cannot be reached: with N={n} and floor {floor:g}, S is at most {high:.6g}"
        )
    if S < LEAST_ENTROPY * n:
        raise InputError(
            f"S={S} cannot be reached in double precision: with N={n}, S is at least "
            f"{LEAST_ENTROPY * n}"
        )
    if S < low:
        raise InputError(
            f"S={S} cannot be reached: with N={n} and non-negative weights, S is at least {low:.6g}"
        )
