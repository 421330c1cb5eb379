from dataclasses import replace

import numpy as np
import pytest
from toy_results import two_branches

from lpcsweep.results.tangents import common_tangents, energy_curve


@pytest.mark.parametrize("T", [0.1, 0.3, 1.7])
def test_the_common_tangent_of_two_known_branches_is_found_from_a_coarse_grid(T):
    (tangent,) = common_tangents(two_branches(offset=T, step=0.25), 0)
    assert pytest.approx(T, rel=1e-4) == tangent.T
    assert tangent.S_high == pytest.approx(np.log(T), abs=4e-3)
    assert tangent.S_low == pytest.approx(np.log(T) - 1, abs=4e-3)


def test_a_chord_that_runs_off_the_grid_is_no_common_tangent():
    # It would touch the upper branch at S = ln 4, past the grid's end at 1.
    assert common_tangents(two_branches(offset=4.0), 0) == []


def test_a_sagging_cubic_over_a_kink_is_no_common_tangent():
    sheet = two_branches(offset=0.3)
    S = sheet.grid.levels
    beyond = np.maximum(S + 1.3, 0)  # convex, with a curvature that jumps a hundredfold
    E, T = 0.01 * (S + 5) ** 2 + beyond**2, 0.02 * (S + 5) + 2 * beyond
    assert np.diff(energy_curve(S, E, T)[1], 2).min() < 0
    rows = np.arange(len(S))
    minima = {"line": 0 * rows, "branch": 0 * rows, "index": rows, "E": E, "T": T}
    points = sheet.points | {"E": E[None], "T": T[None]}
    assert common_tangents(replace(sheet, points=points, minima=minima, transitions=()), 0) == []


def test_interpolation_with_the_stored_slope_beats_straight_lines():
    S = np.linspace(-2, 0, 5)
    fine_S, fine_E = energy_curve(S, np.exp(S), np.exp(S))
    assert np.abs(fine_E - np.exp(fine_S)).max() < 2e-4
    assert np.abs(np.interp(fine_S, S, np.exp(S)) - np.exp(fine_S)).max() > 2e-2


def test_a_tangent_that_rests_on_the_end_of_a_branch_is_unresolved():
    sheet = two_branches(offset=0.3)
    assert common_tangents(sheet, 0)[0].resolved
    # The lower branch is cut off before S = ln 0.3 - 1, where the tangent would touch it.
    kept = (sheet.minima["branch"] == 0) | (sheet.minima["S"] < -2.4)
    minima = {name: column[kept] for name, column in sheet.minima.items()}
    (tangent,) = common_tangents(replace(sheet, minima=minima), 0)
    assert not tangent.resolved
