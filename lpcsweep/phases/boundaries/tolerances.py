"""The tolerances of tracing boundaries. Lengths are in finest cells, and heights in ln T or S."""

FINEST_C, FINEST_HEIGHT = 1e-4, 5e-4  # a junction is closed in on until its cell is this small
CROWDED = 0.25  # ... or this much of that, while more than three boundaries cross its rim
RESOLUTION = 4  # junctions this close are reported as one
THINNEST = 2  # a phase that is nowhere thicker is left out
# A jump that fades towards a junction reads as a kink over a stretch, so junctions that a kink
# joins are one from further apart.
KINK_RESOLUTION = 16
LONGEST_LEAD = 100  # a jump that is lost in rounding is led this far at most to the edge of a gas

# How far a chord may be from its curve: in height, or in c where the curve is that steep.
SAG, STEEP_SAG = 4, 0.2
BLIND_CHORD = 128  # the longest where no tangent is known
DRIFT = 0.02  # a jump is sought this far beside its tangent, as a share of the way along it
FAINT = 1e-3  # a step in the slopes of S that is too small a share of them to give a tangent
SMALLEST_ISLAND = 16  # a rival that touches no rim is not sought in a cell smaller than this

# Searches on boundaries add up within this distance in c and in height: for inputs that any
# relabelling leaves alone, and for others, whose many basins win in smaller regions.
EVEN_REACH, REACH = (0.05, 0.25), (0.03, 0.2)
FEW_REACH = (0.1, 0.5)  # up to six such units with free weights have about ten basins in all
