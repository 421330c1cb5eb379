"""Dividing one cell: new points, and the transitions on the short lines between them."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lpcsweep.model.minimum import Minimum, Records, unpack
from lpcsweep.model.problem import Array
from lpcsweep.phases.boundaries.cells import Cell, Place
from lpcsweep.phases.boundaries.tolerances import LARGE_C, LARGE_HEIGHT
from lpcsweep.phases.plane import Plane, join, split
from lpcsweep.phases.transitions.crossings import (
    KINK,
    Crossing,
    Path,
    pack_crossings,
    separation,
    unpack_crossings,
)
from lpcsweep.phases.transitions.detect import Probe, named, probe
from lpcsweep.phases.transitions.locate import locate
from lpcsweep.phases.transitions.tolerances import BRACKET, STILL
from lpcsweep.results import UNRESOLVED
from lpcsweep.search import point
from lpcsweep.search.minima import merge, polish, same
from lpcsweep.work import Arrays

Nodes = dict[Place, Probe | None]


def divide_cell(
    plane: Plane, across: Array, up: Array, counts: NDArray[np.int64], records: Records, rim: Arrays
) -> Arrays:
    """The minima and phases at the corners of a cell's parts, and the crossings on their sides."""
    c, levels, known = across.tolist(), up.tolist(), unpack_crossings(rim)
    cell = Cell(c[0], c[-1], levels[0], levels[-1])
    corners = dict(zip(cell.corners, split(unpack(records), counts), strict=True))
    pool = _pool(plane, cell, list(corners.values()), known)
    height = plane.height(cell.top) - plane.height(cell.bottom)
    search = cell.right - cell.left > LARGE_C or height > LARGE_HEIGHT
    places = [(x, level) for x in c for level in levels]
    nodes: Nodes = {
        place: named(Path(plane, False, place[0]), place[1], corners[place])
        if place in corners
        else _solve(plane, place, pool, point.BRIEF_ONE_IN * search)
        for place in places
    }
    crossings = _crossings(plane, c, levels, nodes, known, pool)
    if missed := [m.W for x in crossings if x.kind == UNRESOLVED for m in (x.lower, x.upper)]:
        # Some point lacks its best branch, so each is solved again with all that is now known.
        pool += missed[: plane.keep]
        for place, node in nodes.items():
            own = [minimum.W for minimum in node.minima] if node else []
            nodes[place] = _solve(plane, place, own + pool, one_in=1)
        crossings = _crossings(plane, c, levels, nodes, known, pool)
    minima = [node.minima if node else [] for node in nodes.values()]
    names = np.array([node.name if node else UNRESOLVED for node in nodes.values()])
    return *join(minima, plane.n), names, *pack_crossings(crossings, plane.n)


def _solve(plane: Plane, place: Place, starts: list[Array], one_in: int) -> Probe | None:
    """Unless `one_in` is 0, with the direct start, and with restarts at one place in so many."""
    path, level = Path(plane, False, place[0]), place[1]
    found = probe(path, level, starts)
    if not one_in or (found and found.best.evidence.proved):
        return found
    fresh = point.brief_search(path.problem(level), plane.settings.seed, one_in)
    minima = merge(found.minima if found else [], fresh, plane.keep)
    return named(path, level, minima) if minima else None


def _crossings(
    plane: Plane,
    c: list[float],
    levels: list[float],
    nodes: Nodes,
    known: list[Crossing],
    pool: list[Array],
) -> list[Crossing]:
    crossings = []
    for along_c, fixed in [(False, x) for x in c] + [(True, level) for level in levels]:
        path = Path(plane, along_c, fixed)
        stops = [(x, nodes[path.place(x)]) for x in (c if along_c else levels)]
        # The brackets found before are tried again, now against every branch seen in the cell.
        hints = [
            hint
            for old in known
            if (old.along_c, old.fixed) == (along_c, fixed)
            for hint in _tried_again(path, old, pool)
        ]
        # Side by side, so that no bracket reaches past a corner.
        for a, b in pairwise(node.at(x) for x, node in stops if node):
            inside = {hint.x: hint for hint in hints if a.x < hint.x < b.x}
            crossings += locate(path, [a, *(inside[x] for x in sorted(inside)), b])
    return crossings


def _tried_again(path: Path, old: Crossing, pool: list[Array]) -> list[Probe]:
    """The two ends of a bracket. They lie so close that a rival's slope takes it to the second."""
    keep, step = path.plane.keep, old.high - old.low
    low = merge([old.lower], polish(path.problem(old.low), pool), keep)
    others = [m for m in low if separation(m, old.upper) > STILL]
    if (
        old.kind == UNRESOLVED
        or not same(low[0], old.lower)
        or path.span(old.low, old.high) > BRACKET
    ):
        moved = polish(path.problem(old.high), [m.W for m in others])
    else:
        moved = [m._replace(objective=m.objective + step * path.slope(m)) for m in others[1:]]
        moved += polish(path.problem(old.high), [m.W for m in others[:1]])
    return [named(path, old.low, low), named(path, old.high, merge([old.upper], moved, keep))]


def _pool(
    plane: Plane, cell: Cell, corners: list[list[Minimum]], rim: list[Crossing]
) -> list[Array]:
    """One start for each branch seen on the rim that could be the best somewhere in the cell."""
    # Either side of a kink leads to the other, and a corner's best to the side of some crossing.
    sides = [side for x in rim for side in (x.lower, x.upper)[x.kind == KINK :]]
    known: list[Minimum] = []
    for minima in filter(None, corners):
        known += _contenders(plane, cell, minima)[bool(rim) :]
    path = Path(plane, False, (cell.left + cell.right) / 2)
    centre = probe(path, path.middle(cell.bottom, cell.top), [m.W for m in known + sides])
    pool = _contenders(plane, cell, centre.minima) if centre else []
    for x in rim:
        seen = {minimum.traits for minimum in pool}
        new = {side.traits: side for side in (x.lower, x.upper) if side.traits not in seen}
        pool += list(new.values())[x.kind == KINK :]
    return [minimum.W for minimum in pool]


def _contenders(plane: Plane, cell: Cell, minima: list[Minimum]) -> list[Minimum]:
    """Those whose tangent planes come under the best one's within three cells."""
    up, best = Path(plane, False, cell.left), minima[0]
    width, height = cell.right - cell.left, cell.top - cell.bottom
    curving = best.E * (up.span(cell.bottom, cell.top) + width / max(1 - cell.right, width)) ** 2
    return [
        m
        for m in minima
        if m.objective - best.objective - curving
        <= 3
        * (
            width * abs(m.slopes.dF_dc - best.slopes.dF_dc)
            + height * abs(up.slope(m) - up.slope(best))
        )
    ]
