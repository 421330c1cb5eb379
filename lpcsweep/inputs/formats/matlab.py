"""MATLAB's .mat files before version 7.3, with the arrays in their structs and cells."""

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np
import scipy.io
import scipy.sparse
from scipy.io.matlab import MatlabOpaque

from lpcsweep.inputs.formats import sparse
from lpcsweep.inputs.formats.columns import texts
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import Entry, matlab_object
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import check_bytes
from lpcsweep.limits import MAX_ARRAY_BYTES

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of an element


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    check_bytes(sum(_sizes(stream)), MAX_ARRAY_BYTES, f"{wanted.name}, unpacked,")
    stream.seek(0)
    variables = scipy.io.loadmat(stream)
    named = ((name, value) for name, value in variables.items() if not name.startswith("__"))
    return choose([e for item in named for e in _entries(*item)], wanted, stacked_last=True)


def _sizes(stream: BinaryIO) -> Iterator[int]:
    """The bytes that each variable declares. SciPy would find out only by unpacking it."""
    order = "<" if stream.read(_HEADER_BYTES).endswith(b"IM") else ">"
    start, end = _HEADER_BYTES, stream.seek(0, io.SEEK_END)
    while start != end:
        stream.seek(start)
        kind, size = struct.unpack(f"{order}II", stream.read(8))
        start += 8 + size
        if start > end or not size:
            raise EOFError
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(stream.read(min(size, 1024)), 8)
            size = struct.unpack(f"{order}II", tag)[1]
        yield size


def _entries(name: str, value: Any) -> Iterator[Entry]:
    if scipy.sparse.issparse(value):
        yield Entry(name, value.shape, value.dtype, partial(sparse.of_scipy, value))
    elif isinstance(value, MatlabOpaque):
        own_name, _, kind = texts(np.array(value.item()[:3], dtype=object))
        yield from matlab_object(own_name or name, kind)
    elif type(value) is not np.ndarray:  # a function handle or an object
        return
    elif value.dtype.names:
        for place, record in enumerate(value.ravel("F"), start=1):
            owner = name if value.size == 1 else f"{name}({place})"
            for field in value.dtype.names:
                yield from _entries(f"{owner}.{field}", record[field])
    elif not value.dtype.hasobject:
        yield Entry.of(name, value)
    elif all(_is_text(cell) for cell in value.flat):
        yield Entry.of(name, np.array([cell.item() for cell in value.flat], dtype=str))
    else:
        for place, cell in enumerate(value.ravel("F"), start=1):
            yield from _entries(f"{name}{{{place}}}", cell)


def _is_text(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size == 1
