from functools import cache

import numpy as np
import pytest
from witness import HETEROGENEOUS, factors, log_grid

import lpcsweep
from lpcsweep.energies.squared.energy import Squared
from lpcsweep.energies.squared.top import ideal_gas_top

C = np.array(HETEROGENEOUS["matrices"]["strong6"])[:5, :5]


@cache
def line(seed, count=12, **options):
    config = {"correlation": C, "T": log_grid(0.04, 2, count), "seed": seed}
    return lpcsweep.run_sweep(config | options)[5]


def test_a_second_seed_on_another_grid_confirms_every_transition():
    first, second = line(1), line(2, 7)
    assert {t.kind for t in first.transitions} == {"continuous", "discontinuous"}
    assert [t.kind for t in first.transitions] == [t.kind for t in second.transitions]
    for a, b in zip(first.transitions, second.transitions, strict=True):
        assert a.T == pytest.approx(b.T, rel=1e-5) and a.settled is b.settled is True
    assert first.points["settled"].all()


def test_a_name_changes_at_a_transition_and_nowhere_else():
    sheet = line(1)
    ends = [t.T for t in sheet.transitions]
    names = [sheet.transitions[0].below, *(t.above for t in sheet.transitions)]
    assert [t.below for t in sheet.transitions] == names[:-1]
    assert [list(sheet.phases)[k] for k in sheet.points["phase"][0]] == [
        names[k] for k in np.searchsorted(ends, sheet.grid.levels)
    ]
    assert names[-2:] == ["ideal gas", "reciprocal"]
    assert ends[-1] == pytest.approx(ideal_gas_top(Squared(C)).T, rel=1e-6)


@pytest.mark.parametrize(("n", "seed", "proved"), [(24, 0, True), (22, 2, False)])
def test_a_gas_of_many_units_ends_at_one_kink_where_stability_puts_its_top(n, seed, proved):
    C = factors(n, seed, common=0.7)
    top = ideal_gas_top(Squared(C))
    sheet = lpcsweep.run_sweep({"correlation": C, "T": [0.99 * top.T, 1.13 * top.T]})[n]
    (kink,) = sheet.transitions
    assert (kink.kind, kink.below, kink.above) == ("continuous", "ideal gas", "reciprocal")
    assert top.proved is proved and kink.T == pytest.approx(top.T, rel=1e-5)


def test_a_unit_that_tips_changes_the_description_and_not_the_phase():
    # The third unit's weight onto the second turns negative as the first explains their link.
    inputs = np.array([[1, 0.7, 0.5, 0], [0.7, 1, 0.2, 0], [0.5, 0.2, 1, -0.1], [0, 0, -0.1, 1]])
    grid = {"correlation": inputs, "c": [0.3, 0.6, 1], "T": [2.1, 2.3]}
    sheet = lpcsweep.run_sweep(grid, workers=1)[4]
    assert len(set(sheet.points["description"].ravel())) > 1
    assert {patch.phase for patch in sheet.patches} == {"reciprocal"} and not sheet.boundaries


def test_what_rests_on_too_few_searches_is_marked():
    sheet = line(1, 7, effort=0.02)
    open_ = sheet.points["proved"][0] == 0
    assert open_.any() and not sheet.points["settled"][0, open_].any()
    *below, top = sheet.transitions
    assert top.settled is True and below and all(t.settled is False for t in below)


def test_a_sweep_reports_the_same_member_of_a_gas_as_anneal():
    sheet = line(2, 7)
    (k, *_) = np.flatnonzero(sheet.points["phase"][0] == list(sheet.phases).index("ideal gas"))
    alone = lpcsweep.solve(correlation=C, T=sheet.grid.levels[k])
    assert sheet.points["W"][0, k] == pytest.approx(alone.W, abs=1e-9)
    assert sheet.points["dimension"][0, k] == alone.dimension == 5
