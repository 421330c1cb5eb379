"""The tolerances of detecting, locating and classifying. Spans are in ln T, S or c."""

# χ may change by this share across an interval, and the trapezium rule on it may miss the change
# of S by that one, before the interval is halved. A kink keeps both up however far it is halved.
CHI_STEP, CHI_DEFECT = 0.05, 1e-3
SIMPSON_DEFECT = 1e-4  # the same for Simpson's rule; smaller, as its intervals are longer
SMOOTH_SPAN = 1e-4  # under this span a defect in S must exceed STILL, or rounding would pass
ONE_BRANCH = 20  # along one branch, the separation is less than so many times the span
MOST_DOUBT = 0.15  # a share of the interval; with a place less sure, halving is as good
STRAIGHT = 0.06  # χ changes by about this share over a unit of ln T
DIP_SPAN = 1e-5  # a phase thinner than this is not sought between two places that agree

BRACKET = 2e-7  # the span of a finished bracket
NARROWEST = 1e-10  # ... or of one across which the state still moves, until that is explained
STILL = 2e-5  # a separation under this across a bracket is no jump
STILL_WEIGHTS = 1e-4  # and nor is a step in W under this, however steep the values are there
WEAKEST_JUMP = 2e-4  # otherwise a separation over this across the narrowest bracket is one
ONE_NETWORK = 0.02  # two networks this close, beside the size of I+W, are told by their values
DEGENERATE = 1e-9  # a separation this small, at one place, is that of a family or a symmetry
# The counts that make up a structure change at slightly different places around one kink. Changes
# within ONE_KINK are one, and so are those within SLIVER if either leaves χ as it was.
ONE_KINK, SLIVER, SAME_CHI = 1e-5, 3e-4, 5e-4
OUTSIDE = 2e-3  # so far past the end of a gas, what follows it is clearly higher than a gas
POOLED = 0.04  # searches at transitions this close meet the same basins, and add up
TIED = 1e-6  # a share of E; within a bracket, the two branches of a jump are closer than this

# At c = 0 units may flip their signs, so several branches tie and cross exactly there. They part
# so slowly that within this distance their structure cannot be told, and nothing is located.
UNCORRELATED = 4e-3

# From the grid alone: a change of S that the two slopes miss by this share is a jump, since
# curvature accounts for less; and the noise in the S of an unpolished network.
UNEXPLAINED, ANNEALING_NOISE = 0.15, 5e-3

TOP_BRACKET = 2e-5  # around the top of a large ideal gas; F leaves its bound as the square of this
