"""A phase is a region between transitions. This finds the regions, and gives each one name."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import count, pairwise

from lpcsweep.model.minimum import unpack
from lpcsweep.phases.boundaries.cells import Place
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import KINK, SMOOTH, Crossing, Path
from lpcsweep.phases.transitions.tolerances import ONE_KINK
from lpcsweep.results import UNRESOLVED
from lpcsweep.search import names

Spot = Hashable  # a corner's place, or one side of a crossing


class _Regions:
    """Sets of spots that are joined by paths which cross no transition."""

    def __init__(self) -> None:
        self._parent: dict[Spot, Spot] = {}

    def of(self, spot: Spot) -> Spot:
        parent = self._parent
        while (above := parent.get(spot, spot)) != spot:
            parent[spot] = parent.get(above, above)
            spot = parent[spot]
        return spot

    def join(self, first: Spot, second: Spot) -> None:
        self._parent[self.of(first)] = self.of(second)


def name_regions(mesh: Mesh, own: dict[Place, str]) -> None:
    """Rename the corners and crossings of a mesh. `own` is each grid point's name by itself."""
    _close_specks(mesh)
    regions, crossings = _find(mesh), mesh.crossings()
    ballots = _ballots(mesh, regions, own)
    neighbours: dict[Spot, set[Spot]] = defaultdict(set)
    for x in crossings:
        below, above = regions.of(_side(x, 0)), regions.of(_side(x, 1))
        if below != above:
            neighbours[below].add(above)
            neighbours[above].add(below)
    chosen: dict[Spot, str] = {}
    for region in sorted(ballots, key=lambda region: -ballots[region].total()):
        taken = {chosen.get(other) for other in neighbours[region]}
        chosen[region] = _distinct(_elected(ballots[region], mesh.plane), taken, mesh.plane)
    mesh.rename(
        {place: chosen[regions.of(place)] for place in mesh.corners},
        [
            x._replace(below=chosen[regions.of(_side(x, 0))], above=chosen[regions.of(_side(x, 1))])
            for x in crossings
            if not _only_renames(mesh.plane, x)
        ],
    )


def _close_specks(mesh: Mesh) -> None:
    """Where two multipliers cross, units look alike for an instant. That is no phase, even if a
    corner happens to lie in it, and so has kept the two kinks around it from being seen as none."""
    crossings = mesh.crossings()
    specks = [
        k
        for k, (a, b) in enumerate(pairwise(crossings))
        if (a.along_c, a.fixed, a.below) == (b.along_c, b.fixed, b.above)
        and a.kind == b.kind == KINK
        and Path(mesh.plane, a.along_c, a.fixed).span(a.high, b.low) < ONE_KINK
    ]
    for k in specks:
        crossings[k : k + 2] = (x._replace(kind=SMOOTH) for x in crossings[k : k + 2])
    if specks:
        mesh.rename({place: key for place, (_, key) in mesh.corners.items()}, crossings)


def _side(crossing: Crossing, above: int) -> Spot:
    return "side", id(crossing), above


def _only_renames(plane: Plane, crossing: Crossing) -> bool:
    return crossing.kind == SMOOTH and {crossing.below, crossing.above} != plane.theory.parts


def _find(mesh: Mesh) -> _Regions:
    """Only spots with one key are joined, so that a missed crossing cannot merge two phases."""
    regions = _Regions()
    for start, crossings, end in mesh.edges():
        spot: Spot = start
        key = mesh.corners[start][1]
        for x in crossings:
            if key == x.below:
                regions.join(spot, _side(x, 0))
            if _only_renames(mesh.plane, x):
                regions.join(_side(x, 0), _side(x, 1))
            spot, key = _side(x, 1), x.above
        if key == mesh.corners[end][1]:
            regions.join(spot, end)
    for cell, wiring in mesh.wirings.items():
        for a, b in wiring.chords:
            # A walk round the rim meets the two ends of a chord from opposite sides.
            turned = cell.runs_backwards(a) == cell.runs_backwards(b)
            for above in (0, 1):
                regions.join(_side(a, above), _side(b, above ^ turned))
    return regions


def _ballots(mesh: Mesh, regions: _Regions, own: dict[Place, str]) -> dict[Spot, Counter[str]]:
    """The names of each region's grid points; or, where it holds none, of its other spots."""
    ballots: dict[Spot, Counter[str]] = defaultdict(Counter)
    for place, name in own.items():
        ballots[regions.of(place)][name] += 1
    on_grid = set(ballots)
    for spot, name in _off_grid(mesh, lambda spot: regions.of(spot) not in on_grid):
        ballots[regions.of(spot)][name] += 1
    # However many spots a sliver has, a region with a grid point chooses its name first.
    return {k: v if k in on_grid else Counter({_first(v): 0}) for k, v in ballots.items()}


def _off_grid(mesh: Mesh, wanted: Callable[[Spot], bool]) -> Iterator[tuple[Spot, str]]:
    plane = mesh.plane
    for place, (records, _) in mesh.corners.items():
        if wanted(place):
            best = unpack(records[:1])
            yield place, names.phase_name(plane.problem(*place), best[0]) if best else UNRESOLVED
    for x in mesh.crossings():
        path = Path(plane, x.along_c, x.fixed)
        for above, (end, minimum) in enumerate(((x.low, x.lower), (x.high, x.upper))):
            if wanted(_side(x, above)):
                yield _side(x, above), names.phase_name(path.problem(end), minimum)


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
