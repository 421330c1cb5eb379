"""Every limit on what a user may ask for. Each is checked before the memory is allocated."""

import math
from collections.abc import Iterable

from lpcsweep.errors import InputError
from lpcsweep.model.sizes import MAX_UNITS as MAX_UNITS
from lpcsweep.model.sizes import methods_for

KIB, MIB, GIB = 2**10, 2**20, 2**30

MAX_AXIS_VALUES = 100_000  # of c, T or S, repeats included
MAX_POINTS = 1_000_000  # over all N
MAX_WEIGHT_BYTES = 4 * GIB  # the weights of a sweep are gathered in one process
MAX_MATRICES = 1000  # in one config; each may be a file to read

MAX_SEED = 2**63 - 1  # stored as a signed 64-bit attribute
MAX_RESTARTS = 100_000
MAX_BRANCHES = 1000
MAX_EFFORT = 10_000
MAX_WORKERS = 4096

# Of C scaled to a unit diagonal. Past it, half the digits of F's slope are rounding.
MAX_CONDITION = 1e8

# The YAML parser is pure Python: these keep the time to a refusal under a second.
MAX_CONFIG_BYTES = 128 * KIB
MAX_YAML_VALUES = 5000  # with aliases expanded; an inline 64 x 64 matrix fits
MAX_YAML_DEPTH = 8  # a list of inline matrices needs four
MAX_YAML_ALIASES = 100
MAX_PYTHON_VALUES = 100_000  # in a config given as a mapping, which needs no parsing

MAX_TEXT_BYTES = 512 * MIB  # of a table
MAX_WORKBOOK_BYTES = 1 * GIB  # unpacked; that much XML takes minutes to parse
MAX_ARRAY_BYTES = 2 * GIB  # of a table or a stack as float64, whatever the file's own type
MAX_RESULTS_BYTES = 4 * MAX_WEIGHT_BYTES  # of arrays; at small N the other columns outweigh W


def format_bytes(count: float) -> str:
    for unit, name in ((GIB, "GiB"), (MIB, "MiB"), (KIB, "KiB")):
        if count >= unit:
            return f"{count / unit:.4g} {name}"
    return f"{count:.0f} bytes"


def check_seed(seed: int) -> None:
    _check_between("seed", seed, 0, MAX_SEED)


def check_restarts(restarts: int) -> None:
    _check_between("restarts", restarts, 1, MAX_RESTARTS)


def check_branches(branches: int) -> None:
    _check_between("branches", branches, 1, MAX_BRANCHES)


def check_workers(workers: int) -> None:
    _check_between("workers", workers, 1, MAX_WORKERS)


def check_effort(effort: float) -> None:
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"effort must be above 0 and at most {MAX_EFFORT}, not {effort:g}")


def check_array(shape: tuple[int, ...], name: str, item_bytes: int = 8) -> None:
    if max(item_bytes, 8) * math.prod(shape) > MAX_ARRAY_BYTES:
        raise InputError(
            f"{name} is too large: it has {' by '.join(f'{length:,}' for length in shape)} "
            f"values, and the limit is {format_bytes(MAX_ARRAY_BYTES)} as float64"
        )


def check_grid(sizes: Iterable[tuple[int, int]], branches: int, states: int) -> None:
    """Refuse a sweep that is too large. `sizes` pairs each N with its number of points."""
    sizes = list(sizes)
    points = sum(count for _, count in sizes)
    if points > MAX_POINTS:
        raise InputError(f"the grid has {points:,} points; the limit is {MAX_POINTS:,}")
    # Where nothing is searched, a point has one branch.
    kept = (states + (branches if methods_for(n).searched else 1) for n, _ in sizes)
    memory = sum(8 * n * n * count * each for (n, count), each in zip(sizes, kept, strict=True))
    if memory > MAX_WEIGHT_BYTES:
        raise InputError(
            f"the weights at {points:,} grid points may take {format_bytes(memory)}; the limit is "
            f"{format_bytes(MAX_WEIGHT_BYTES)}, so use fewer points or fewer branches"
        )


def _check_between(name: str, value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {value}")
