"""Pieces: small closed files of finished work, each named by the checksum of its bytes.

A piece is one line of JSON, which lists the arrays stored under each key, and then their raw bytes.
"""

import hashlib
import json
import math
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from lpcsweep.disk import add_file
from lpcsweep.work import Arrays

SUFFIX = ".piece"


class DamagedPiece(Exception):
    """The bytes of a piece do not match its name."""


def write_piece(
    folder: Path, kind: str, records: Mapping[str, Arrays], *, sync: bool = True
) -> Path:
    """Store the records. Equal records give the same file, so writers need no lock."""
    content = _encode(records)
    path = folder / _name(kind, content)
    add_file(path, content, sync=sync)
    return path


def list_pieces(folder: Path, kind: str) -> list[Path]:
    return sorted(folder.glob(f"{kind}-*{SUFFIX}"))


def read_keys(path: Path) -> list[str]:
    header, _ = _read(path)
    return list(header["records"])


def read_records(path: Path, wanted: Container[str]) -> dict[str, Arrays]:
    header, body = _read(path)
    dtypes = [descr_to_dtype(description) for description in header["dtypes"]]
    return {
        key: tuple(
            np.frombuffer(body, dtypes[kind], math.prod(shape), offset).reshape(shape).copy()
            for kind, shape, offset in layout
        )
        for key, layout in header["records"].items()
        if key in wanted
    }


def _name(kind: str, content: bytes) -> str:
    return f"{kind}-{hashlib.sha256(content).hexdigest()[:32]}{SUFFIX}"


def _encode(records: Mapping[str, Arrays]) -> bytes:
    dtypes: dict[np.dtype[Any], int] = {}
    kinds: dict[int, int] = {}  # by identity too, since types of records are slow to compare
    layouts: dict[str, list[Any]] = {key: [] for key in records}
    body = bytearray()
    for key, arrays in records.items():
        for array in arrays:
            if (kind := kinds.get(id(dtype := array.dtype))) is None:
                if dtype.hasobject:
                    raise TypeError("a piece cannot hold Python objects")
                kind = kinds[id(dtype)] = dtypes.setdefault(dtype, len(dtypes))
            layouts[key].append((kind, array.shape, len(body)))
            body += array.tobytes()
    header = {"dtypes": [dtype_to_descr(dtype) for dtype in dtypes], "records": layouts}
    return json.dumps(header, separators=(",", ":")).encode() + b"\n" + body


def _read(path: Path) -> tuple[dict[str, Any], bytes]:
    content = path.read_bytes()
    if _name(path.name.rpartition("-")[0], content) != path.name:
        raise DamagedPiece("its checksum is wrong")
    header, _, body = content.partition(b"\n")
    return json.loads(header), body
