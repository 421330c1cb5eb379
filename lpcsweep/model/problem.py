"""One minimisation problem, and the checks on its parameters."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from lpcsweep.errors import InputError
from lpcsweep.model.energy import Energy
from lpcsweep.model.network import Array as Array
from lpcsweep.model.sizes import MAX_UNITS, Methods, methods_for
from lpcsweep.model.wiring import FREE, Wiring

Axis = Literal["T", "S"]

DEFAULT_FLOOR = 1e-5  # the paper's "bottomline"
LEAST_ENTROPY = -20  # for each unit; weights of e²⁰ leave the diagonal of I+W in the rounding


# Never changed, but not frozen: that would slow down locating, which poses one for each probe.
@dataclass(eq=False, slots=True)
class Problem:
    """Least F at temperature `level` (axis "T"), or least E at entropy `level` (axis "S")."""

    energy: Energy
    level: float
    axis: Axis = "T"
    floor: float = DEFAULT_FLOOR
    wiring: Wiring = FREE
    n: int = field(init=False)
    workspace: dict[int, Any] = field(init=False)  # the compiled polish that each thread has opened

    def __post_init__(self) -> None:
        self.n, self.workspace = len(self.energy.C), {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.energy, self.level, self.axis, self.floor, self.wiring)

    @property
    def methods(self) -> Methods:
        return methods_for(self.n)

    @property
    def temperature(self) -> float:
        """T itself, or at fixed entropy a T that sets the same scale."""
        return self.level if self.axis == "T" else self.energy.temperature(self.level)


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
