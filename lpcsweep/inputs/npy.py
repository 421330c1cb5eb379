"""Two-dimensional arrays from NumPy's .npy files. Nothing is ever unpickled."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from lpcsweep.disk import open_input
from lpcsweep.errors import InputError
from lpcsweep.inputs.text import check_bytes
from lpcsweep.limits import MAX_NPY_BYTES, MAX_UNITS
from lpcsweep.model.problem import Array


def is_npy(path: str | Path) -> bool:
    """By the file's contents, whatever its name. A pipe is left unread."""
    if not Path(path).is_file():
        return False
    with open_input(path) as stream:
        return stream.read(len(np.lib.format.MAGIC_PREFIX)) == np.lib.format.MAGIC_PREFIX


def read_npy(path: str | Path, square: bool) -> Array:
    """A table of real numbers with a unit in each column, and in each row too if `square`."""
    try:
        # Mapped, so that the shape in the header is checked before anything is allocated.
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, OSError, EOFError, OverflowError, SyntaxError, TokenError) as error:
        if "objects" in str(error):
            raise InputError(f"{path} holds pickled objects; save an array of floats") from None
        raise InputError(f"{path} is a damaged or truncated .npy file") from None
    if mapped.dtype.kind not in "biuf":
        raise InputError(f"{path} must hold real numbers, not values of type {mapped.dtype.name}")
    if mapped.ndim != 2:
        raise InputError(f"{path} must hold a table with two axes, not one of shape {mapped.shape}")
    rows, columns = mapped.shape
    if columns > MAX_UNITS or (square and rows > MAX_UNITS):
        raise InputError(
            f"{path} has {rows} rows and {columns} columns; each column is a unit, "
            f"and the limit is {MAX_UNITS}"
        )
    check_bytes(8 * mapped.size, MAX_NPY_BYTES, path)
    return np.array(mapped, dtype=float, order="C")
