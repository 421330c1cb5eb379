"""Where the paper's values are known not to hold, and what is expected in their place."""

from figures.comparison import Departure

_OWN_MATRIX = "The paper's own matrix gives the corrected value."
_OWN_FORMULA = "The paper's own formula for T_rb gives the corrected value."
_LOCATED = (
    "Located by exact minimisation on both sides, where the paper reads it off annealed E(T)."
)

# By N and phase. The file of published values holds these already corrected.
ENERGIES = {(5, "beta2"): Departure("misprint", "0.56958", _OWN_MATRIX)}
ENTROPIES = {
    (10, phase): Departure("misprint", "-8.35", _OWN_MATRIX) for phase in ("1e-9i", "3e-7i")
}

# By N, c and the printed T.
TEMPERATURES = {
    (n, c, printed): (corrected, Departure(verdict, str(printed), reason))
    for n, c, printed, corrected, verdict, reason in (
        (5, 0.8, 1.1783, 1.17857, "misprint", _OWN_FORMULA),
        (5, 0.6, 1.5305, 1.53036, "misprint", _OWN_FORMULA),
        (10, 0.8, 0.9489, 0.94902, "misprint", _OWN_FORMULA),
        (5, 0.6, 0.0383, 0.03788, "differs", _LOCATED),
        (5, 0.8, 0.128, 0.1288, "differs", _LOCATED),
    )
}
LOOSER = {
    (5, 0.6, 0.09505): 1e-4,  # S jumps by 0.007, so an error of 1e-6 in F moves T by 1e-4
}

DRIFTING_SLOPE = Departure(
    "differs",
    "4.5",
    "The slope is not constant below this kink, and is least here. It is checked against a "
    "difference of E.",
)
STILL_SYMMETRIC = Departure(
    "differs",
    "not 0",
    "The paper's two excitatory units differ here, but F is lower with them interchangeable.",
)
