"""A sheet without the kinks of some causes, in which the regions that they parted are one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from lpcsweep.errors import InputError, shown
from lpcsweep.results.joined_names import CLAUSES, Members, distinct_names, joined_name
from lpcsweep.results.sheets import (
    UNRESOLVED,
    Boundary,
    Columns,
    Sheet,
    SpecialPoint,
    Transition,
)
from lpcsweep.results.territories import Groups, LineRegions, PlaneRegions, Region
from lpcsweep.results.whole import Results

Place = tuple[float, float]
Namer = Callable[[str, float, float], str]  # the new name of a phase at a point

_JUMP, _KINK, _SMOOTH = "discontinuous", "continuous", "smooth"
_JUNCTIONS = {(3, 0): "triple", (2, 1): "end"}  # by their jumps and kinks


def read_causes(given: str | Iterable[str]) -> tuple[str, ...]:
    """As the results spell them, from words such as zero-weight."""
    causes = []
    for word in [given] if isinstance(given, str) else given:
        causes.append(" ".join(word.lower().replace("-", " ").replace("_", " ").split()))
        if causes[-1] not in CLAUSES:
            choices = ", ".join(cause.replace(" ", "-") for cause in CLAUSES)
            raise InputError(f"no kink has the cause {shown(word)}; hide one of {choices}")
    return tuple(dict.fromkeys(causes))


def hidden_note(causes: Sequence[str]) -> str:
    return f"{' and '.join(cause.replace(' ', '-') for cause in causes)} kinks hidden"


def hide(results: Results, causes: Sequence[str]) -> Results:
    return replace(results, sheets=tuple(without_kinks(sheet, causes) for sheet in results))


def without_kinks(sheet: Sheet, causes: Sequence[str]) -> Sheet:
    def is_hidden(item: Boundary | Transition) -> bool:
        return item.kind == _KINK and item.cause in causes

    if not any(map(is_hidden, sheet.boundaries)) and not any(map(is_hidden, sheet.transitions)):
        return sheet
    regions = PlaneRegions(sheet) if sheet.patches else LineRegions(sheet)
    crossings = [(t, regions.beside(t)) for t in sheet.transitions]
    curves = [(b, _sides(b, regions)) for b in sheet.boundaries]
    # In a plane the boundaries decide: a transition may lie inside a junction, among slivers.
    walls: Sequence[tuple[Boundary | Transition, tuple[Region, Region]]] = curves or crossings
    groups = Groups()
    for wall, (first, second) in walls:
        if is_hidden(wall) and UNRESOLVED not in (first[0], second[0]):
            groups.join(first, second)
    every = dict.fromkeys([*regions.sizes, *(side for _, two in walls for side in two)])
    if curves:
        _adopt_strays(every, {side for _, two in curves for side in two}, regions.sizes, groups)
    members: dict[Hashable, Members] = defaultdict(list)
    for region in every:
        members[groups.of(region)].append((region[0], regions.sizes.get(region, 0.0)))
    names = distinct_names(members, [(groups.of(a), groups.of(b)) for _, (a, b) in walls], causes)

    def name(region: Region) -> str:
        return names.get(groups.of(region)) or joined_name([(region[0], 1)], causes)

    def name_at(phase: str, c: float, level: float) -> str:
        return name(regions.at(phase, c, level))

    visible = [
        replace(b, first=name(first), second=name(second))
        for b, (first, second) in curves
        if not is_hidden(b) and not (b.kind == _SMOOTH and name(first) == name(second))
    ]
    touched = {tuple(at) for b in sheet.boundaries if is_hidden(b) for at in b.points.tolist()}
    points = _special_points(sheet.special_points, visible, touched, name_at)
    transitions = tuple(
        replace(t, above=name(above), below=name(below))
        for t, (above, below) in crossings
        if not is_hidden(t)
    )
    renamed = _renamed_columns(sheet, names.values(), name_at, causes)
    return replace(
        renamed,
        transitions=transitions,
        boundaries=_spliced(visible, touched - {(point.c, point.level) for point in points}),
        patches=tuple(
            replace(patch, phase=name(region))
            for patch, region in zip(sheet.patches, regions.patches, strict=True)
        ),
        special_points=points,
    )


def _sides(boundary: Boundary, regions: PlaneRegions | LineRegions) -> tuple[Region, Region]:
    """Taken halfway along, as other regions of the same names may touch its ends."""
    half = len(boundary.points) // 2
    c, level = boundary.points[max(0, half - 1) : half + 1].mean(axis=0)
    return regions.at(boundary.first, c, level), regions.at(boundary.second, c, level)


def _adopt_strays(
    every: Iterable[Region], bounded: set[Region], sizes: dict[Region, float], groups: Groups
) -> None:
    """A scrap that no boundary borders, as inside a junction, goes with the largest of its name."""
    largest = {region[0]: region for region in sorted(bounded, key=lambda r: sizes.get(r, 0.0))}
    for region in every:
        if region not in bounded and region[0] in largest:
            groups.join(region, largest[region[0]])


def _renamed_columns(
    sheet: Sheet, names: Iterable[str], name_at: Namer, causes: Sequence[str]
) -> Sheet:
    """The phases, grid points and minima. Each point keeps its own description."""
    grid, old = sheet.grid, sheet.points["phase"]
    numbers = {name: k for k, name in enumerate(sorted(set(filter(None, names))))}
    phase = np.full_like(old, -1)
    for (i, j), name in np.ndenumerate(sheet.phase_names(old)):
        if name:
            new = name_at(name, grid.c.item(i), grid.levels.item(j))
            phase[i, j] = numbers.setdefault(new, len(numbers))
    minima: Columns = dict(sheet.minima)
    if "phase" in minima:
        # A metastable minimum lies in no region, so it only loses the hidden clause.
        bare = [joined_name([(name, 1)], causes) for name in sheet.phases]
        plain = np.array([*(numbers.setdefault(name, len(numbers)) for name in bare), -1])
        at = minima["line"], minima["index"]
        minima["phase"] = np.where(minima["phase"] == old[at], phase[at], plain[minima["phase"]])
    phases = {name: sheet.phases.get(name, name) for name in numbers}
    return replace(sheet, points=sheet.points | {"phase": phase}, phases=phases, minima=minima)


def _special_points(
    points: Iterable[SpecialPoint], visible: list[Boundary], touched: set[Place], name_at: Namer
) -> tuple[SpecialPoint, ...]:
    """Those where something still happens. A jump whose kink is hidden stays tricritical."""
    arms: dict[Place, list[Boundary]] = defaultdict(list)
    for boundary in visible:
        places = list(map(tuple, boundary.points.tolist()))
        for place in places[:-1] + places[1:]:  # one that runs through a point has two arms there
            arms[place].append(boundary)
    kept = []
    for point in points:
        own, kind = arms[point.c, point.level], point.kind
        if (point.c, point.level) in touched:
            counts = Counter(boundary.kind for boundary in own)
            lines = [_key(boundary)[:2] for boundary in own if boundary.kind != _SMOOTH]
            if not lines or (len(lines) == 2 and lines[0] == lines[1]):
                continue
            if kind != UNRESOLVED:
                kind = _JUNCTIONS.get((counts[_JUMP], counts[_KINK]), kind)
        phases = {name for boundary in own for name in (boundary.first, boundary.second)}
        phases = phases or {name_at(old, point.c, point.level) for old in point.phases.split(" | ")}
        kept.append(replace(point, kind=kind, phases=" | ".join(sorted(phases))))
    return tuple(kept)


def _key(boundary: Boundary) -> tuple[str, ...]:
    return boundary.kind, boundary.cause, *sorted((boundary.first, boundary.second))


def _spliced(boundaries: list[Boundary], seams: set[Place]) -> tuple[Boundary, ...]:
    """With each two that are alike, and alone end at a seam, made one."""
    ends: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    for k, boundary in enumerate(boundaries):
        for end in 0, -1:
            if (place := tuple(boundary.points[end].tolist())) in seams:
                ends[_key(boundary), place].append((k, end))
    onward = {a: b for two in ends.values() if len(two) == 2 for a, b in (two, two[::-1])}
    starts = [(k, end) for k in range(len(boundaries)) for end in (0, -1)]
    curves, used = [], set()
    for start in sorted(starts, key=onward.__contains__):  # from their free ends; then the loops
        pieces: list[tuple[Boundary, int]] = []
        entry: tuple[int, int] | None = start
        while entry and entry[0] not in used:
            k, end = entry
            used.add(k)
            pieces.append((boundaries[k], -1 if end else 1))
            entry = onward.get((k, -1 - end))
        curves += [_chained(pieces)] if pieces else []
    return tuple(curves)


def _chained(pieces: list[tuple[Boundary, int]]) -> Boundary:
    """Of boundaries with their directions. A shared vertex is settled only if it is so in both."""
    lines = [boundary.points[::step] for boundary, step in pieces]
    points = np.concatenate([lines[0][:1], *(line[1:] for line in lines)])
    marks = [b.vertex_settled[::step] for b, step in pieces if b.vertex_settled is not None]
    flags = None
    if len(marks) == len(pieces):
        flags, start = np.ones(len(points), dtype=bool), 0
        for own in marks:
            flags[start : start + len(own)] &= own
            start += len(own) - 1
    verdicts = {boundary.settled for boundary, _ in pieces}
    settled = False if False in verdicts else None if None in verdicts else True
    return replace(pieces[0][0], points=points, settled=settled, vertex_settled=flags)
