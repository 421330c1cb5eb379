"""Where on a boundary a search could show it to be wrong."""

from collections.abc import Iterator
from typing import NamedTuple

from lpcsweep.model.minimum import Minimum, Structure
from lpcsweep.phases.boundaries.cells import Edge, Place
from lpcsweep.phases.boundaries.tolerances import (
    EVEN_REACH,
    FEW_REACH,
    FINEST_C,
    FINEST_HEIGHT,
    REACH,
    THINNEST,
)
from lpcsweep.phases.plane import Plane
from lpcsweep.phases.transitions.crossings import Crossing, Path
from lpcsweep.phases.transitions.identity import is_gas
from lpcsweep.search.minima import follow
from lpcsweep.search.proof import with_proof


class Site(NamedTuple):
    place: Place
    best: Minimum  # there, with its proof if it has one


def reach_of(plane: Plane) -> complex:
    """How far searches add up, in finest cells."""
    across, up = FEW_REACH if plane.simple else EVEN_REACH if plane.family.even else REACH
    return complex(
        across / FINEST_C, up * (1 if plane.axis == "T" else plane.n / 2) / FINEST_HEIGHT
    )


def sites_of(plane: Plane, edges: dict[Edge, list[Crossing]]) -> list[Site]:
    """One for each crossing. A phase whose proof fails once is left to the searches."""
    sites, unproved = [], set[Structure]()
    for edge, crossings in edges.items():
        for place, best in _sites_on(plane, edge, crossings):
            if best.traits not in unproved:
                best = with_proof(plane.problem(*place), best)
                if not best.evidence.proved:
                    unproved.add(best.traits)
            sites.append(Site(place, best))
    return sites


def _sites_on(plane: Plane, edge: Edge, crossings: list[Crossing]) -> Iterator[Site]:
    """At the end of a gas a site lies a little outside, since another member of the gas may last
    longer, and only there would that show in F."""
    path = Path(plane, edge.along_c, edge.fixed)
    stops = [edge.low, *(x.x for x in crossings), edge.high]
    for k, x in enumerate(crossings):
        upper = is_gas(x.lower) and not is_gas(x.upper)
        place, best = x.end(upper)
        if is_gas(x.lower) != is_gas(x.upper):
            far = THINNEST / 2 * (FINEST_C if edge.along_c else FINEST_HEIGHT)
            span = min(far, abs(path.span(x.x, stops[k + 2 * upper])) / 2)
            outside = path.place(path.moved(x.x, span if upper else -span))
            if moved := follow(plane.problem(*outside), best):
                place, best = outside, moved
        yield Site(place, best)
