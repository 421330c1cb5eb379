"""Compare two lists of labels for the same units."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_

Labels = Sequence[str]

_WORDS = re.compile(r"[^\W\d_]+|\d+")


def folded(label: str) -> str:
    """Apart from case, width, surrounding space, MATLAB's quotes, and the ".0" of a number."""
    label = unicodedata.normalize("NFKC", label).strip().casefold()
    label = label[1:-1] if len(label) > 2 and label[0] == label[-1] == "'" else label
    return label[:-2] if label.endswith(".0") and label[:-2].isdecimal() else label


def bearers(units: Labels, labels: Labels) -> list[list[int]]:
    """For each unit, the places of its label: spelt exactly, or else apart from case."""
    exact: dict[str, list[int]] = defaultdict(list)
    loose: dict[str, list[int]] = defaultdict(list)
    taken = set(units)
    for place, label in enumerate(labels):
        if label in taken:
            exact[label].append(place)
        else:
            loose[folded(label)].append(place)
    return [(exact[unit] or loose[folded(unit)]) if unit else [] for unit in units]


def displaced(units: Labels, labels: Labels) -> int | None:
    """If the same names seem to stand in another order, the first unit that is out of place.

    A name may be dressed differently in each list, as V1 and ctx-lh-V1, or 7 and cell_07.
    """
    if len(units) != len(labels) or list(units) == list(labels):
        return None
    ours, theirs = _cores(units), _cores(labels)
    numbers = [_numbers(ours), _numbers(theirs)]
    if all(each and each == sorted(each) for each in numbers):
        return None  # they count alike, if not from the same start
    kin = [
        found or [j for j, other in enumerate(theirs) if other == core] or _within(core, theirs)
        for core, found in zip(ours, bearers(units, labels), strict=True)
    ]
    astray = [i for i, places in enumerate(kin) if places and i not in places]
    # Numbers meet by chance, so all must have their like.
    needed = len(units) if any(numbers) else len(units) / 2
    return astray[0] if len(astray) > 1 and sum(map(bool, kin)) >= needed else None


def _cores(labels: Labels) -> list[str]:
    """The words and numbers of each label, without those that all have."""
    words = [[word.lstrip("0") or "0" for word in _WORDS.findall(folded(x))] for x in labels]
    shared = reduce(and_, map(Counter, words))
    return [" ".join((Counter(each) - shared).elements()) for each in words]


def _numbers(cores: list[str]) -> list[int]:
    whole = all(core.isdecimal() and len(core) < 100 for core in cores)
    return list(map(int, cores)) if whole else []


def _within(core: str, others: list[str]) -> list[int]:
    """The places of the names that hold this one, or that it holds."""

    def holds(long: str, short: str) -> bool:
        return len(short) > 1 and f"{short} " in f"{long} " or f" {short} " in f" {long} "

    return [j for j, other in enumerate(others) if holds(other, core) or holds(core, other)]
