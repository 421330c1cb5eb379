"""Content hashes: stored work is reused only for the same call to the same program."""

import dataclasses
import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

import numpy as np

from lpcsweep.version import __version__

_SOLVER_FOLDERS = ("model", "search", "phases")


def digest(*values: Any) -> str:
    """128 bits that stand for scalars, strings, arrays, and tuples or dataclasses of those."""
    return hashlib.sha256(b"".join(_tokens(values))).hexdigest()[:32]


def call_keys(function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[str]:
    """A key for each call. Workers wait for these, so a shared argument is hashed only once."""
    common = digest(build_id(), function.__module__, function.__qualname__)
    distinct = {id(argument): argument for arguments in tasks for argument in arguments}
    hashed = {identity: digest(argument) for identity, argument in distinct.items()}
    return [digest(common, "".join(hashed[id(each)] for each in arguments)) for arguments in tasks]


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


def _tokens(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray | np.void):
        yield b"array%b%r" % (_dtype_token(value.dtype), value.shape)
        yield value.tobytes()
    elif isinstance(value, np.generic):
        yield from _tokens(value.item())
    elif value is None or isinstance(value, str | int | float):
        yield b"%r;" % (value,)
    elif isinstance(value, tuple | list):
        yield b"("
        for item in value:
            yield from _tokens(item)
        yield b")"
    elif dataclasses.is_dataclass(value):
        yield type(value).__name__.encode()
        yield from _tokens([getattr(value, field.name) for field in dataclasses.fields(value)])
    else:
        raise TypeError(f"a {type(value).__name__} cannot be the argument of a task")


@cache
def _dtype_token(dtype: np.dtype[Any]) -> bytes:
    if dtype.hasobject:
        raise TypeError("an array of objects cannot be the argument of a task")
    return str(dtype).encode()
