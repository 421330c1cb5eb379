"""The tolerances of completing and threading the minima."""

# Points this close in c and in ln T share most basins, so their searches add up.
NEAR_C, NEAR_HEIGHT = 0.05, 0.25
WIDER = 2.5  # a narrow basin is sought once within so many times that reach
# Neighbours whose best networks are this close, beside the size of I+W, lie on one branch.
AKIN = 0.25
# F may lie this share of E above a neighbour's tangent: rounding, or the paper's annealing noise.
POLISHED_SLACK, ANNEALED_SLACK = 1e-9, 2e-4
# From one point to the next on a branch, the trapezium rule misses the rise of S, and the bend of
# F, by less than this share.
FORETOLD = 0.02
END_HALVINGS = 7  # the end of a branch is placed to about 1% of a grid interval
END_STEPS = 15  # a polish that takes more has fallen off the branch
STRIDE = 0.01  # the longest step of hysteresis in ln T or S, so that it is slow on any grid
