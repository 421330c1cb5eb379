"""What a finished result at the output means for a new sweep."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.results import Results
from lpcsweep.results.hdf.store import read_results
from lpcsweep.settings import Config, Grid
from lpcsweep.sweep.keys import build_id, digest

BUILD = "build"  # the provenance entry that holds `build_id()`


def read_existing(output: Path) -> Results | None:
    if output.is_dir():
        raise InputError(f"{output} is a directory, not a results file")
    if not output.is_file() or output.stat().st_size == 0:
        return None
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
    return digest(replace(first, text="")) == digest(replace(second, text=""))


def same_build(results: Results) -> bool:
    return results.provenance.get(BUILD) == build_id()


def _grew(old: Config, new: Config) -> bool:
    return same_sweep(replace(old, grids=()), replace(new, grids=())) and all(
        any(_covers(outer, inner) for outer in new.grids) for inner in old.grids
    )


def _covers(outer: Grid, inner: Grid) -> bool:
    return (
        outer.axis == inner.axis
        and bool(np.isin(inner.levels, outer.levels).all())
        and _lines(inner) <= _lines(outer)
    )


def _lines(grid: Grid) -> set[str]:
    return {digest(grid.correlation(line)) for line in range(len(grid.c))}
