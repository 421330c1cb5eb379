"""The tolerances of linking transitions into boundaries. Heights are in ln T or S."""

FINEST_C, FINEST_HEIGHT = 4e-4, 2e-3  # cells stop dividing here; it bounds special points' errors
LARGE_C, LARGE_HEIGHT = 0.025, 0.06  # in a larger cell, the rim's minima may not reach the middle
# As shares of the whole picture: the longest chord, and how far one may be from its curve.
LONGEST_CHORD, SAG = 1 / 16, 5e-4
# Beside a point where kinks meet, phases are thinner than the tolerances that tell them apart.
# What lies within so many finest cells is therefore one point, with an error to match.
REACH = 2
# A jump that fades out towards such a point reads as a kink over a longer stretch than that.
KINK_REACH = 10
