"""A config as a tree of values that remember their line, from YAML 1.2 or from Python."""

import difflib
import re
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from lpcsweep.errors import InputError, shown
from lpcsweep.limits import MAX_YAML_DEPTH

TOO_DEEP = f"nesting is too deep; the limit is {MAX_YAML_DEPTH} levels"


@dataclass(frozen=True, eq=False)
class Node:
    """A scalar, a list of nodes, or a dict of (key node, value node) by the key's text."""

    value: Any
    place: str  # such as "grid.yaml, line 3"; empty for an option or an argument

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}" if self.place else message)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this node's place to an InputError raised in the block."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def mismatch(self, name: str, expected: str) -> InputError:
        return self.error(f"{name} must be {expected}, not {self._described()}")

    def number(self, name: str) -> float:
        if type(self.value) not in (int, float):
            raise self.mismatch(name, "a number")
        if not abs(self.value) <= sys.float_info.max:
            raise self.mismatch(name, "a finite number")
        return float(self.value)

    def integer(self, name: str) -> int:
        if type(self.value) is int:
            return self.value
        # Above 2^53 a float may not be the integer that was written.
        if type(self.value) is float and self.value.is_integer() and abs(self.value) <= 2**53:
            return int(self.value)
        raise self.mismatch(name, "a whole number")

    def flag(self, name: str) -> bool:
        if not isinstance(self.value, bool):
            raise self.mismatch(name, "true or false")
        return self.value

    def choice(self, name: str, choices: Collection[str]) -> Any:
        if not isinstance(self.value, str) or self.value not in choices:
            raise self.mismatch(name, " or ".join(choices))
        return self.value

    def word(self, name: str) -> str:
        """A name or a position, as text."""
        if type(self.value) not in (str, int) or self.value == "":
            raise self.mismatch(name, "a name or a position")
        return str(self.value)

    def items(self, name: str) -> list["Node"]:
        """The items of a list; any other value counts as a list of one."""
        if self.value == []:
            raise self.error(f"{name} is an empty list")
        return self.value if isinstance(self.value, list) else [self]

    def entries(
        self, name: str, keys: Collection[str], synonyms: Mapping[str, str] | None = None
    ) -> dict[str, "Node"]:
        """The values of a mapping that may hold only `keys`, each once."""
        if not isinstance(self.value, Pairs):
            raise self.mismatch(name, "a mapping of 'key: value' entries")
        found: dict[str, Node] = {}
        first_keys: dict[str, str] = {}
        for key, value in self.value:
            written = key.value if isinstance(key.value, str) else key._described()
            meant = (synonyms or {}).get(written, written)
            if meant not in keys:
                raise key.error(_unknown_key(written, keys))
            if meant in found:
                first = first_keys[meant]
                same = "" if first == written else f" ({first} and {written} mean the same)"
                raise key.error(f"the key {shown(written)} is repeated{same}")
            first_keys[meant] = written
            # The parser puts an empty value wherever the next key starts.
            found[meant] = Node(None, key.place) if value.value is None else value
        return found

    def _described(self) -> str:
        match self.value:
            case None:
                return "empty"
            case Pairs():
                return "a mapping"
            case Held():
                return "an array"
            case list():
                return "a list"
            case str() if re.fullmatch(r"[-+]?\d+,\d+", self.value):
                return f"{shown(self.value)}; use a decimal point, and brackets for a list"
            case str() if re.fullmatch(r"[-+]?[\d.]*\d(e[-+]?\d+)?|true|false", self.value):
                return f"the text {shown(self.value)}; leave out any quotes"
            case str():
                return shown(self.value)
        return str(self.value).lower()


class Pairs(tuple[tuple[Node, Node], ...]):
    """A mapping's keys and values as written, repeats included."""


@dataclass(frozen=True, eq=False)
class Held:
    """An array or a data frame from Python, which may be far too large for a node a number."""

    data: Any


_MEANINGS = {
    "temperature": "T",
    "entropy": "S",
    "size": "N",
    "bottomline": "floor",
    "from": "start",
    "min": "start",
    "to": "stop",
    "max": "stop",
    "end": "stop",
    "by": "step",
    "count": "num",
    "points": "num",
    "scale": "spacing",
}


def _unknown_key(written: str, keys: Collection[str]) -> str:
    if re.match(r"\w+[:=]\S", written):
        return f"unknown key {shown(written)}; write 'key: value', with a space after the colon"
    known = {word: key for word, key in _MEANINGS.items() if key in keys}
    known |= {key.lower(): key for key in keys}
    nearest = difflib.get_close_matches(written.lower()[:100], known, n=1, cutoff=0)[0]
    return (
        f"unknown key {shown(written)}; the nearest valid name is '{known[nearest]}' "
        f"(valid: {', '.join(keys)})"
    )
