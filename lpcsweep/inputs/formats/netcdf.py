"""netCDF: its conventions for missing and packed values, and its classic files.

Files of version 4 are HDF5.
"""

import io
from collections.abc import Mapping
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from lpcsweep.inputs.formats.columns import texts
from lpcsweep.inputs.formats.contents import Wanted, choose
from lpcsweep.inputs.formats.entry import Entry
from lpcsweep.inputs.tables.table import Table
from lpcsweep.inputs.text import read_stream
from lpcsweep.limits import MAX_ARRAY_BYTES

ATTRIBUTES = ("_FillValue", "missing_value", "valid_min", "valid_max", "valid_range", "_Unsigned")
PACKING = ("scale_factor", "add_offset")
# What stands where nothing was written, unless a variable has a _FillValue. Bytes have none.
_DEFAULT_FILLS = {"i2": -32767, "i4": 1 - 2**31, "i8": 2 - 2**63}
_DEFAULT_FILLS |= {"u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}
_FLOAT_FILL = 9.969209968386869e36


def read(stream: BinaryIO, wanted: Wanted) -> list[Table]:
    from scipy.io import netcdf_file

    data = io.BytesIO(read_stream(stream, MAX_ARRAY_BYTES, wanted.name))
    with netcdf_file(data, mmap=False) as file:
        variables = dict(file.variables)
    words = {name: joined(v.data) for name, v in variables.items() if v.data.dtype == "S1"}

    def entry(name: str, variable: Any) -> Entry:
        if name in words:
            return Entry.of(name, words[name])
        labels = [texts(words[axis]) if axis in words else () for axis in variable.dimensions]
        load = partial(decoded, variable.data, variable._attributes, default_fill=True)
        return Entry(name, variable.shape, variable.data.dtype, load, lambda: labels)

    return choose([entry(*item) for item in variables.items()], wanted)


def joined(characters: NDArray[Any]) -> NDArray[Any]:
    """Texts, from an array whose last axis runs along each."""
    rows = np.ascontiguousarray(np.atleast_1d(characters))
    return rows.view(f"S{rows.shape[-1]}").ravel() if rows.size else rows.ravel()


def decoded(packed: NDArray[Any], notes: Mapping[str, Any], default_fill: bool) -> NDArray[Any]:
    """With NaN for what the attributes call missing or invalid, and then scaled."""
    kind, stored = packed.dtype.kind, packed.dtype
    if kind not in "iuf":
        return packed
    if kind == "i" and notes.get("_Unsigned") in ("true", b"true"):
        packed = packed.view(stored.str.replace("i", "u"))

    def given(name: str) -> NDArray[Any]:
        values = np.ravel(notes.get(name, ()))
        if values.dtype.kind not in "iuf":
            return np.empty(0)
        # In the data's own type, as a float32 seldom equals the float64 that was meant.
        return values.astype(packed.dtype) if kind == "f" or values.dtype == stored else values

    def number(name: str, default: float) -> Any:
        values = np.ravel(notes.get(name, ()))
        return values if values.size and values.dtype.kind in "iuf" else default

    marks = [*given("_FillValue"), *given("missing_value")]
    if default_fill and "_FillValue" not in notes:
        marks.append(
            stored.type(_FLOAT_FILL) if kind == "f" else _DEFAULT_FILLS.get(stored.str[1:])
        )
    missing = np.zeros(packed.shape, dtype=bool)
    for mark in (mark for mark in marks if mark is not None):
        missing |= packed == mark
    for low in (*given("valid_min"), *given("valid_range")[:1]):
        missing |= packed < low
    for high in (*given("valid_max"), *given("valid_range")[1:]):
        missing |= packed > high
    scale, offset = number("scale_factor", 1), number("add_offset", 0)
    if not missing.any() and np.all(scale == 1) and np.all(offset == 0):
        return packed
    return np.where(missing, np.nan, packed.astype(float)) * scale + offset
