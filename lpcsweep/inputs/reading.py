"""What a user can say about a file, in place of our guessing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from lpcsweep.errors import InputError, listed, shown

Role = Literal["C", "samples", "W", "mask", "signs", "feature"]  # what a table is read as

_NUMBER = re.compile(r"[0-9]{1,30}")
_POSITIONS = re.compile(r"([0-9]{1,9})(?:\s*[-:\u2013]\s*([0-9]{1,9}))?")


@dataclass(frozen=True)
class Reading:
    """The config keys of the same names."""

    select: str | None = None
    units: tuple[str, ...] | None = None
    transpose: bool = False
    drop_missing: bool = False
    drop_silent: bool = False
    unit_diagonal: bool = False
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
    parts = list(filter(None, map(str.strip, parts)))
    _check_numbers(parts, places, last, option)
    found: dict[int, None] = {}
    for part in parts:
        for position in _named(part, places, last, option):
            if position in found:
                raise InputError(f"{option} names {shown(labels.get(position, part))} twice")
            found[position] = None
    return list(found)


def _check_numbers(parts: list[str], places: dict[str, list[int]], last: int, option: str) -> None:
    """Among numbers that are labels, one that is none is likelier a lost unit than a position."""
    numbered = {label: int(label) for label in places if _NUMBER.fullmatch(label)}
    named = [numbered[part] for part in parts if part in numbered]
    if not named:
        return
    low, high = min(numbered.values()), max(numbered.values())
    for part in parts:
        stray = part not in places and _NUMBER.fullmatch(part)
        if stray and (low <= int(part) <= high or min(named) <= last):
            raise InputError(
                f"{option} names {part}, which is no label, where {named[0]} is one; the labels "
                f"are {listed(list(numbered), 20)}; for the position, write {part}-{part}"
            )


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
