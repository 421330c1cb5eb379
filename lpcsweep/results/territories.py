"""The connected regions of a sheet. One phase name may stand for several that do not touch."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from lpcsweep.model.problem import Array
from lpcsweep.results.selection import level_of
from lpcsweep.results.sheets import Sheet, Transition

Region = tuple[str, Hashable]  # its phase, and what tells it from others of that name

_NONE = object()


class Groups:
    """Things that have been joined, each known by one of its group."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def of(self, item: Hashable) -> Hashable:
        parents = self._parent
        while (parent := parents.get(item, _NONE)) is not _NONE:
            if (above := parents.get(parent, _NONE)) is _NONE:
                return parent
            parents[item] = above  # halves the way for next time
            item = above
        return item

    def join(self, first: Hashable, second: Hashable) -> None:
        if (root := self.of(first)) != (other := self.of(second)):
            self._parent[root] = other


class PlaneRegions:
    """A region is the patches of one name that hang together by their sides."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, groups = sheet, Groups()
        for first, second in _touching(sheet):
            groups.join(first, second)
        self.patches: list[Region] = [(p.phase, groups.of(k)) for k, p in enumerate(sheet.patches)]
        outlines: dict[Region, list[Array]] = defaultdict(list)
        self.sizes: dict[Region, float] = defaultdict(float)
        for region, patch in zip(self.patches, sheet.patches, strict=True):
            start = self._scaled(patch.points)
            stop = np.concatenate([start[1:], start[:1]])
            outlines[region].append(np.hstack([start, stop]))
            self.sizes[region] += (
                abs(float(start[:, 0] @ stop[:, 1] - start[:, 1] @ stop[:, 0])) / 2
            )
        self._sides: dict[str, dict[Region, Array]] = defaultdict(dict)
        for region, sides in outlines.items():
            self._sides[region[0]][region] = np.concatenate(sides).T
        self._boxes = {
            name: np.array([[s[:2].min(axis=1), s[:2].max(axis=1)] for s in own.values()])
            for name, own in self._sides.items()
        }

    def at(self, name: str, c: float, level: float) -> Region:
        """The region of this name that holds the point, or else lies nearest."""
        own = list(self._sides.get(name, {}).items())
        if len(own) < 2:
            return own[0][0] if own else (name, None)
        point, boxes = self._scaled(np.array([[c, level]]))[0], self._boxes[name]
        least = np.hypot(*(np.clip(point, boxes[:, 0], boxes[:, 1]) - point).T)
        best, found = np.inf, own[0][0]
        for k in np.argsort(least).tolist():
            if least[k] >= best:
                break
            if (distance := _distance(own[k][1], *point)) < best:
                best, found = distance, own[k][0]
        return found

    def beside(self, t: Transition) -> tuple[Region, Region]:
        level = level_of(self._sheet, t)
        return self.at(t.above, t.c, level), self.at(t.below, t.c, level)

    def _scaled(self, points: Array) -> Array:
        """To the unit square, as the plane is usually drawn."""
        grid = self._sheet.grid
        ends = np.array([[grid.c[0], grid.levels[0]], [grid.c[-1], grid.levels[-1]]])
        both = np.concatenate([ends, points])
        if grid.axis == "T":
            both[:, 1] = np.log(both[:, 1])
        return (both[2:] - both[0]) / (both[1] - both[0])


class LineRegions:
    """Without a plane, a region is the stretch of a line between two transitions."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._along_c = sheet, len(sheet.grid.levels) == 1
        self._cuts: dict[float, list[float]] = defaultdict(list)
        for t in sheet.transitions:
            line, place = self._on_line(t.c, level_of(sheet, t))
            self._cuts[line].append(place)
        for cuts in self._cuts.values():
            cuts.sort()
        self.patches: list[Region] = []
        self.sizes: dict[Region, float] = defaultdict(float)
        for (i, j), name in np.ndenumerate(sheet.phase_names(sheet.points["phase"])):
            self.sizes[self.at(name, sheet.grid.c.item(i), sheet.grid.levels.item(j))] += 1

    def at(self, name: str, c: float, level: float, past: int = 0) -> Region:
        line, place = self._on_line(c, level)
        return name, (line, bisect_left(self._cuts[line], place) + past)

    def beside(self, t: Transition) -> tuple[Region, Region]:
        level = level_of(self._sheet, t)
        return self.at(t.above, t.c, level, past=1), self.at(t.below, t.c, level)

    def _on_line(self, c: float, level: float) -> tuple[float, float]:
        return (0.0, float(c)) if self._along_c else (float(c), float(level))


def _touching(sheet: Sheet) -> Iterator[tuple[int, int]]:
    """Pairs of patches of one name that share a side, or a part of one that lies along an axis."""
    slanted: dict[Hashable, int] = {}
    straight: dict[Hashable, list[tuple[float, float, int]]] = defaultdict(list)
    for k, patch in enumerate(sheet.patches):
        corners = list(map(tuple, patch.points.tolist()))
        for start, stop in map(sorted, zip(corners, corners[1:] + corners[:1], strict=True)):
            fixed = [axis for axis in (0, 1) if start[axis] == stop[axis]]
            if not fixed:
                yield k, slanted.setdefault((patch.phase, start, stop), k)
            elif len(fixed) == 1:
                axis = fixed[0]
                straight[patch.phase, axis, start[axis]].append(
                    (start[1 - axis], stop[1 - axis], k)
                )
    for stretches in straight.values():
        reach, last = -np.inf, 0
        for low, high, k in sorted(stretches):
            if low < reach:
                yield k, last
            if high > reach:
                reach, last = high, k


def _distance(sides: Array, x: float, y: float) -> float:
    """From a point to the polygons with these sides; 0 inside one."""
    x0, y0, dx, dy = sides[0] - x, sides[1] - y, sides[2] - sides[0], sides[3] - sides[1]
    crosses = (sides[1] > y) != (sides[3] > y)
    if np.count_nonzero(crosses & ((x0 * dy - y0 * dx) * dy > 0)) % 2:
        return 0.0
    share = np.clip(-(x0 * dx + y0 * dy) / np.maximum(dx**2 + dy**2, 1e-300), 0, 1)
    return float(np.hypot(x0 + share * dx, y0 + share * dy).min())
