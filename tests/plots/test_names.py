from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from toy_results import crowded, layered

from lpcsweep.plots.colours import PHASE_COLOURS, own_colour, phase_colours
from lpcsweep.plots.names import gloss, phase_label
from lpcsweep.results.regions import in_order

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(VISION[vision] @ linear, 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_distance(colours, vision):
    return min(np.linalg.norm(lab(a, vision) - lab(b, vision)) for a, b in combinations(colours, 2))


@pytest.mark.parametrize("vision", VISION)
def test_the_papers_phases_differ_in_colour_for_every_reader(vision):
    assert least_distance(map(own_colour, PHASE_COLOURS), vision) > 10


def test_that_measure_rejects_red_beside_green():
    assert least_distance(["#D62728", "#2CA02C"], "deuteranopia") < 10


def test_a_variant_and_each_count_of_pairs_get_their_own_shade():
    assert len({own_colour(f"gamma3{letter}") for letter in ("", "b", "c", "d")}) == 4
    colours = colours_of([f"5e-5i, {k} pairs on the floor" for k in range(1, 6)])
    assert len(set(colours)) == 5


def colours_of(phases):
    colours = phase_colours(layered(phases, np.geomspace(0.1, 1, len(phases) - 1)))
    return [colours[phase] for phase in phases]


@pytest.mark.parametrize("count", [30, 100])
def test_neighbours_in_a_crowded_plane_differ_clearly_for_every_reader(count):
    sheet = crowded(count)
    colours = phase_colours(sheet)
    assert all(colours[name] == PHASE_COLOURS[name] for name in ("alpha", "beta1", "beta2"))
    pairs = [
        (b.first, b.second) for b in sheet.boundaries if {b.first, b.second} - {*PHASE_COLOURS}
    ]
    for vision in VISION:
        least = min(least_distance([colours[a], colours[b]], vision) for a, b in pairs)
        assert least > (25 if vision == "normal" else 10)


def test_a_general_matrix_borrows_the_papers_colours_unless_their_owner_is_there_too():
    paper = [PHASE_COLOURS["beta1"], PHASE_COLOURS["alpha"]]
    assert colours_of(["ideal gas", "reciprocal"]) == paper
    gas, *others = colours_of(["ideal gas", "beta1", "alpha"])
    assert others == paper and least_distance([gas, paper[0]], "normal") > 25


def test_a_gloss_is_the_start_of_the_stored_description():
    stored = {"a": "ideal gas, cyclic: more", "b": "EI-balanced, more", "c": "as b, but more"}
    assert [gloss(name, stored) for name in "abcd"] == [
        "ideal gas, cyclic",
        *["EI-balanced"] * 2,
        "",
    ]


def test_the_papers_names_are_drawn_in_greek_and_descriptions_as_they_are():
    assert phase_label("alpha") == r"$\alpha$"
    assert phase_label("gamma3b") == r"$\gamma_\mathrm{3b}$"
    assert phase_label("5e-5i, 2 pairs on the floor") == "5e-5i, 2 pairs on the floor"


def test_phases_are_listed_in_the_papers_order_and_then_by_number():
    phases = ["alpha", "beta2", "gamma3", "gamma3b", "delta", "2e-10i", "10e-2i", "unresolved"]
    assert in_order(reversed(phases)) == phases
