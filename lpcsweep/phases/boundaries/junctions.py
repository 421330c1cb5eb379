"""Special points: the cells in which boundaries end, gathered where they lie close together."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from lpcsweep.phases.boundaries.cells import Cell, Key, Place, boundary_key
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.tolerances import FINEST_C, FINEST_HEIGHT, KINK_REACH, REACH
from lpcsweep.phases.transitions.crossings import JUMP, KINK, SMOOTH, Crossing
from lpcsweep.phases.transitions.tolerances import UNCORRELATED
from lpcsweep.results import UNRESOLVED, SpecialPoint

KINDS = {(1, 0): "critical", (1, 1): "tricritical", (3, 0): "triple", (2, 1): "end"}


@dataclass(frozen=True)
class Junction:
    cells: list[Cell]
    place: Place
    box: Cell
    leaving: list[Key]  # the boundaries that leave the box
    inner: set[Key]  # those that begin and end in it
    settled: bool  # its cells are the finest, and their rims consistent

    @cached_property
    def phases(self) -> list[str]:
        return sorted({name for key in self.leaving or self.inner for name in key[2:]})

    @cached_property
    def slivers(self) -> set[str]:
        return {name for key in self.inner for name in key[2:]} - set(self.phases)

    def absorbs(self, crossing: Crossing) -> bool:
        return (
            bool(self.inner)
            and self.box.holds(crossing.place)
            and boundary_key(crossing) in self.inner
        )

    def special_point(self) -> SpecialPoint | None:
        """None where boundaries only pass through, or only change their names."""
        kinds = Counter(key[0] for key in self.leaving)
        counts = kinds[JUMP], kinds[KINK]
        passing = len(set(self.leaving)) < 2 and len(self.leaving) != 1
        renamed = kinds[SMOOTH] and counts in ((0, 0), (2, 0), (0, 2))
        if not self.settled or kinds[UNRESOLVED]:
            kind = UNRESOLVED
        elif passing or renamed:
            return None
        else:
            kind = KINDS.get(counts, "multicritical" if sum(counts) > 2 else UNRESOLVED)
        left, right, bottom, top = _around(self.cells)
        return SpecialPoint(*self.place, kind, " | ".join(self.phases), right - left, top - bottom)


def find_junctions(mesh: Mesh) -> list[Junction]:
    groups: list[list[Cell]] = []
    for cell, wiring in sorted(mesh.wirings.items()):
        if not wiring.loose and wiring.consistent:
            continue
        near = [group for group in groups if any(_together(mesh, cell, x) for x in group)]
        groups = [group for group in groups if group not in near]
        groups.append([*(other for group in near for other in group), cell])
    return [_junction(mesh, group) for group in groups]


def _together(mesh: Mesh, first: Cell, second: Cell) -> bool:
    if not (mesh.is_finest(first) and mesh.is_finest(second)):
        return False
    kinks = [
        {boundary_key(x) for x in mesh.wirings[cell].loose if x.kind == KINK}
        for cell in (first, second)
    ]
    (c, level), other = mesh.wirings[first].hub, mesh.wirings[second].hub
    reach = _widened(mesh, Cell(c, c, level, level), KINK_REACH if kinks[0] & kinks[1] else REACH)
    return first.touches(second) or reach.holds(other)


def _junction(mesh: Mesh, cells: list[Cell]) -> Junction:
    wirings = [mesh.wirings[cell] for cell in cells]
    ends = Counter(boundary_key(crossing) for wiring in wirings for crossing in wiring.loose)
    box = _widened(mesh, _around(cells), REACH)
    inner = {key for key, count in ends.items() if count % 2 == 0 and _stays(mesh, box, key)}
    c, level = (sum(wiring.hub[k] for wiring in wirings) / len(cells) for k in range(2))
    leaving = [key for key, count in ends.items() if key not in inner for _ in range(2 - count % 2)]
    settled = all(map(mesh.is_finest, cells)) and all(wiring.consistent for wiring in wirings)
    return Junction(cells, (c, level), box, leaving, inner, settled)


def _stays(mesh: Mesh, box: Cell, key: Key) -> bool:
    """Whether no chord of this boundary crosses the rim of the box."""
    for cell, wiring in mesh.wirings.items():
        for chord in wiring.chords if box.touches(cell) else ():
            inside = [box.holds(end.place) for end in chord]
            if boundary_key(chord[0]) == key and inside[0] != inside[1]:
                return False
    return True


def _around(cells: list[Cell]) -> Cell:
    left, right, bottom, top = zip(*cells, strict=True)
    return Cell(min(left), max(right), min(bottom), max(top))


def _widened(mesh: Mesh, cell: Cell, reach: int) -> Cell:
    plane, across, up = mesh.plane, reach * FINEST_C, reach * FINEST_HEIGHT
    if plane.family.ties_at_zero and max(-cell.left, cell.right) <= 2 * UNCORRELATED:
        across = 2 * UNCORRELATED
    bottom, top = plane.height(cell.bottom) - up, plane.height(cell.top) + up
    return Cell(cell.left - across, cell.right + across, plane.level(bottom), plane.level(top))
