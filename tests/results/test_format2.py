"""A file of format 2 must stay readable. Keep format2.h5 as it is.

It holds `unsure()` of toy_results as a blend under wiring rules, with E, S and F computed from W.
"""

from pathlib import Path

import numpy as np
import pytest
from toy_results import unsure

from lpcsweep.model.wiring import Wiring
from lpcsweep.results.hdf.store import read_attributes, read_results

FILE = Path(__file__).parents[1] / "data" / "format2.h5"


@pytest.fixture(scope="module")
def results():
    return read_results(FILE)


def test_its_settings_are_read(results):
    settings = results.config.settings
    assert read_attributes(FILE)["format_version"] == 2
    assert (settings.seed, settings.effort) == (7, 2.5)
    assert settings.wiring == Wiring.of(False, [1], 1 - np.eye(3, k=2), np.eye(3, k=1))
    assert settings.wiring.allows(results[3].points["W"])


def test_its_energy_follows_from_its_weights_and_its_blend(results):
    grid, points = results[3].grid, results[3].points
    assert (grid.names, grid.units, grid.matrices) == (("areas.csv",), ("V1", "V2", "LGN"), None)
    G = np.linalg.inv(np.eye(3) + points["W"])
    C = np.array([(1 - c) * np.diag(np.diag(grid.blend)) + c * grid.blend for c in grid.c])
    np.testing.assert_allclose(points["E"], np.einsum("ctij,cjk,ctik->ct", G, C, G), rtol=1e-12)


def test_it_says_what_is_settled(results):
    sheet, expected = results[3], unsure()
    for name in ("proved", "settled", "dimension", "description"):
        np.testing.assert_array_equal(sheet.points[name], expected.points[name])
    np.testing.assert_allclose(
        sheet.points["F"] - sheet.points["bound"], (1 - sheet.points["proved"]) / 4, atol=1e-12
    )
    assert [t.settled for t in sheet.transitions] == [False] * 3 + [True] * 15
    assert [b.settled for b in sheet.boundaries] == [False, True]
