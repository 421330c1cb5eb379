"""The search and the sweep under the absolute energy."""

import math

import numpy as np
import pytest
from absolute_support import KNOWN, RECORDING, keys_of, recorded, sparse_mixture

from lpcsweep import run_sweep, solve
from lpcsweep.energies.absolute.energy import Absolute
from lpcsweep.model.problem import Problem
from lpcsweep.search import point
from lpcsweep.settings import Settings

UNIFORM = {"energy": "absolute", "feature": "uniform"}


@pytest.mark.parametrize("known", KNOWN["points"], ids=lambda p: f"{p.get('N')}, T={p['T']}")
def test_the_best_known_value_is_met(known):
    found = solve(T=known["T"], workers=1, **keys_of(known))
    assert found.settled and found.F < known["F"] + 1e-6
    assert found.selectivity == pytest.approx(known.get("selectivity"), abs=1e-4)


@pytest.mark.parametrize("known", KNOWN["lines"], ids=lambda line: line["N"])
def test_a_line_has_its_two_jumps_and_no_other(known):
    levels = {"start": known["T_range"][0], "stop": known["T_range"][1], "num": 12}
    (sheet,) = run_sweep(keys_of(known) | {"T": levels}, workers=1)
    jumps = [t for t in sheet.transitions if t.kind != "continuous"]
    assert [t.T for t in jumps] == pytest.approx([t["T"] for t in known["jumps"]], abs=1e-5)
    names = [jumps[0].below, jumps[0].above, jumps[1].above]
    assert names == ["feature in 1 unit", "feature spread", "feature in 1 unit, slow"]


def test_the_gas_ends_where_that_of_the_squared_energy_does():
    levels = {"start": 0.55, "stop": 0.8, "num": 4}
    (sheet,) = run_sweep({"energy": "absolute", "N": 5, "c": 0.6, "T": levels}, workers=1)
    (end,) = sheet.transitions
    top = 2 * (math.sqrt(3.4) + 4 * math.sqrt(0.4)) ** 2 / 25
    assert end.T == pytest.approx(math.sqrt(top / math.pi), abs=1e-5)
    assert (end.kind, end.below, end.above) == ("continuous", "ideal gas", "symmetric")


def test_a_plane_may_begin_at_white_noise():
    (sheet,) = run_sweep(UNIFORM | {"N": 3, "c": [0, 0.4, 0.9], "T": [0.6, 1, 1.3]}, workers=1)
    names = sheet.phase_names(sheet.points["phase"])
    assert names[0, 0] == "ideal gas" and set(names[:, 1:].flat) == {"feature spread"}
    assert np.isfinite(sheet.points["bound"]).all(axis=1).tolist() == [True, False, False]


def test_the_order_and_signs_of_the_units_change_nothing():
    first, second = (
        solve(c=0.95, T=1.8, energy="absolute", feature=direction, workers=1)
        for direction in ([1, -2, 0.5, 3, 1.5], [-3, 1, 2, 1.5, 0.5])
    )
    assert (first.F, first.selectivity) == pytest.approx((second.F, second.selectivity), abs=1e-7)


def test_a_fixed_entropy_gives_the_same_network():
    warm = solve(5, 0.99, 0.85, **UNIFORM)
    held = solve(5, 0.99, S=warm.S, **UNIFORM)
    assert (held.E, held.T) == pytest.approx((warm.E, 0.85), abs=1e-7)


@pytest.mark.parametrize("rules", [{"nonnegative": True}, {"excitatory": [1]}, {"floor": 0.5}])
def test_rules_and_the_floor_hold_and_cost_something(rules):
    keys = {"energy": "absolute", "samples": RECORDING, "T": 0.3, "effort": 0.3, "workers": 1}
    free, ruled = solve(**keys), solve(**keys, **rules)
    assert ruled.converged and ruled.F > free.F + 1e-5
    assert ruled.eigenvalues.real.min() > rules.get("floor", 1e-5) - 1e-8
    if "floor" not in rules:
        signs = np.where(np.arange(1, 6) == rules.get("excitatory", [0]), -1, 1)
        assert (ruled.W * signs >= 0).all()


def test_cooling_and_warming_overshoot_the_jump():
    levels = {"start": 1.5, "stop": 2.1, "num": 7}
    keys = UNIFORM | {"N": 5, "c": 0.99, "T": levels, "hysteresis": True}
    (sheet,) = run_sweep(keys, workers=1)
    lag = sheet.cooling["S"][0] - sheet.warming["S"][0]
    assert lag.max() > 1 and lag.min() > -1e-6


def test_screening_by_a_few_samples_finds_the_minimum_of_all():
    class Unscreened(Absolute):
        def sketch(self, rng):
            return None

    energy = recorded(sparse_mixture(900, 4))
    whole = Unscreened(energy.C, energy.dC, energy.signal, energy.share)
    assert energy.sketch(np.random.default_rng(0)).work < energy.work
    first, second = (point.search(Problem(each, 0.2), Settings())[0] for each in (energy, whole))
    assert first.objective == pytest.approx(second.objective, abs=1e-9)
