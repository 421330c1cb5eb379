"""The tolerances of the search at one point. Those of the polish are in its own tolerances.hpp.

Objectives are relative to E, and distances to the size of I+W.
"""

# Two polishes of one minimum agree far better than these, even beside a kink: in the objective,
# and in S and the fingerprint.
SAME_OBJECTIVE, SAME_STATE = 1e-9, 2e-6
TIE = 1e-13  # objectives this close differ by rounding alone
SAME_WEIGHT = 1e-5  # beside the largest weight; well above what two polishes differ by
SKETCH_ERROR = 7e-3  # how far a sketch of the energy misjudges one minimum against others
FAR, NEAR = 0.5, 0.15  # the longest step of a polish from a cold start, and from a warm one
ONE_BASIN = 0.1  # an estimate this near to a minimum is taken to end there

PROVED = 1e-10  # F meets a bound if it is above it by less; a hundred times the rounding
UNSOUND = 1e-7  # of E + |F|: no rounding lifts a bound so far above F, even at a condition of 1e8

ON_FLOOR = 1e-8  # the slack promised for reported networks
FLOOR_SLACK = 1e-9  # what the last check allows: a tenth of that
COSTLY = 1e-4  # where that check fails, a repair that costs more gives another minimum

# A relative gradient. Weights rounded to six digits stay under it, and F is good to its square.
STATIONARY = 1e-5
AT_MINIMUM = 1e-4  # a polish moves such weights, or a lifted Jordan block, by under this
DETUNED, DETUNED_GAIN = 0.1, 1e-6  # a detuned one moves further, for a gain that is far smaller

FLAT = 1e-8  # relative curvature: families give under 1e-10, soft modes far more
IN_PLACE = 1e-3  # a flat direction that moves W by less only turns the Schur basis
PROBE = 0.02  # the kick that tells a family from a minimum with a flat bottom
# The share of that kick that a polish leaves in place: at most, and at least along a family.
RETURNS, STAYS = 0.15, 0.5

EVEN_TOTALS = 0.03  # totals this close are equal even unpolished; other states differ by order one
