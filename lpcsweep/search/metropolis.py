"""The paper's Metropolis annealing, with restarts side by side in the compiled kernel."""

import math
import os
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lpcsweep import _kernel
from lpcsweep.errors import InputError
from lpcsweep.model.problem import Array, Problem
from lpcsweep.settings import Schedule

PATH_VARIABLE = "LPCSWEEP_KERNEL"
LANES = _kernel.available()  # of each path that this processor can run, fastest first

MAX_TRIALS = 10**15  # months of work for one restart, and well within the kernel's counters
EPOCH_ROUNDING = 1e-9  # keeps the last epoch where kappa_end is a whole power of the factor
MAX_GAIN = 0.15  # any faster, and a step size shrinks to trap its restart against the floor

Seeds = NDArray[np.uint64]


@cache
def path() -> str:
    """The instruction set in use: the fastest one, unless LPCSWEEP_KERNEL names another."""
    name = os.environ.get(PATH_VARIABLE) or next(iter(LANES))
    if name not in LANES:
        raise InputError(
            f"{PATH_VARIABLE} must be a kernel that this processor can run"
            f" ({', '.join(LANES)}), not {name!r}"
        )
    return name


def lanes() -> int:
    """How many restarts run side by side, for about the cost of one."""
    return LANES[path()]


def anneal(problem: Problem, starts: Array, seeds: Seeds, schedule: Schedule) -> Array:
    """The best W of each restart, which depends on its own start and seed alone.

    Starts must be valid for the problem. One that no trial improves comes back unchanged.
    Short schedules get much further with `acceptance` near 0.25 than with the paper's 0.5:
    against the floor not even tiny steps pass half the time, so the step sizes collapse.
    """
    check_schedule(schedule)
    # Steps then adapt within a small part of any epoch, and hardly jitter in a long one.
    gain = min(MAX_GAIN, 1 / math.sqrt(schedule.epoch_trials))
    return _run(problem, starts, seeds, schedule, gain)[0]


def sample(problem: Problem, starts: Array, seeds: Seeds, schedule: Schedule) -> Array:
    """The last W of each restart, with the step sizes held at `step_start`.

    At fixed T, one long epoch with no greedy finish draws valid W from exp(-κF).
    """
    check_schedule(schedule)
    return _run(problem, starts, seeds, schedule, gain=0.0)[1]


def stable(weights: Array, floor: float) -> NDArray[np.bool_]:
    """For each W of a stack, whether a trial would count it as above the floor."""
    return _kernel.judge(path(), np.ascontiguousarray(weights, dtype=np.float64), floor)[0]


def _run(
    problem: Problem, starts: Array, seeds: Seeds, schedule: Schedule, gain: float
) -> tuple[Array, Array, Array]:
    starts = np.ascontiguousarray(starts, dtype=np.float64)
    seeds = np.ascontiguousarray(seeds, dtype=np.uint64)
    return _kernel.anneal(path(), problem, starts, seeds, schedule, epochs(schedule), gain)


def epochs(schedule: Schedule) -> int:
    """How many values κ takes, from `kappa_start` up to at most `kappa_end`."""
    span = math.log(schedule.kappa_end) - math.log(schedule.kappa_start)
    return 1 + math.floor(span / math.log(schedule.kappa_factor) + EPOCH_ROUNDING)


def trials(schedule: Schedule) -> int:
    """The length of one restart."""
    return epochs(schedule) * schedule.epoch_trials + schedule.greedy_trials


def check_schedule(schedule: Schedule) -> None:
    """Raise InputError, naming the constant, unless the kernel can follow this schedule."""
    s = schedule
    rules = (
        ("kappa_start", 0 < s.kappa_start < math.inf, "a finite number above 0"),
        ("kappa_end", s.kappa_start <= s.kappa_end < math.inf, "finite and at least kappa_start"),
        ("kappa_factor", 1 < s.kappa_factor < math.inf, "a finite number above 1"),
        ("epoch_trials", _is_count(s.epoch_trials, 1), "a whole number from 1 to 1e15"),
        ("greedy_trials", _is_count(s.greedy_trials, 0), "a whole number from 0 to 1e15"),
        ("single_share", 0 <= s.single_share <= 1, "from 0 to 1"),
        ("acceptance", 0 < s.acceptance < 1, "above 0 and below 1"),
        ("step_min", 0 < s.step_min < math.inf, "a finite number above 0"),
        ("step_start", s.step_min <= s.step_start < math.inf, "finite and at least step_min"),
        ("step_reset", s.step_min <= s.step_reset < math.inf, "finite and at least step_min"),
    )
    for name, holds, wanted in rules:
        if not holds:
            raise InputError(f"{name} must be {wanted}, not {getattr(schedule, name)}")
    if trials(schedule) > MAX_TRIALS:
        raise InputError(
            f"the schedule has {trials(schedule):.3g} trials a restart, more than {MAX_TRIALS:.0e};"
            " raise kappa_factor or lower epoch_trials"
        )


def _is_count(value: int, least: int) -> bool:
    return isinstance(value, int | np.integer) and least <= value <= MAX_TRIALS
