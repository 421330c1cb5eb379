"""Turn plain Python values into a document."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.document import TOO_DEEP, Held, Node, Pairs
from lpcsweep.limits import MAX_PYTHON_VALUES, MAX_YAML_DEPTH, MAX_YAML_VALUES

_TABLE_KEYS = ("correlation", "samples", "mask", "signs")


def from_python(mapping: Mapping[str, Any], name: str) -> tuple[Node, str]:
    """The document for Python values, and YAML text that means the same, but for large arrays."""
    if not isinstance(mapping, Mapping):
        raise InputError(f"a config must be a mapping, not a {type(mapping).__name__}")
    with Node(None, name).blamed():
        plain = _Simplifier().plain(mapping, depth=1)
    # JSON is YAML 1.2, and is written a hundred times faster.
    dump = partial(json.dumps, ensure_ascii=False, default=_spelt_out)
    lines = (f"{key}: {dump(value)}\n" for key, value in plain.items())
    return _wrapped(plain, name), "".join(lines)


class _Simplifier:
    """Reduces arrays, paths and the like to what YAML holds, within the limits."""

    def __init__(self) -> None:
        self._values = 0

    def plain(self, value: Any, depth: int, key: str = "") -> Any:
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or type(value) in (bool, int, float, str):
            return value
        for kind in (int, float, str):  # their subclasses, as round-trip YAML loaders make them
            if isinstance(value, kind):
                return kind(value)
        if depth > MAX_YAML_DEPTH:
            raise InputError(TOO_DEEP)
        if isinstance(value, Mapping):
            self._count(len(value))
            return {str(key): self.plain(item, depth + 1, key) for key, item in value.items()}
        if key in _TABLE_KEYS and hasattr(value, "toarray"):  # a sparse matrix
            return Held(value)
        if hasattr(value, "__array__"):
            if key in _TABLE_KEYS and (np.ndim(value) > 1 or np.asarray(value).dtype.names):
                return Held(value)
            array = np.asarray(value)
            self._count(array.size, keep=False)
            return self.plain(array.tolist(), depth)
        if isinstance(value, Sequence) and not isinstance(value, str | bytes):
            self._count(len(value))
            return [self.plain(item, depth + 1, key) for item in value]
        raise InputError(f"a config cannot hold a {type(value).__name__}")

    def _count(self, values: int, keep: bool = True) -> None:
        if self._values + values > MAX_PYTHON_VALUES:
            raise InputError(
                f"too many values; the limit is {MAX_PYTHON_VALUES:,}, arrays of tables aside"
            )
        self._values += values if keep else 0


def _spelt_out(held: Held) -> Any:
    shape = np.shape(held.data)
    if (
        math.prod(shape) <= MAX_YAML_VALUES
        and (array := np.asarray(held.data)).dtype.kind in "biuf"
    ):
        return array.tolist()
    return f"(an array of {' by '.join(map(str, shape))})"


def _wrapped(value: Any, place: str) -> Node:
    if isinstance(value, dict):
        pairs = ((Node(key, place), _wrapped(item, place)) for key, item in value.items())
        return Node(Pairs(pairs), place)
    if isinstance(value, list):
        return Node([_wrapped(item, place) for item in value], place)
    return Node(value, place)
