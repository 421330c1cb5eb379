"""A real file of format 1, written by `lpcsweep sweep format1.yaml`, must stay readable."""

from pathlib import Path

import numpy as np
import pytest

from lpcsweep.inputs.config.load import load_config
from lpcsweep.results.hdf.store import read_results, write_results

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def results():
    return read_results(DATA / "format1.h5")


def energy_and_entropy(W, c):
    c = np.asarray(c)[..., None, None]
    G = np.linalg.inv(np.eye(2) + W)
    return np.einsum("...ij,...jk,...ik", G, c + (1 - c) * np.eye(2), G), np.log(np.linalg.det(G))


def assert_values_follow_from_the_weights(columns, c, T):
    E, S = energy_and_entropy(columns["W"], c)
    for name, expected in {"E": E, "S": S, "F": E - T * S}.items():
        np.testing.assert_allclose(columns[name], expected, atol=1e-12, equal_nan=False)


def test_the_stored_config_is_the_one_beside_the_file(results):
    config = load_config(DATA / "format1.yaml")
    stored = results.config
    assert (stored.text, stored.settings.seed, stored.branches) == (config.text, 7, 4)
    assert stored.settings.effort == 1 and stored.settings.wiring.free
    assert stored.hysteresis and stored.refine and results.complete
    np.testing.assert_array_equal(results[2].grid.c, config.grids[0].c)
    np.testing.assert_array_equal(results[2].grid.levels, config.grids[0].levels)


@pytest.mark.parametrize("part", ["points", "cooling", "warming"])
def test_values_on_the_grid_follow_from_the_stored_weights(results, part):
    grid = results[2].grid
    assert_values_follow_from_the_weights(getattr(results[2], part), grid.c[:, None], grid.levels)


def test_the_bound_is_the_ideal_gas_and_nothing_is_called_settled(results, tmp_path):
    write_results(tmp_path / "new.h5", results)
    for sheet in (results[2], read_results(tmp_path / "new.h5")[2]):
        c, T = sheet.grid.c[:, None], sheet.grid.levels
        bound = T * (1 - np.log(T / 2)) + T / 2 * np.log(1 - c**2)
        np.testing.assert_allclose(sheet.points["bound"], bound, atol=1e-12)
        assert not {"settled", "dimension", "description"} & set(sheet.points)
        assert {each.settled for each in sheet.transitions + sheet.boundaries} == {None}


def test_the_lowest_minimum_at_each_point_is_its_optimum(results):
    sheet = results[2]
    line, index = sheet.minima["line"], sheet.minima["index"]
    assert_values_follow_from_the_weights(
        sheet.minima, sheet.grid.c[line], sheet.grid.levels[index]
    )
    lowest = np.full(sheet.grid.shape, np.inf)
    np.minimum.at(lowest, (line, index), sheet.minima["F"])
    np.testing.assert_allclose(lowest, sheet.points["F"], atol=1e-12)
    assert set(sheet.minima["branch"]) == set(sheet.branches["branch"])


def test_both_sides_of_each_transition_tie_in_free_energy(results):
    assert {each.kind for each in results[2].transitions} == {"continuous", "discontinuous"}
    for each in results[2].transitions:
        E, S = energy_and_entropy(np.stack([each.W_above, each.W_below]), each.c)
        assert E[0] - E[1] == pytest.approx(each.T * (S[0] - S[1]), abs=1e-5)
        if each.kind == "discontinuous":
            assert each.dE == pytest.approx(E[0] - E[1], abs=1e-5)
        assert {each.above, each.below} <= set(results[2].phases)


def test_the_continuous_boundary_follows_its_formula_to_the_tricritical_point(results):
    curves = [each.points for each in results[2].boundaries if each.kind == "continuous"]
    c, T = np.concatenate(curves).T
    np.testing.assert_allclose(T, (2 - 5 * c**2 / 2) / (1 - c**2 / 4) ** 2, atol=1e-3)
    (point,) = (each for each in results[2].special_points if each.kind == "tricritical")
    assert (point.c, point.level) == pytest.approx((2 / 3, 9 / 8), abs=3e-3)


def test_the_patches_tile_the_plane(results):
    sheet = results[2]
    corners = [patch.points.T for patch in sheet.patches]
    area = sum(x @ np.roll(y, -1) - y @ np.roll(x, -1) for x, y in corners) / 2
    assert area == pytest.approx(np.ptp(sheet.grid.c) * np.ptp(sheet.grid.levels))
