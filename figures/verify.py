"""Print each published value beside ours, and fail where one is out of its tolerance.

A tolerance is one unit in the last printed digit, unless its line here says why not. Values that
the paper gives only in its text are quoted here; the rest come from the file that is named.
"""

import json
import math
import sys
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

import lpcsweep
from figures import departures
from figures.comparison import Comparison, last_digit, table

Entry = dict[str, Any]

ANNEALED = 2e-5  # the paper's energies come from annealing, which stalls this far above the floor
WINDOW = 1.15  # a transition is sought within this factor of its published T
ROUNDED_WEIGHT = 1e-4  # the last digit of the published ideal-gas matrices


def energies(entries: list[Entry]) -> Iterator[Comparison]:
    """The least E of each example's phase at the example's entropy."""
    for n, c, S, phase, E in dict.fromkeys(
        tuple(entry[key] for key in ("N", "c", "S", "phase", "E")) for entry in entries
    ):
        minima = lpcsweep.solve(n, c, S=S, all_minima=True).minima
        ours = min((m.E for m in minima if m.phase.split(", ")[0] == phase), default=math.nan)
        what, tolerance = f"N={n} c={c} S={S}: E of {phase}", max(last_digit(E), ANNEALED)
        yield Comparison(what, E, ours, tolerance, departures.ENERGIES.get((n, phase)))


def entropies(entries: list[Entry]) -> Iterator[Comparison]:
    for entry in entries:
        if departure := departures.ENTROPIES.get((entry["N"], entry["phase"])):
            S = -np.linalg.slogdet(np.eye(entry["N"]) + entry["W"]).logabsdet
            what = f"N={entry['N']}: S of the printed {entry['phase']} matrix"
            # Half a digit, to tell the corrected value from the printed one.
            yield Comparison(what, entry["S"], S, 0.005, departure)


@cache
def transition_near(n: int, c: float, T: float, nonnegative: bool, jump: bool) -> Any:
    """The nearest transition of that kind on a short line, or None."""
    levels = np.geomspace(T / WINDOW, T * WINDOW, 8)  # an even number, so that T is not among them
    config = {"N": n, "c": c, "T": levels, "nonnegative": nonnegative}
    kind = "discontinuous" if jump else "continuous"
    found = [t for t in lpcsweep.run_sweep(config, workers=1)[n].transitions if t.kind == kind]
    return min(found, key=lambda t: abs(t.T - T), default=None)


def transitions(entries: list[Entry]) -> Iterator[Comparison]:
    for entry in entries:
        n, c, T, what = (entry[key] for key in ("N", "c", "T", "what"))
        if "tricritical" in what:
            yield from tricritical_point(c, T)
            continue
        nonnegative, jump = entry.get("nonnegative", False), "jump" in what or "drop" in what
        found = transition_near(n, c, T, nonnegative, jump)
        expected, departure = departures.TEMPERATURES.get((n, c, T), (T, None))
        tolerance = departures.LOOSER.get((n, c, T), last_digit(expected))
        place = f"N={n} c={c}{' non-negative' * nonnegative}"
        name = f"{place}: T of the {'jump' if jump else 'kink'}"
        yield Comparison(name, expected, found.T if found else math.nan, tolerance, departure)


def tricritical_point(c: float, T: float) -> Iterator[Comparison]:
    config = {"N": 2, "c": np.linspace(0.6, 0.74, 8), "T": np.linspace(0.8, 1.4, 13)}
    points = [p for p in lpcsweep.run_sweep(config)[2].special_points if p.kind == "tricritical"]
    ours = (points[0].c, points[0].level) if len(points) == 1 else (math.nan, math.nan)
    # Exact in the paper. The jump fades smoothly there, and the boundary's slope is about -3.
    yield Comparison("N=2: c of the tricritical point", c, ours[0], 1e-3)
    yield Comparison("N=2: T of the tricritical point", T, ours[1], 3e-3)


def remarks() -> Iterator[Comparison]:
    """Slopes, order parameters and limits that the paper quotes beside its transitions."""
    for n, T, slope in ((5, 0.5, 2.5), (5, 0.25, 2.0), (10, 0.25, 5.0)):
        chi = lpcsweep.solve(n, 0.8, T).chi
        yield Comparison(f"N={n} c=0.8 T={T}: dE/dT", slope, chi, 1e-3)  # exact but for the floor
    cold, here, warm = (lpcsweep.solve(10, 0.8, T, restarts=16) for T in (0.1759, 0.176, 0.1761))
    slope = round((warm.E - cold.E) / (warm.T - cold.T), 3)
    yield Comparison("N=10 c=0.8 T=0.176: dE/dT", slope, here.chi, 1e-3, departures.DRIFTING_SLOPE)
    below = lpcsweep.solve(5, 0.8, 0.1382)
    # From one annealed W; weights that should be equal scatter by 0.3% in the printed examples.
    yield Comparison("N=5 c=0.8: O_EI just below the jump", 0.626, below.O_EI, 3e-3)
    jump = transition_near(5, 0.6, 0.09505, False, True)
    for side, sign, S in (("above", 1, -6.410), ("below", -1, -6.417)):
        ours = jump.S + sign * jump.dS / 2 if jump else math.nan
        # dS/dT is 25 there, so the looser tolerance on that T is worth this much in S.
        yield Comparison(f"N=5 c=0.6: S {side} the small jump", S, ours, 3e-3)
    cold = lpcsweep.solve(5, 0.8, 0.005, nonnegative=True)
    yield Comparison("N=5 c=0.8 non-negative: E at T=0.005", 0.35, cold.E, 0.01)


def symmetries() -> Iterator[Comparison]:
    """Where two units of the N=5 optimum can be swapped."""
    W = lpcsweep.solve(5, 0.6, 0.02652).W
    swaps = [[{i: j, j: i}.get(k, k) for k in range(5)] for i, j in combinations(range(5), 2)]
    change = min(np.abs(W - W[np.ix_(swap, swap)]).max() for swap in swaps)
    what = "N=5 c=0.6 T=0.02652: change in W on a swap"
    yield Comparison(what, 0, change, 1e-3, departures.STILL_SYMMETRIC)


def ideal_gases(entries: list[Entry]) -> Iterator[Comparison]:
    """The exhaustive lists for one general C of three units."""
    ends = []
    for entry in entries:
        found = lpcsweep.solve(correlation=entry["C"], T=entry["T"], all_minima=True).minima
        gases = [minimum for minimum in found if minimum.T_range]
        ends += [T for gas in gases for T in gas.T_range or ()]
        place = f"general C, T={entry['T']}"
        yield Comparison(f"{place}: ideal-gas matrices", len(entry["W"]), len(gases), 0)
        worst = max(min(np.abs(gas.W - W).max() for gas in gases) for W in entry["W"])
        yield Comparison(f"{place}: largest error in a weight", 0, worst, ROUNDED_WEIGHT)
    low, high = entries[0]["ideal_gas_T_range"]
    yield Comparison("general C: lowest T of an ideal gas", low, min(ends), last_digit(low))
    yield Comparison("general C: highest T of an ideal gas", high, max(ends), last_digit(high))


def main(path: Path) -> int:
    published = json.loads(path.read_text())
    comparisons = [
        *energies(published["matrices"]),
        *entropies(published["matrices"]),
        *transitions(published["transitions"]),
        *remarks(),
        *symmetries(),
        *ideal_gases(published["all_ideal_gas_matrices"]),
    ]
    print(table(comparisons))
    failures = sum(not comparison.holds for comparison in comparisons)
    print(f"\n{len(comparisons) - failures} of {len(comparisons)} values are within tolerance.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
