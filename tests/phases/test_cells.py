"""How the crossings on a cell's rim are joined, where the regions around it share a description."""

from lpcsweep.phases.boundaries.cells import Cell, gates_of, link
from lpcsweep.phases.transitions.crossings import JUMP, Crossing

SQUARE = Cell(0.0, 1.0, 0.0, 1.0)


def jump(along_c, fixed, x, below, above):
    return Crossing(along_c, fixed, x, x, JUMP, "branch crossing", below, above, None, None)


def linked(*sides, misfit=lambda a, b, loose: 0):
    return link(SQUARE, gates_of(sides), misfit)


def test_a_jump_between_like_phases_that_ends_on_another_makes_a_junction():
    stem = jump(True, 0.0, 0.5, "A", "A")
    right, left = (jump(False, c, 0.5, "A", "B") for c in (1.0, 0.0))
    linking = linked([stem], [right], [], [left])
    assert linking.consistent and not linking.chords and len(linking.loose) == 3
    assert sorted(face.gate.keys[1] for face in linking.faces) == ["A", "A", "B"]


def test_the_far_edge_of_a_thin_band_passes_that_junction():
    stem = jump(True, 0.0, 0.5, "A", "A")
    right, left = (
        [jump(False, c, 0.5, "A", "B"), jump(False, c, 0.6, "B", "C")] for c in (1.0, 0.0)
    )
    linking = linked([stem], right, [], left)
    assert [(a.crossing.above, b.crossing.above) for a, b in linking.chords] == [("C", "C")]
    assert len(linking.loose) == 3


def test_a_jump_that_ends_in_nothing_stays_alone():
    stem = jump(True, 0.0, 0.5, "A", "A")
    assert [gate.crossing for gate in linked([stem], [], [], []).loose] == [stem]


def test_like_crossings_of_different_branches_are_not_joined():
    right, left = ([jump(False, c, 0.5, "A", "A")] for c in (1.0, 0.0))
    assert len(linked([], right, [], left).chords) == 1
    assert len(linked([], right, [], left, misfit=lambda *_: None).loose) == 2
