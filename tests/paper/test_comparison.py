import math

from figures.comparison import Comparison, Departure, last_digit, table


def test_a_tolerance_follows_the_printed_digits():
    assert [last_digit(value) for value in (3.903, 0.09505, -8.36)] == [1e-3, 1e-5, 1e-2]


def test_a_value_that_is_out_or_was_not_found_fails():
    rows = [Comparison("E", 1.0, ours, 0.01) for ours in (1.005, 0.98, math.nan)]
    assert [row.holds for row in rows] == [True, False, False]
    assert table(rows).count("FAILS") == 2


def test_a_misprint_is_shown_with_its_reason_and_does_not_excuse_a_wrong_value():
    misprint = Departure("misprint", "0.57", "Two digits are swapped.")
    right, wrong = (table([Comparison("E", 0.75, ours, 0.01, misprint)]) for ours in (0.75, 0.57))
    assert "0.57 -> 0.75" in right and "Two digits are swapped." in right
    assert "FAILS" not in right and "FAILS" in wrong
