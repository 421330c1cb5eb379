"""A file of format 3 must stay readable. Keep format3.h5, the sweep of format3.yaml, as it is."""

from pathlib import Path

import numpy as np

import lpcsweep
from lpcsweep.results.hdf.store import read_attributes

FILE = Path(__file__).parents[1] / "data" / "format3.h5"


def test_its_energy_follows_from_its_weights_and_its_feature():
    attributes, sheet = read_attributes(FILE), lpcsweep.load(FILE)[3]
    assert (attributes["format_version"], attributes["energy"]) == (3, "absolute")
    for line, W in enumerate(sheet.points["W"]):
        np.testing.assert_allclose(
            sheet.grid.energy(line).value(np.linalg.inv(np.eye(3) + W)), sheet.points["E"][line]
        )


def test_it_has_steps_in_w_and_settled_stretches():
    sheet = lpcsweep.load(FILE)[3]
    assert sheet.transitions and all(t.dW > 0.01 for t in sheet.transitions)
    assert sheet.boundaries and all(b.vertex_settled.all() for b in sheet.boundaries)
