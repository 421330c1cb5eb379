"""The curves and special points that are reported: all that is not finer than the resolution."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import compress

from lpcsweep.phases.boundaries.cells import Place
from lpcsweep.phases.boundaries.curves import Curve, arms_of, chains
from lpcsweep.phases.boundaries.geometry import length, point
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.phases.boundaries.sets import Sets
from lpcsweep.phases.boundaries.shores import lead_to_gases
from lpcsweep.phases.boundaries.slivers import dissolve_slivers
from lpcsweep.phases.boundaries.special import special_point
from lpcsweep.phases.boundaries.tolerances import (
    FINEST_C,
    KINK_RESOLUTION,
    RESOLUTION,
)
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, KINK, Crossing, separation
from lpcsweep.phases.transitions.tolerances import UNCORRELATED, WEAKEST_JUMP
from lpcsweep.settings import Grid


@dataclass(frozen=True)
class Special:
    junction: Junction
    kind: str
    arms: list[int]  # the last crossing of each boundary that ends here


@dataclass(frozen=True)
class Outline:
    curves: list[Curve]
    points: dict[int, Special]  # by the numbers that the curves use
    places: dict[int, Place]  # of every end, also where it is no special point
    dropped: list[Curve]


def outline_of(plane: Plane, grid: Grid, graph: Graph) -> Outline:
    """It joins each region that is left out to one of its neighbours, in the graph's own sets."""
    lead_to_gases(plane, graph)
    junctions = list(graph.junctions)
    curves = chains(grid, graph, junctions)
    kept, dropped = dissolve_slivers(plane, graph, curves)
    clusters, tips = Sets(), [k for curve in dropped for k in curve.ends]
    tiny = [_is_tiny(plane, graph, junctions, curve) for curve in kept]
    for curve in compress(kept, tiny):
        clusters.join(curve.start, curve.stop)
        dropped.append(curve)
    _join_close(plane, junctions, clusters)
    members: dict[Hashable, list[int]] = defaultdict(list)
    for k in range(len(junctions)):
        members[clusters.of(k)].append(k)
    number: dict[int | None, int] = {k: own[0] for own in members.values() for k in own}
    merged = {own[0]: _merged([junctions[k] for k in own]) for own in members.values()}
    kept = [
        curve._replace(start=number.get(curve.start), stop=number.get(curve.stop))
        for curve, gone in zip(kept, tiny, strict=True)
        if not gone
    ]
    kept = _passed_through(graph, kept, {number[k] for k in tips})
    points = {
        k: Special(*found, [curve.crossings[0] for curve in arms])
        for k, arms in arms_of(kept).items()
        if (found := special_point(plane, graph, merged[k], arms))
    }
    return Outline(kept, points, {k: each[:2] for k, each in merged.items()}, dropped)


def _span(plane: Plane, places: list[Place]) -> float:
    """The longer side of the rectangle round some places. Nothing is resolved in c beside 0."""
    c, levels = zip(*places, strict=True)
    size = point(plane, (max(c), max(levels))) - point(plane, (min(c), min(levels)))
    blind = plane.family.ties_at_zero and max(map(abs, c)) <= 2 * UNCORRELATED
    return size.imag if blind else length(size)


def _is_tiny(plane: Plane, graph: Graph, junctions: list[Junction], curve: Curve) -> bool:
    ends = [junctions[k][:2] for k in curve.ends]
    if len(ends) < 2 and not curve.closed:
        return False
    limit = KINK_RESOLUTION if graph.crossings[curve.crossings[0]].kind == KINK else RESOLUTION
    return _span(plane, [*ends, *map(graph.vertex, curve.crossings)]) < limit


def _join_close(plane: Plane, junctions: list[Junction], clusters: Sets) -> None:
    order = sorted(range(len(junctions)), key=lambda k: junctions[k].c)
    for position, k in enumerate(order):
        for other in order[position + 1 :]:
            first, second = junctions[k], junctions[other]
            if second.c - first.c > RESOLUTION * FINEST_C and abs(first.c) > 2 * UNCORRELATED:
                break
            if _span(plane, [first[:2], second[:2]]) < RESOLUTION:
                clusters.join(k, other)


def _merged(junctions: list[Junction]) -> Junction:
    c, levels, c_errors, level_errors, sound = zip(*junctions, strict=True)
    return Junction(
        (min(c) + max(c)) / 2,
        (min(levels) + max(levels)) / 2,
        (max(c) - min(c)) / 2 + max(c_errors),
        (max(levels) - min(levels)) / 2 + max(level_errors),
        any(sound),
    )


def _passed_through(graph: Graph, curves: list[Curve], tips: set[int]) -> list[Curve]:
    """Two arms of one boundary, with only something too small to list between them, are one."""
    passes = [
        k
        for k, own in arms_of(curves).items()
        if len(own) == 2
        and _are_alike(k in tips, *(graph.crossings[each.crossings[0]] for each in own))
    ]
    for k in passes:
        touching = [curve for curve in curves if k in (curve.start, curve.stop)]
        curves = [curve for curve in curves if k not in (curve.start, curve.stop)]
        first, second = arms_of(touching)[k]
        if len(touching) == 1:
            curves.append(Curve(first.crossings, None, None, closed=True))
        else:
            curves.append(Curve(first.crossings[::-1] + second.crossings, first.stop, second.stop))
    return curves


def _are_alike(at_tip: bool, a: Crossing, b: Crossing) -> bool:
    if at_tip:  # of a sliver, which had a structure of its own
        return a.kind == b.kind
    if (a.kind, a.cause, {a.below, a.above}) != (b.kind, b.cause, {b.below, b.above}):
        return False
    steps = sorted(separation(x.lower, x.upper) for x in (a, b))
    return a.kind != JUMP or steps[1] < 2 * steps[0] + WEAKEST_JUMP
