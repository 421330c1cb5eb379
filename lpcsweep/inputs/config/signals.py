"""The grids whose inputs are not Gaussian: a feature, or samples under an energy that sees them."""

from typing import NamedTuple

import numpy as np

from lpcsweep.errors import InputError
from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.ranges import axis_values
from lpcsweep.inputs.config.sources import SOURCE_KEYS, Scope, Source, log, table_of, tell
from lpcsweep.limits import MAX_CONDITION
from lpcsweep.model.energy import Energy
from lpcsweep.model.family import Mixture
from lpcsweep.model.problem import Array, Axis, check_size
from lpcsweep.model.signal import DEFAULT_SHARE, DEFAULT_SPARSITY, Feature, standardised
from lpcsweep.settings import Grid

SIGNAL_KEYS = ("feature", "sparsity")
_NO_LEVELS = np.empty(0)


class Direction(NamedTuple):
    values: Array
    name: str = "the feature"  # for messages
    units: tuple[str, ...] = ()
    account: str = ""  # what was read, if it is from a file


def check_keys(entries: dict[str, Node]) -> None:
    """Before any file is read."""
    if "feature" in entries:
        for key in SOURCE_KEYS.keys() & entries.keys():
            first, second = (_spelt(entries[key], name) for name in ("feature", key))
            raise entries["feature"].error(
                f"{first} and {second} both set the inputs; give only one"
            )
    elif node := entries.get("sparsity"):
        raise node.error(f"{_spelt(node, 'sparsity')} goes only with {_spelt(node, 'feature')}")


def feature_grids(
    kind: type[Energy],
    entries: dict[str, Node],
    sizes: list[int],
    axis: Axis,
    own: Direction | None,
) -> tuple[Grid, ...]:
    """`sizes` is empty if N was not given."""
    node = entries["feature"]
    units: tuple[str, ...] = ()
    if own is None:
        if not sizes:
            raise node.error(f"a uniform feature needs the number of units, {_spelt(node, 'N')}")
        directions = [np.ones(n) for n in sizes]
    else:
        values, name, units, _ = own
        if sizes not in ([], [len(values)]):
            wanted = next(n for n in sizes if n != len(values))
            raise node.error(f"{name} has {len(values)} entries, but N is {wanted}")
        if not values.any():
            raise node.error(f"{name} is all zeros, so it has no direction")
        directions = [values / np.abs(values).max()]  # so that no square overflows
    if "c" not in entries:
        raise node.error(
            f"a feature needs {_spelt(node, 'c')}, the share of the variance along it that the "
            "sparse signal carries"
        )
    c, sparsity = axis_values(entries["c"], "c", _check_share), _sparsity(entries)
    features = [Feature(each / np.sqrt((each * each).sum()), sparsity) for each in directions]
    with node.blamed():
        check_size(features[-1].n)
        kind.check(features[-1])
    return tuple(Grid(Mixture(kind, each), c, axis, _NO_LEVELS, (), units) for each in features)


def samples_grid(kind: type[Energy], sources: list[Source], c: Node | None, axis: Axis) -> Grid:
    """For sources of one size, of which some are recordings."""
    node, name, matrix = sources[0]
    if len(sources) > 1 or matrix.samples is None:
        raise sources[-1].node.error(
            f"the {kind.name} energy takes one recording of each size, with no matrix beside it, "
            f"and {len(sources)} inputs have {len(matrix.R)} units; sweep each by itself"
        )
    shares = np.array([DEFAULT_SHARE]) if c is None else axis_values(c, "c", _check_share)
    signal = standardised(matrix.samples)
    with node.blamed():
        matrix.check(shares[-1])
        kind.check(signal)
    return Grid(Mixture(kind, signal), shares, axis, _NO_LEVELS, (name,), matrix.units)


def announce(grids: tuple[Grid, ...], entries: dict[str, Node], own: Direction | None) -> None:
    kind = grids[0].family.kind
    if own and own.account:
        tell(own.account)
    if "feature" in entries and not kind.sees_signal:
        log.warning(
            "note: the %s energy sees only correlations, and a feature leaves C = I, so it cannot "
            "see this one; try %s",
            kind.name,
            "'energy: absolute'" if entries["feature"].place else "--energy absolute",
        )
    if "c" not in entries and any(grid.signal for grid in grids):
        log.info(
            "c is %g by default: the %s energy needs some noise beside the samples",
            DEFAULT_SHARE,
            kind.name,
        )


def read_direction(entries: dict[str, Node], scope: Scope) -> Direction | None:
    """None if there is no feature, or a uniform one."""
    if (node := entries.get("feature")) is None or node.value == "uniform":
        return None
    if isinstance(node.value, list):
        rows = [row.items("a row of the feature") for row in node.items("feature")]
        if len(rows) > 1 and max(map(len, rows)) > 1:
            raise node.mismatch("feature", "one row or one column of numbers")
        cells = enumerate((cell for row in rows for cell in row), start=1)
        return Direction(np.array([x.number(f"entry {k} of the feature") for k, x in cells]))
    if not (isinstance(node.value, str) and node.value):
        raise node.mismatch("feature", "uniform, a list of numbers or the name of a file")
    with table_of(node, "feature", scope, "the feature") as (path, _, name):
        from lpcsweep.inputs.vectors import read_vector  # the readers are slow to import

        values, units, account = read_vector(path, name)
    return Direction(values, f"the feature in {name}", units, account)


def _sparsity(entries: dict[str, Node]) -> float:
    if (node := entries.get("sparsity")) is None:
        return DEFAULT_SPARSITY
    if not 0 <= (sparsity := node.number("sparsity")) < 1:
        raise node.error(
            f"sparsity must be from 0 to below 1, at which no signal is left, not {sparsity:g}"
        )
    return sparsity


def _check_share(c: float) -> None:
    if not 0 <= c < 1:
        raise InputError(
            f"c must be from 0 to below 1 here, since some noise has to remain, not {c:g}"
        )
    if 1 - c < 1 / MAX_CONDITION:
        raise InputError(f"c must be at most 1 - {1 / MAX_CONDITION:.0e} here, not {c}")


def _spelt(node: Node, key: str) -> str:
    """As a config has it, or else as an option."""
    return key if node.place else f"-{key}" if len(key) == 1 else f"--{key}"
