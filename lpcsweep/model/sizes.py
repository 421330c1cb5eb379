"""Which method serves which N. The polish picks its own kind of step, in its tolerances.hpp."""

import math
from functools import cache
from typing import NamedTuple, TypeVar

MAX_UNITS = 1000  # a direct solution then takes seconds
MAX_SEARCHED = 64  # the kernel's largest

Choice = TypeVar("Choice")


class Methods(NamedTuple):
    searched: bool  # otherwise only the direct solutions apply
    annealed: bool  # otherwise even the shortest anneal costs more than it saves the polish
    quick: bool  # one search of even inputs takes less than starting a worker does
    brisk: bool  # one polish takes seconds at most, and the N²×N² Hessian can be formed
    polished: bool  # with no search, a few steps of the polish are still affordable
    # The polish finishes a rough direct start sooner than NumPy does: deep in a gas, and elsewhere.
    rough_in_gas: bool
    rough: bool
    restarts: int  # in one search
    most_searches: int  # at one point
    # The moves with no new best that end a walk: for uneven inputs, where each way to cast the
    # units is a basin; for even ones; and for those under wiring rules.
    uneven_walk: int
    even_walk: int
    ruled_walk: int
    smooth_share: int  # a walk from a network that nothing holds is so many times shorter
    listing: int  # restarts, for those who ask for every minimum
    kicks: float  # polishes spent on the dimension of a family
    points_in_task: int  # some tenths of a second, long beside the cost of sending and storing it
    tile: tuple[int, int]  # lines and levels, so that a task of the analysis takes seconds at most
    uneven_tile: tuple[int, int]


@cache
def methods_for(n: int) -> Methods:
    def up_to(choices: dict[int, Choice], beyond: Choice) -> Choice:
        return next((choice for size, choice in choices.items() if n <= size), beyond)

    return Methods(
        searched=n <= MAX_SEARCHED,
        annealed=n <= 16,
        quick=n <= 6,
        brisk=n <= 32,
        polished=n <= 150,
        rough_in_gas=n <= 12,
        rough=n <= 48,
        restarts=up_to({20: 8, 32: 4}, 2),
        most_searches=up_to({8: 48, 12: 32, 20: 16, 32: 12}, 6),
        uneven_walk=up_to({16: min(5 * n * n // 2, 300), 24: 100, 32: 30}, 4),
        even_walk=up_to({12: 2}, 0),
        ruled_walk=up_to({20: 2 * n}, 4),
        smooth_share=up_to({16: 1}, 10),
        listing=up_to({6: 768, 12: 256, 32: 64}, 8),
        kicks=64 * min(1, math.pow(12 / n, 4)),
        points_in_task=up_to({5: 64, 6: 16, 7: 4, 8: 2}, 1),
        tile=up_to({6: (4, 20), 12: (2, 8)}, (1, 2)),
        uneven_tile=up_to({6: (4, 20)}, (1, 2)),
    )
