"""What a finished result at the output means for a new sweep."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.model.family import Family
from lpcsweep.results import Results
from lpcsweep.settings import Config, Grid
from lpcsweep.sweep.keys import build_id, digest

BUILD = "build"  # the provenance entry that holds `build_id()`
# Of an entry of C, against its variances. Another machine rounds a recording's C differently.
_ROUNDING = 1e-13


def read_existing(output: Path) -> Results | None:
    if output.is_dir():
        raise InputError(f"{output} is a directory, not a results file")
    if not output.is_file() or output.stat().st_size == 0:
        return None
    from lpcsweep.results.hdf.store import read_results  # a shard seldom needs HDF5

    try:
        return read_results(output)
    except InputError as error:
        raise InputError(f"{error}; use --force to replace it") from error


def finished_result(config: Config, output: Path) -> Results | None:
    """The result of this very config, if it is there. Refuses one that would be lost."""
    old = read_existing(output)
    if old is None or same_sweep(old.config, config):
        return old
    if not _grew(old.config, config):
        reason = "of another config"
    elif not same_build(old):
        reason = "of a smaller grid, from another build of lpcsweep"
    else:
        return None
    raise InputError(
        f"{output} holds a finished result {reason}; choose another output, or use --force "
        "to replace it"
    )


def same_sweep(first: Config, second: Config) -> bool:
    """Whether two configs ask for the same thing, however they were written."""
    return (
        _same_settings(first, second)
        and len(first.grids) == len(second.grids)
        and all(map(_same_grid, first.grids, second.grids))
    )


def same_build(results: Results) -> bool:
    return results.provenance.get(BUILD) == build_id()


def _same_settings(first: Config, second: Config) -> bool:
    return vars(replace(first, grids=(), text="")) == vars(replace(second, grids=(), text=""))


def _same_grid(first: Grid, second: Grid) -> bool:
    return all(
        (_same_family if field.name == "family" else np.array_equal)(
            getattr(first, field.name), getattr(second, field.name)
        )
        for field in fields(Grid)
    )


def _same_family(first: Family, second: Family) -> bool:
    rounded = {"matrices": _same_matrices, "blend": _same_matrices, "signal": _same_signal}
    return type(first) is type(second) and all(
        rounded.get(field.name, np.array_equal)(
            getattr(first, field.name), getattr(second, field.name)
        )
        for field in fields(first)
    )


def _same_signal(first: Any, second: Any) -> bool:
    alike = (type(first), first.silent) == (type(second), second.silent)
    if not (alike and first.points.shape == second.points.shape):
        return False
    return np.allclose(first.points, second.points, rtol=_ROUNDING, atol=_ROUNDING)


def _same_matrices(first: Any, second: Any) -> bool:
    """For one matrix or a stack of them."""
    if first.shape != second.shape:
        return False
    spread = np.sqrt(np.diagonal(first, axis1=-2, axis2=-1))
    allowed = _ROUNDING * spread[..., :, None] * spread[..., None, :]
    return bool((np.abs(first - second) <= allowed).all())


def _grew(old: Config, new: Config) -> bool:
    return _same_settings(old, new) and all(
        any(_covers(outer, inner) for outer in new.grids) for inner in old.grids
    )


def _covers(outer: Grid, inner: Grid) -> bool:
    if (outer.family.kind, outer.n, outer.axis) != (inner.family.kind, inner.n, inner.axis):
        return False
    if not np.isin(inner.levels, outer.levels).all():
        return False
    if outer.family.continuous and _same_family(outer.family, inner.family):
        return bool(np.isin(inner.c, outer.c).all())  # one path of C, so no matrix need be built
    return _lines(inner) <= _lines(outer)


def _lines(grid: Grid) -> set[str]:
    return {digest(grid.energy(line)) for line in range(len(grid.c))}
