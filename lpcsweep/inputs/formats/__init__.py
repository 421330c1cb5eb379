"""One reader for each format, behind `read_tables`. Nothing in a file is ever executed."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, BinaryIO

from lpcsweep.disk import file_and_part, open_input
from lpcsweep.errors import InputError
from lpcsweep.inputs.formats import memory, plain
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.formats.isolation import isolated
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import read_parts, read_stream
from lpcsweep.limits import MAX_TEXT_BYTES

# How a file starts, the module that reads it, and what to call it. Each module is imported only
# when it is needed, and has `read(stream, wanted) -> list[Table]`.
_HDF5 = b"\x89HDF"
_FORMATS = {
    b"\x93NUMPY": ("npy", ".npy file"),
    b"PK\x03\x04": ("archive", "workbook or .npz file"),
    b"MATLAB 5.0": ("matlab", ".mat file"),
    b"MATLAB 7.3": ("hdf5", ".mat file"),
    _HDF5: ("hdf5", "HDF5 file"),
    b"CDF\x01": ("netcdf", "netCDF file"),
    b"CDF\x02": ("netcdf", "netCDF file"),
    b"%%MatrixMarket": ("market", "Matrix Market file"),
}
_COMPILED = ("matlab", "hdf5", "market")  # their libraries trust the file, and may crash on it
_PACKED = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"}
_PACKED |= {b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)}


def read_tables(source: Any, wanted: Wanted) -> list[Table]:
    """The table in a file, an array or a data frame; of a stack, each of its tables.

    The contents decide the format, not the name.
    """
    if not isinstance(source, str | os.PathLike):
        return memory.read(source, wanted)
    path, part = file_and_part(os.fspath(source))
    if part is not None:
        # A position that --select gives still counts, within the stack that is named.
        position = f":{wanted.select}" * (wanted.select or "").isdecimal()
        wanted = replace(wanted, name=wanted.name.removesuffix(f"::{part}"), select=part + position)
    with open_input(path) as opened:
        stream = _unpacked(opened, wanted.name)
        start = _start(stream)
        for signature, (module, kind) in _FORMATS.items():
            if start.startswith(signature):
                read = partial(import_module(f"{__name__}.{module}").read, stream, wanted)
                with _blaming_file(wanted.name, kind):
                    return isolated(read) if module in _COMPILED else read()
        return plain.read(stream, wanted)


def _unpacked(stream: BinaryIO, name: str) -> BinaryIO:
    """A stream that can seek, with the contents of a pipe or of a compressed file."""
    if not stream.seekable():
        stream = io.BytesIO(read_stream(stream, MAX_TEXT_BYTES, name))
    start = _start(stream)
    for signature, module in _PACKED.items():
        if start.startswith(signature):
            with (
                _blaming_file(name, "compressed file"),
                import_module(module).open(stream) as inner,
            ):
                return io.BytesIO(read_parts(inner, MAX_TEXT_BYTES, f"{name}, unpacked,"))
    return stream


def _start(stream: BinaryIO) -> bytes:
    """The first bytes. HDF5's may follow a user's own block of 512, 1024, 2048, ... bytes."""
    stream.seek(0)
    start, offset = stream.read(16), 512
    while not start.startswith(tuple(_FORMATS)):
        stream.seek(offset)
        if len(later := stream.read(8)) < 8:
            break
        start, offset = (later if later == _HDF5 + b"\r\n\x1a\n" else start), 2 * offset
    stream.seek(0)
    return start


@contextmanager
def _blaming_file(name: str, kind: str) -> Iterator[None]:
    """The libraries answer a broken file with exceptions and warnings of every type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError):
        raise
    except MemoryError as error:
        raise InputError(f"{name} is too large for the memory that is free") from error
    except Exception as error:
        raise InputError(f"{name} is a damaged or truncated {kind}") from error
