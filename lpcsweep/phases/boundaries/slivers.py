"""Leaving out the phases that are thinner than the resolution.

One grid may happen on such a phase and another miss it, so no diagram shows it.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from lpcsweep.phases.boundaries.curves import Curve
from lpcsweep.phases.boundaries.geometry import point
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.tolerances import THINNEST
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, KINK
from lpcsweep.phases.transitions.identity import is_gas


def dissolve_slivers(
    plane: Plane, graph: Graph, curves: list[Curve]
) -> tuple[list[Curve], list[Curve]]:
    """The curves that stay, and those that go as each sliver is joined to a neighbour."""
    regions = graph.regions
    lengths = [_length(plane, graph, curve) for curve in curves]
    rims: dict[Hashable, list[int]] = defaultdict(list)
    for k, curve in enumerate(curves):
        for region in _sides(graph, curve):
            rims[region].append(k)
    areas: dict[Hashable, float] = defaultdict(float)
    for spot, corners in graph.faces:
        z = [point(plane, (c, level)) for c, level in corners.tolist()]
        areas[regions.of(spot)] += (
            sum(((a - z[0]).conjugate() * (b - a)).imag for a, b in pairwise(z)) / 2
        )

    def thickness(region: Hashable) -> float:
        """At its thickest, if it is a lens."""
        return 3 * areas[region] / (sum(lengths[k] for k in rims[region]) or 1)

    def outside(region: Hashable, k: int) -> Hashable:
        first, second = _sides(graph, curves[k])
        return second if first == region else first

    gone: set[int] = set()
    for sliver in sorted((region for region in rims if region in areas), key=thickness):
        edges = [k for k in rims[sliver] if outside(sliver, k) != sliver]
        if not edges or thickness(sliver) >= THINNEST:
            continue
        long = [k for k in edges if 4 * lengths[k] >= max(lengths[each] for each in edges)]
        host = outside(sliver, max(long, key=lambda k: (_faintness(graph, curves[k]), lengths[k])))
        gone |= {k for k in edges if outside(sliver, k) == host}
        regions.join(sliver, host)
        rims[host] = [k for k in rims[host] + rims.pop(sliver) if k not in gone]
        areas[host] += areas[sliver]
    return [each for k, each in enumerate(curves) if k not in gone], [
        curves[k] for k in sorted(gone)
    ]


def _sides(graph: Graph, curve: Curve) -> list[Hashable]:
    return [graph.regions.of((curve.crossings[0], upper)) for upper in (0, 1)]


def _length(plane: Plane, graph: Graph, curve: Curve) -> float:
    places = [graph.vertex(k) for k in curve.crossings]
    return sum(abs(point(plane, a) - point(plane, b)) for a, b in pairwise(places))


def _faintness(graph: Graph, curve: Curve) -> int:
    """Which side of a sliver to drop. A jump outlasts a kink, but a gas always ends in a kink."""
    x = graph.crossings[curve.crossings[0]]
    if x.kind == KINK:
        return 0 if is_gas(x.lower) or is_gas(x.upper) else 2
    return 1 if x.kind == JUMP else -1
