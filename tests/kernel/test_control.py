"""Schedules, step sizes, the choice of path, and signals."""

import math
import signal
from dataclasses import replace

import numpy as np
import pytest

from lpcsweep import _kernel
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.errors import InputError
from lpcsweep.model.correlation import uniform_correlation
from lpcsweep.model.problem import Problem
from lpcsweep.search import metropolis
from lpcsweep.settings import Schedule

AT_REST = Problem(Squared(np.eye(3)), 2.5)  # W = 0 is its minimum


def last_steps(schedule, gain):
    starts, seeds = np.zeros((64, 3, 3)), np.arange(64, dtype=np.uint64)
    epochs = metropolis.epochs(schedule)
    return _kernel.anneal(metropolis.path(), AT_REST, starts, seeds, schedule, epochs, gain)[2][
        :, :2
    ]


def test_the_default_schedule_is_as_long_as_the_papers():
    assert metropolis.epochs(Schedule()) == 1389
    assert metropolis.trials(Schedule()) == 139_900_000


def test_kappa_end_is_reached_despite_rounding():
    assert metropolis.epochs(Schedule(1e2, 1e8, 1e6 ** (1 / 19))) == 20
    assert metropolis.epochs(Schedule(5.0, 5.0)) == 1


def test_step_sizes_follow_the_width_of_the_well(each_path):
    def typical(kappa_end, **changes):
        schedule = Schedule(1e3, kappa_end, 10.0, 2000, 0, **changes)
        return np.median(last_steps(schedule, 0.05), axis=0)

    assert typical(1e4) / typical(1e6) == pytest.approx(10, rel=0.15)
    assert typical(1e4, step_start=1e-4) == pytest.approx(typical(1e4), rel=0.15)
    assert (typical(1e4, acceptance=0.2) > 1.5 * typical(1e4)).all()


def test_a_step_size_stops_at_its_bound_and_restarts_the_next_epoch(each_path):
    # At the minimum and with next to no noise, every trial fails.
    stuck = Schedule(1e30, 1e30, epoch_trials=1000, greedy_trials=0, step_min=1e-5, step_reset=3e-3)
    assert (last_steps(stuck, 0.2) == 1e-5).all()
    one_trial_later = last_steps(replace(stuck, greedy_trials=1), 0.2)
    assert np.unique(one_trial_later) == pytest.approx([3e-3 * math.exp(-0.1), 3e-3])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("kappa_start", 0.0),
        ("kappa_start", math.nan),
        ("kappa_end", 1.0),
        ("kappa_end", math.inf),
        ("kappa_factor", 1.0),
        ("kappa_factor", 1 + 1e-14),
        ("epoch_trials", 0),
        ("epoch_trials", 2.5),
        ("greedy_trials", -1),
        ("greedy_trials", 10**30),
        ("single_share", 1.5),
        ("acceptance", 1.0),
        ("step_start", 1e-9),
        ("step_min", 0.0),
        ("step_reset", 1e-9),
    ],
)
def test_a_bad_constant_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        metropolis.anneal(AT_REST, np.zeros((1, 3, 3)), [1], Schedule(**{name: value}))


@pytest.mark.parametrize(("shape", "seeds"), [((1, 4, 4), [1]), ((1, 3, 2), [1]), ((2, 3, 3), [1])])
def test_arrays_that_do_not_fit_are_refused(shape, seeds):
    with pytest.raises(ValueError, match="size|square"):
        metropolis.anneal(AT_REST, np.zeros(shape), seeds, Schedule())


def test_no_starts_give_no_results():
    assert metropolis.anneal(AT_REST, np.zeros((0, 3, 3)), [], Schedule()).shape == (0, 3, 3)


def test_the_environment_chooses_the_path(each_path):
    assert metropolis.path() == each_path
    assert metropolis.lanes() == {"avx512": 8, "avx2": 4, "generic": 2}[each_path]


def test_the_widest_path_is_the_default(choose_path):
    choose_path("")
    assert metropolis.lanes() == max(metropolis.LANES.values())


def test_a_path_that_cannot_run_is_refused_with_those_that_can(choose_path):
    choose_path("neon")
    with pytest.raises(InputError, match="LPCSWEEP_KERNEL.*generic.*'neon'"):
        metropolis.path()


@pytest.mark.parametrize("n", [2, 64])
def test_what_a_signal_handler_raises_ends_an_endless_anneal(each_path, n):
    endless = Schedule(epoch_trials=10**11)
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            problem = Problem(Squared(uniform_correlation(n, 0.8)), 0.1)
            metropolis.anneal(problem, np.zeros((20, n, n)), np.arange(20), endless)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
