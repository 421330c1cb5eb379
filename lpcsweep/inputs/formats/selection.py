"""Which of a file's entries is meant, and which others might have been."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.formats.entry import VIRTUAL, Entry
from lpcsweep.inputs.formats.wanted import Wanted
from lpcsweep.inputs.text import plain_label


class Selection(NamedTuple):
    entry: Entry
    position: str | None = None  # in its stack
    passed: Sequence[Entry] = ()  # the tables that gave way to it


def select(entries: Sequence[Entry], wanted: Wanted) -> Selection:
    tables = [entry for entry in entries if entry.is_table and not entry.inner]
    if selected := _named(entries, tables, wanted):
        return selected
    tables, passed = _plain_first(_candidates(tables, wanted), wanted)
    if tables and all(table.obstacle for table in tables):
        causes = listed([f"{shown(table.name)} {table.obstacle}" for table in tables], 4)
        raise InputError(f"{wanted.name} holds no table that can be read: {causes}")
    if len(tables) > 1:
        example = plain_label(tables[0].name)
        raise wanted.undecided(listed([entry.describe() for entry in tables], 20), example)
    if not tables and len(entries) != 1:
        raise InputError(f"{wanted.name} holds no table of real numbers")
    return Selection((tables or entries)[0], wanted.select, passed)


def _named(entries: Sequence[Entry], tables: list[Entry], wanted: Wanted) -> Selection | None:
    if wanted.select is None:
        return None
    by_name, whole = {entry.name: entry for entry in entries}, wanted.select.lstrip("/")
    name, _, position = whole.rpartition(":")
    if whole in by_name:
        return Selection(by_name[whole])
    if name in by_name:
        return Selection(by_name[name], position)
    if wanted.select.isdecimal():
        return None
    named = [entry.describe() for entry in tables if entry.name]
    raise wanted.unknown(f"it holds {listed(named, 20)}" if named else "it has no names")


def _candidates(tables: list[Entry], wanted: Wanted) -> list[Entry]:
    """Those whose shape and name suit the role best."""
    opaque = [table for table in tables if table.kind]
    tables = [table for table in tables if not table.kind]
    if wanted.square:
        tables = [table for table in tables if table.may_be_square] or tables
    if wanted.role in ("W", "mask", "signs"):  # such as /N5/W in a results file
        called = [t for t in tables + opaque if re.fullmatch(rf"(N\d+/)?{wanted.role}", t.name)]
        tables = called or tables
    return tables or opaque


def _plain_first(tables: list[Entry], wanted: Wanted) -> tuple[list[Entry], list[Entry]]:
    """A lone plain table needs no name, so that a command keeps working as more forms are read."""
    plain = [table for table in tables if not table.form]
    others = [table for table in tables if table.form]
    if len(plain) != 1 or plain[0].obstacle:
        return tables, []
    if wanted.role == "samples" and any(_may_be_the_recording(t, plain[0]) for t in others):
        return tables, []
    return plain, others


def _may_be_the_recording(other: Entry, plain: Entry) -> bool:
    """Rigs join their channels in a virtual dataset, beside a narrower table such as positions."""
    if other.form != VIRTUAL or len(other.axes) != 2 or len(plain.axes) != 2:
        return False
    return max(plain.axes) in other.axes and math.prod(other.axes) > math.prod(plain.axes)
