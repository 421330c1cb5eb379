"""One reader for each format, behind `read_tables`. Nothing in a file is ever executed."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any, BinaryIO

from lpcsweep.disk import file_and_part, open_input
from lpcsweep.errors import InputError
from lpcsweep.inputs.formats import memory, plain
from lpcsweep.inputs.formats.contents import Wanted
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import read_stream
from lpcsweep.limits import MAX_TEXT_BYTES

# How a file starts, the module that reads it, and what to call it. Each module is imported only
# when it is needed, and has `read(stream, wanted) -> list[Table]`.
_FORMATS = (
    (b"\x93NUMPY", "npy", ".npy file"),
    (b"PK\x03\x04", "archive", "workbook or .npz file"),
    (b"MATLAB 5.0", "matlab", ".mat file"),
    (b"MATLAB 7.3", "matlab73", ".mat file"),
    (b"\x89HDF", "hdf5", "HDF5 file"),
)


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
        stream: BinaryIO = opened
        if not stream.seekable():
            stream = io.BytesIO(read_stream(stream, MAX_TEXT_BYTES, wanted.name))
        start = stream.read(16)
        stream.seek(0)
        for signature, module, kind in _FORMATS:
            if start.startswith(signature):
                reader = import_module(f"{__name__}.{module}")
                with _blaming_file(wanted.name, kind):
                    return reader.read(stream, wanted)
        return plain.read(stream, wanted)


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
