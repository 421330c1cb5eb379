"""A diagram without the kinks of one cause."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from command_support import Program
from toy_results import blank_points, crowded, layered, results_of

import lpcsweep
from lpcsweep.results import Boundary, Patch, SpecialPoint
from lpcsweep.results.hdf.store import write_results
from lpcsweep.results.hiding import without_kinks

JUMP, ZERO = ("discontinuous", "branch crossing"), ("continuous", "zero weight")
FLOOR = ("continuous", "floor")
ONE, TWO = "2e-3i, 1 zero weight", "2e-3i, 2 zero weights"
# From the bottom. ONE comes twice, on both sides of the jump.
LAYERS = layered(
    (ONE, TWO, "2e-3i, 3 zero weights", ONE), (0.1, 0.2, 0.3), causes=[ZERO, JUMP, ZERO]
)


def stacked():
    names = list(LAYERS.phases)
    phase = np.where(LAYERS.points["phase"] == 3, names.index(ONE), LAYERS.points["phase"])
    return replace(LAYERS, points=LAYERS.points | {"phase": phase}, special_points=())


@pytest.mark.parametrize("plane", [True, False])
def test_regions_are_joined_by_where_they_lie_and_not_by_their_names(plane):
    sheet = stacked() if plane else replace(stacked(), patches=(), boundaries=())
    hidden = without_kinks(sheet, ["zero weight"])
    assert [t.kind for t in hidden.transitions] == ["discontinuous"] * 9
    names = hidden.phase_names(hidden.points["phase"])
    for line, t in zip(names, hidden.transitions, strict=True):
        assert {t.above, t.below} == {"2e-3i", "2e-3i (b)"}
        assert line.tolist() == np.where(sheet.grid.levels > t.T, t.above, t.below).tolist()
    assert [(b.kind, b.cause) for b in hidden.boundaries] == [JUMP] * plane
    assert len({patch.phase for patch in hidden.patches}) == 2 * plane
    assert without_kinks(sheet, ["floor"]) is sheet


def tee(right):
    """A line along T = 1, on which a zero-weight kink ends from below at c = 0.5."""

    def line(kind, first, second, points, flags):
        return Boundary(*kind, first, second, np.array(points), all(flags), np.array(flags))

    def box(name, left, right, low, high):
        return Patch(name, np.array([[left, low], [right, low], [right, high], [left, high]]))

    points = blank_points(LAYERS.grid)
    points["phase"][:] = np.where(LAYERS.grid.levels > 1, 2, LAYERS.grid.c[:, None] > 0.5)
    return replace(
        LAYERS,
        points=points,
        phases={name: name for name in (ONE, TWO, "ideal gas")},
        transitions=(),
        patches=(
            box(ONE, 0.1, 0.5, 0.02, 1),
            box(TWO, 0.5, 0.9, 0.02, 1),
            box("ideal gas", 0.1, 0.9, 1, 2),
        ),
        boundaries=(
            line(JUMP, ONE, "ideal gas", [[0.1, 1], [0.5, 1]], [True, True]),
            line(right, "ideal gas", TWO, [[0.9, 1], [0.7, 1], [0.5, 1]], [False, True, True]),
            line(ZERO, ONE, TWO, [[0.5, 0.02], [0.5, 1]], [True, True]),
        ),
        special_points=(SpecialPoint(0.5, 1, "end", f"{ONE} | {TWO} | ideal gas", 0, 0),),
    )


def test_a_boundary_that_a_kink_cut_is_whole_again():
    hidden = without_kinks(tee(JUMP), ["zero weight"])
    (boundary,) = hidden.boundaries
    assert boundary.points[:, 0].tolist() == [0.1, 0.5, 0.7, 0.9]
    assert boundary.vertex_settled.tolist() == [True, True, True, False]
    assert boundary.settled is False and not hidden.special_points


def test_a_point_stays_where_the_boundary_changes_its_kind():
    hidden = without_kinks(tee(FLOOR), ["zero weight"])
    assert len(hidden.boundaries) == 2
    assert [point.phases for point in hidden.special_points] == ["2e-3i | ideal gas"]
    assert "2e-3i or ideal gas" in without_kinks(tee(FLOOR), ["zero weight", "floor"]).phases


def test_a_crowded_plane_keeps_every_jump():
    sheet = crowded(300)
    hidden = without_kinks(sheet, ["zero weight"])

    def length(boundaries):
        jumps = (b.points for b in boundaries if b.kind == JUMP[0])
        return sum(np.linalg.norm(np.diff(points, axis=0), axis=1).sum() for points in jumps)

    assert length(hidden.boundaries) == pytest.approx(length(sheet.boundaries))
    assert {b.kind for b in hidden.boundaries} == {JUMP[0]}
    assert not any("zero" in name for name in hidden.phases)


def test_every_output_hides_alike(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = Program(capsys)
    write_results(tmp_path / "r.h5", results_of(stacked()))
    report = program.json("diagram r.h5 --hide zero-weight --csv t.csv --grid-csv g.csv")
    names = {phase["name"] for phase in report["phases"]}
    assert names == {"2e-3i", "2e-3i (b)"} and report["hidden"] == ["zero weight"]
    for file, column in ("t.csv", "above"), ("g.csv", "phase"):
        assert {
            row[column] for row in csv.DictReader((tmp_path / file).read_text().splitlines())
        } <= names
    assert "zero weight" not in program("diagram r.h5 --hide zero-weight --csv t.csv").out
    assert "hide one of zero-weight" in program.refusal("diagram r.h5 --hide jump")
    ax = lpcsweep.plot("r.h5", hide="zero-weight").axes[0]
    assert len(ax.lines) == 1 and "zero-weight kinks hidden" in ax.get_title()
