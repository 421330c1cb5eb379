"""Leading a jump to the edge of the gas in which it ends.

Towards that edge both of its branches turn into a gas, so their values agree to rounding a little
before they get there, and the jump is lost although W still differs.
"""

from lpcsweep.phases.boundaries.cells import Place
from lpcsweep.phases.boundaries.geometry import dot, place_of, point
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.phases.boundaries.tolerances import (
    FINEST_C,
    FINEST_HEIGHT,
    KINK_RESOLUTION,
    LONGEST_LEAD,
)
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, separation
from lpcsweep.phases.transitions.identity import is_gas
from lpcsweep.phases.transitions.tolerances import STILL


def lead_to_gases(plane: Plane, graph: Graph) -> None:
    """Move each such loose end straight on, onto the edge, and cut the edge there."""
    arms: dict[int, list[int]] = {}
    for k, links in graph.links.items():
        for junction in (~link for link in links if link < 0):
            arms.setdefault(junction, []).append(k)
    edge = [k for k, x in graph.crossings.items() if is_gas(x.lower) != is_gas(x.upper)]
    for junction, own in arms.items():
        crossings = [graph.crossings[arm] for arm in own]
        if any(x.kind != JUMP or separation(x.lower, x.upper) > STILL for x in crossings):
            continue
        # Where it is lost, rounding may leave a scrap of it, which leads nowhere.
        long = [(arm, n) for arm in own if (n := _across(plane, graph, arm, ~junction))]
        if len(long) != 1:
            continue
        ((arm, across),) = long
        end, hits = point(plane, graph.crossings[arm].place), []
        for a in edge:
            for b in graph.links[a]:
                places = _place(graph, a), _place(graph, b)
                first, second = (point(plane, place) - end for place in places)
                before, after = dot(across, first), dot(across, second)
                if before * after <= 0 and before != after:
                    step = first + (second - first) * before / (before - after)
                    hits.append((abs(step), a, b, end + step))
        if not hits or (hit := min(hits, key=lambda each: each[0]))[0] > LONGEST_LEAD:
            continue
        gap, a, b, z = hit
        (c, level), new = place_of(plane, z), len(graph.junctions)
        errors = (gap + 1) * FINEST_C, plane.level((z.imag + gap + 1) * FINEST_HEIGHT) - level
        graph.junctions.append(Junction(c, level, *errors, graph.junctions[junction].sound))
        graph.links[arm][graph.links[arm].index(~junction)] = ~new
        edge += _cut(graph, a, b, new, (c, level))


def _across(plane: Plane, graph: Graph, arm: int, previous: int) -> complex | None:
    """The normal of the jump's last stretch. That from its slopes is lost in rounding too."""
    end, k = point(plane, graph.crossings[arm].place), arm
    while abs(back := point(plane, _place(graph, k)) - end) < KINK_RESOLUTION:
        if k < 0 or not (onward := [link for link in graph.links[k] if link != previous]):
            return None
        previous, k = k, onward[0]
    return 1j * back / abs(back)


def _place(graph: Graph, link: int) -> Place:
    return graph.vertex(link) if link >= 0 else graph.junctions[~link][:2]


def _cut(graph: Graph, a: int, b: int, junction: int, place: Place) -> list[int]:
    """Put a junction between crossing a and what it leads to. Returns any new crossing."""
    graph.links[a][graph.links[a].index(b)] = ~junction
    if b >= 0:
        graph.links[b][graph.links[b].index(a)] = ~junction
        return []
    # A curve needs a crossing, so a copy of this one stands between the two junctions.
    copy, other = max(graph.crossings) + 1, _place(graph, b)
    graph.crossings[copy], graph.links[copy] = graph.crossings[a], [~junction, b]
    graph.copies[copy] = (place[0] + other[0]) / 2, (place[1] + other[1]) / 2
    for upper in (0, 1):
        graph.regions.join((copy, upper), (a, upper))
    return [copy]
