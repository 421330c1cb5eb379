"""Content hashes: stored work is reused only for the same call to the same program."""

import dataclasses
import hashlib
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

import numpy as np

from lpcsweep.model.wiring import Wiring
from lpcsweep.version import __version__

_SOLVER_FOLDERS = ("model", "search", "energies", "phases")
_PLAIN = {type(None), str, bool, int, float}

# Tokens by the identity of their object, which is held so that no other can take its place.
_Seen = dict[int, tuple[Any, bytes]]


def digest(*values: Any) -> str:
    """128 bits that stand for scalars, strings, arrays, and tuples or dataclasses of those."""
    return _digest(values, {})


class CallKeys:
    """Workers wait for their keys, so what tasks share is hashed only once. A first argument that
    is a frozen dataclass serves many stages, and is remembered."""

    def __init__(self) -> None:
        self._firsts: _Seen = {}

    def __call__(self, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[str]:
        for first in tasks[0][:1] if tasks else ():
            if dataclasses.is_dataclass(first):
                _digest(first, self._firsts)
        common, seen = (build_id(), function.__module__, function.__qualname__), dict(self._firsts)
        return [_digest((common, arguments), seen) for arguments in tasks]


@cache
def build_id() -> str:
    """The version and a hash of the solvers, which differs even between two commits."""
    package = Path(__file__).parents[1]
    sources = [path for name in _SOLVER_FOLDERS for path in (package / name).rglob("*.py")]
    compiled = package.glob(f"*{EXTENSION_SUFFIXES[0]}")
    code = hashlib.sha256()
    for path in sorted([*sources, *compiled]):
        code.update(path.read_bytes())
    return f"{__version__}+{code.hexdigest()[:12]}"


def _digest(value: Any, seen: _Seen) -> str:
    return hashlib.sha256(_token(value, seen)).hexdigest()[:32]


def _token(value: Any, seen: _Seen) -> bytes:
    if type(value) in _PLAIN:
        return b"%r;" % (value,)
    if isinstance(value, tuple | list):
        return b"(%b)" % b"".join([_token(item, seen) for item in value])
    if (known := seen.get(id(value))) is None:
        known = seen[id(value)] = value, _object_token(value, seen)
    return known[1]


def _object_token(value: Any, seen: _Seen) -> bytes:
    if isinstance(value, np.ndarray | np.void):
        content = hashlib.sha256(value.tobytes()).digest()
        # Types of records are slow to compare, so they too go by identity.
        return b"array%b%r%b" % (_token(value.dtype, seen), value.shape, content)
    if isinstance(value, np.dtype):
        return _dtype_token(value)
    if isinstance(value, np.generic):
        return _token(value.item(), seen)
    if isinstance(value, str | int | float):
        return b"%r;" % (value,)
    if isinstance(value, type):
        return f"type:{value.__qualname__}".encode()
    if isinstance(value, Wiring):
        return _wiring_token(value)
    if dataclasses.is_dataclass(value):
        values = [getattr(value, field.name) for field in dataclasses.fields(value) if field.init]
        return f"{type(value).__name__}:{_digest(values, seen)}".encode()
    raise TypeError(f"a {type(value).__name__} cannot be the argument of a task")


@lru_cache(maxsize=8)
def _wiring_token(wiring: Wiring) -> bytes:
    """Its tables hold up to a million numbers, too many to go through one by one."""
    rules = [None if rule is None else np.array(rule) for rule in wiring.given().values()]
    return f"Wiring:{digest(rules)}".encode()


@cache
def _dtype_token(dtype: np.dtype[Any]) -> bytes:
    if dtype.hasobject:
        raise TypeError("an array of objects cannot be the argument of a task")
    return str(dtype).encode()
