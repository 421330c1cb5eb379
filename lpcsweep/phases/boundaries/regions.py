"""A phase is a region between transitions. This gives each region one name."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from itertools import count, pairwise

from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.plane import Node, Plane
from lpcsweep.phases.transitions.crossings import KINK, Path
from lpcsweep.phases.transitions.tolerances import ONE_KINK
from lpcsweep.search import names

VOTERS = 16  # of a region's crossings are enough to name it where it holds no grid point


def specks(plane: Plane, graph: Graph) -> list[int]:
    """Where two multipliers cross, units look alike for an instant. That is no phase, even if a
    grid point happens to lie in it, and so has kept the kinks around it from cancelling."""
    return [
        k
        for (first, a), (second, b) in pairwise(graph.crossings.items())
        if (a.along_c, a.fixed, a.below) == (b.along_c, b.fixed, b.above)
        and a.kind == b.kind == KINK
        and abs(Path(plane, a.along_c, a.fixed).span(a.high, b.low)) < ONE_KINK
        for k in (first, second)
    ]


def name_regions(
    plane: Plane, graph: Graph, own: dict[Node, str], crossings: Iterable[int]
) -> dict[Hashable, str]:
    """For the regions that hold a grid point or lie beside one of these crossings.

    `own` is each grid point's name by itself.
    """
    ballots: dict[Hashable, Counter[str]] = defaultdict(Counter)
    for node, name in own.items():
        ballots[graph.regions.of(("node", *node))][name] += 1
    neighbours: dict[Hashable, set[Hashable]] = defaultdict(set)
    rims: dict[Hashable, list[tuple[int, bool]]] = defaultdict(list)
    for k in crossings:
        below, above = (graph.regions.of((k, upper)) for upper in (0, 1))
        rims[below].append((k, False))
        rims[above].append((k, True))
        if below != above:
            neighbours[below].add(above)
            neighbours[above].add(below)
    for region, rim in rims.items():
        if region not in ballots:
            ends = (graph.crossings[k].end(up) for k, up in rim[:: -(-len(rim) // VOTERS)])
            ballot = Counter(names.phase_name(plane.problem(*place), m) for place, m in ends)
            # However long its rim, a region with a grid point chooses its name first.
            ballots[region] = Counter({_first(ballot): 0})
    chosen: dict[Hashable, str] = {}
    for region in sorted(ballots, key=lambda region: -ballots[region].total()):
        taken = {chosen.get(other) for other in neighbours[region]}
        chosen[region] = _distinct(_elected(ballots[region], plane), taken, plane)
    return chosen


def _first(ballot: Counter[str]) -> str:
    return min(ballot, key=lambda name: (-ballot[name], name))


def _elected(ballot: Counter[str], plane: Plane) -> str:
    """The most usual name, unless the region holds one that speaks of a whole branch."""
    for name in (names.IDEAL_GAS, *plane.theory.branch_names):
        if name in ballot:
            return name
    return _first(
        Counter({k: v for k, v in ballot.items() if names.is_proper(plane.theory, k, plane.n)})
        or ballot
    )


def _distinct(name: str, taken: set[str | None], plane: Plane) -> str:
    """A description that a neighbour already has gets a letter."""
    if name not in taken or names.is_proper(plane.theory, name, plane.n):
        return name
    letters = (chr(ord("b") + k) if k < 25 else str(k + 2) for k in count())
    return next(new for letter in letters if (new := f"{name} ({letter})") not in taken)
