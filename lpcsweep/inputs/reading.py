"""What a user can say about a file, in place of our guessing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from lpcsweep.errors import InputError, listed, shown

Role = Literal["C", "samples", "W", "mask", "signs"]  # what a table is read as

_POSITIONS = re.compile(r"([0-9]{1,9})(?:\s*[-:\u2013]\s*([0-9]{1,9}))?")


@dataclass(frozen=True)
class Reading:
    """The config keys of the same names."""

    select: str | None = None
    units: tuple[str, ...] | None = None
    transpose: bool = False
    drop_missing: bool = False
    header: bool | None = None  # whether a first row of numbers names the units


AS_IT_IS = Reading()


def positions(items: Sequence[str], labels: Mapping[int, str], last: int, option: str) -> list[int]:
    """The positions, from 1 to `last`, that labels, numbers and ranges name, in their order.

    An item may be a list with commas. A label comes before the position that is spelt like it.
    """
    places: dict[str, list[int]] = {}
    for position, label in labels.items():
        places.setdefault(label, []).append(position)
    parts = [part for item in items for part in ([item] if item in places else item.split(","))]
    found: dict[int, None] = {}
    for part in filter(None, map(str.strip, parts)):
        for position in _named(part, places, last, option):
            if position in found:
                raise InputError(f"{option} names {shown(labels.get(position, part))} twice")
            found[position] = None
    return list(found)


def _named(part: str, places: dict[str, list[int]], last: int, option: str) -> Sequence[int]:
    if part in places:
        if len(places[part]) > 1:
            raise InputError(
                f"{option} names {shown(part)}, which is the label of "
                f"{listed(list(map(str, places[part])))}; give positions instead"
            )
        return places[part]
    span = _POSITIONS.fullmatch(part)
    if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= last:
        return range(int(span[1]), int(span[2] or span[1]) + 1)
    known = (
        f"the labels are {listed(list(map(shown, places)))}" if places else "there are no labels"
    )
    raise InputError(
        f"{option} names {shown(part)}, but positions run from 1 to {last}, and {known}"
    )
