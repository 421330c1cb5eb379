"""How the crossings on a cell's rim are joined, where the regions around it share a description."""

from lpcsweep.phases.boundaries.cells import Cell, wire
from lpcsweep.phases.transitions.crossings import JUMP, Crossing

SQUARE = Cell(0.0, 1.0, 0.0, 1.0)


def jump(along_c, fixed, x, below, above):
    return Crossing(along_c, fixed, x, x, JUMP, "branch crossing", below, above, None, None)


def test_a_jump_between_like_phases_that_ends_on_another_makes_a_junction():
    stem = jump(True, 0.0, 0.5, "A", "A")
    right, left = (jump(False, c, 0.5, "A", "B") for c in (1.0, 0.0))
    wiring = wire(SQUARE, [[stem], [right], [], [left]], "A")
    assert wiring.consistent and not wiring.chords and len(wiring.loose) == 3
    assert sorted(phase for phase, _ in wiring.faces) == ["A", "A", "B"]


def test_the_far_edge_of_a_thin_band_passes_that_junction():
    stem = jump(True, 0.0, 0.5, "A", "A")
    right, left = (
        [jump(False, c, 0.5, "A", "B"), jump(False, c, 0.6, "B", "C")] for c in (1.0, 0.0)
    )
    wiring = wire(SQUARE, [[stem], right, [], left], "A")
    assert [(a.above, b.above) for a, b in wiring.chords] == [("C", "C")]
    assert len(wiring.loose) == 3


def test_a_jump_that_ends_in_nothing_stays_alone():
    stem = jump(True, 0.0, 0.5, "A", "A")
    assert wire(SQUARE, [[stem], [], [], []], "A").loose == [stem]
