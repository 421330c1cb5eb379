"""Leading a jump to the edge of the gas in which it ends.

Towards that edge both of its branches turn into a gas, so their values agree to rounding a little
before they get there, and the jump is lost although W still differs.
"""

from lpcsweep.phases.boundaries.geometry import dot, normal, place_of, point
from lpcsweep.phases.boundaries.graph import Graph
from lpcsweep.phases.boundaries.junctions import Junction
from lpcsweep.phases.boundaries.tolerances import FINEST_C, FINEST_HEIGHT, LONGEST_LEAD
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import JUMP, separation
from lpcsweep.phases.transitions.identity import is_gas
from lpcsweep.phases.transitions.tolerances import STILL


def lead_to_gases(plane: Plane, graph: Graph) -> None:
    """Move each such loose end along its tangent onto the edge, and cut the edge there."""
    arms: dict[int, list[int]] = {}
    for k, links in graph.links.items():
        for junction in (~link for link in links if link < 0):
            arms.setdefault(junction, []).append(k)
    edge = [k for k, x in graph.crossings.items() if is_gas(x.lower) != is_gas(x.upper)]
    for junction, (arm, *others) in arms.items():
        x = graph.crossings[arm]
        if others or x.kind != JUMP or separation(x.lower, x.upper) > STILL:
            continue
        if (across := normal(plane, x)) is None:
            continue
        end, hits = point(plane, x.place), []
        for a in edge:
            for b in graph.links[a]:
                places = graph.crossings[a].place, _place(graph, b)
                first, second = (point(plane, place) - end for place in places)
                before, after = dot(across, first), dot(across, second)
                if before * after <= 0 and before != after:
                    step = first + (second - first) * before / (before - after)
                    hits.append((abs(step), a, b, end + step))
        if not hits or (hit := min(hits, key=lambda each: each[0]))[0] > LONGEST_LEAD:
            continue
        gap, a, b, z = hit
        if b < 0:  # the edge is already at a junction
            graph.links[arm][graph.links[arm].index(~junction)] = b
            continue
        _cut(graph, a, b, junction)
        c, level = place_of(plane, z)
        errors = (gap + 1) * FINEST_C, plane.level((z.imag + gap + 1) * FINEST_HEIGHT) - level
        graph.junctions[junction] = Junction(c, level, *errors, graph.junctions[junction].sound)


def _place(graph: Graph, link: int) -> tuple[float, float]:
    return graph.crossings[link].place if link >= 0 else graph.junctions[~link][:2]


def _cut(graph: Graph, a: int, b: int, junction: int) -> None:
    """Put a junction between two crossings."""
    graph.links[a][graph.links[a].index(b)] = ~junction
    graph.links[b][graph.links[b].index(a)] = ~junction
