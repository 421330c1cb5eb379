"""The phases of a sheet as regions: their order, their numbers and which of them touch."""

import re
from collections.abc import Iterable

import numpy as np

from lpcsweep.results.selection import Part
from lpcsweep.results.sheets import UNRESOLVED, Sheet

GREEK_ORDER = ("alpha", "beta", "gamma", "delta")
GREEK = re.compile(rf"({'|'.join(GREEK_ORDER)})(\d*)([a-z]?)")
LOOKS_LIKE = {
    "symmetric": "alpha",
    "reciprocal": "alpha",
    "ideal gas": "beta1",
    "cyclic": "beta2",
    "asymmetric": "beta2",
}


def is_greek(phase: str) -> bool:
    return GREEK.fullmatch(phase) is not None


def in_order(phases: Iterable[str]) -> list[str]:
    """The paper's phases first, then the others with their numbers in order."""

    def key(phase: str) -> tuple[int, str, str]:
        match = GREEK.fullmatch(LOOKS_LIKE.get(phase.split(", ")[0], phase))
        rank = GREEK_ORDER.index(match[1]) if match else len(GREEK_ORDER) + (phase == UNRESOLVED)
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(4), phase)
        return rank, match[0] if match else "", padded

    return sorted(set(phases), key=key)


def regions_in(part: Part) -> list[str]:
    """The phases that are the optimum somewhere in a part, on a grid point or between them."""
    names = list(part.sheet.phases)
    found = {names[k] for k in np.unique(part.pick(part.sheet.points["phase"])) if k >= 0}
    found |= {phase for t in part.transitions() for phase in (t.above, t.below)}
    found |= {patch.phase for patch in part.sheet.patches if part.meets(patch.points)}
    return in_order(found)


def region_numbers(sheet: Sheet) -> dict[str, int]:
    """For the names that are too long to write on a figure. A zoom changes no number."""
    wordy = [p for p in regions_in(Part.whole(sheet)) if not is_greek(p) and p != UNRESOLVED]
    return {phase: k + 1 for k, phase in enumerate(wordy)}


def neighbours(sheet: Sheet) -> dict[str, set[str]]:
    """For each region, those that a boundary, a transition or one step on the grid leads to."""
    names, phase = list(sheet.phases), sheet.points["phase"]
    pairs = {(b.first, b.second) for b in sheet.boundaries}
    pairs |= {(t.above, t.below) for t in sheet.transitions}
    for here, there in ((phase[1:], phase[:-1]), (phase[:, 1:], phase[:, :-1])):
        edge = (here != there) & (here >= 0) & (there >= 0)
        pairs |= {(names[i], names[j]) for i, j in zip(here[edge], there[edge], strict=True)}
    touching: dict[str, set[str]] = {name: set() for name in regions_in(Part.whole(sheet))}
    for first, second in pairs:
        if first != second:
            touching.setdefault(first, set()).add(second)
            touching.setdefault(second, set()).add(first)
    return touching
