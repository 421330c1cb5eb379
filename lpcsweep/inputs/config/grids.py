"""The grids that a config asks for: one for each size N."""

from dataclasses import replace

import numpy as np

from lpcsweep import energies
from lpcsweep.inputs.config import signals
from lpcsweep.inputs.config.document import Node
from lpcsweep.inputs.config.ranges import axis_values
from lpcsweep.inputs.config.sources import Source
from lpcsweep.model import problem
from lpcsweep.model.energy import Energy
from lpcsweep.model.family import Blend, Listed, Uniform
from lpcsweep.model.problem import Array, Axis
from lpcsweep.settings import Grid, Settings

_NO_LEVELS = np.empty(0)


def read_grids(
    root: Node, entries: dict[str, Node], sources: list[Source], direction: signals.Direction | None
) -> tuple[Grid, ...]:
    """The lines of each grid; `with_levels` completes them."""
    if "T" in entries and "S" in entries:
        raise entries["S"].error("give T or S, not both")
    axis: Axis = "S" if "S" in entries else "T"
    chosen = entries.get("energy", Node(energies.DEFAULT, "")).choice("energy", energies.NAMES)
    kind = energies.named(chosen)
    if "feature" in entries:
        sizes = _sizes(entries["N"]) if "N" in entries else []
        return signals.feature_grids(kind, entries, sizes, axis, direction)
    if sources:
        sizes = sorted({len(source.matrix.R) for source in sources})
        if "N" in entries and _sizes(entries["N"]) != sizes:
            name, n = sources[0].matrix.name, len(sources[0].matrix.R)
            raise entries["N"].error(f"{name} has {n} units, which N does not match; leave out N")
        groups = ([source for source in sources if len(source.matrix.R) == n] for n in sizes)
        return tuple(_own_grid(kind, group, entries.get("c"), axis) for group in groups)
    for key in ("N", "c"):
        if key not in entries:
            raise root.error(
                f"{key} is missing: a config needs N and c, or correlation, or samples"
                if root.place
                else f"{key} is missing: give -N and -c, or --correlation, or --samples"
            )
    sizes = _sizes(entries["N"])
    # The largest N allows the narrowest range of c.
    c = axis_values(entries["c"], "c", lambda value: problem.check_correlation(sizes[-1], value))
    return tuple(Grid(Uniform(kind, n), c, axis, _NO_LEVELS) for n in sizes)


def with_levels(
    grids: tuple[Grid, ...], entries: dict[str, Node], settings: Settings
) -> tuple[Grid, ...]:
    def check_entropy(S: float) -> None:
        for grid in grids:
            problem.check_entropy(grid.n, S, settings.floor, settings.wiring)

    axis = grids[0].axis
    if axis not in entries:
        return grids
    check = problem.check_temperature if axis == "T" else check_entropy
    levels = axis_values(entries[axis], axis, check)
    return tuple(replace(grid, levels=levels) for grid in grids)


def _sizes(node: Node) -> list[int]:
    def check(value: float) -> None:
        problem.check_size(int(value))

    values = axis_values(node, "N", check)
    return [Node(value, node.place).integer("N") for value in values.tolist()]


def _own_grid(kind: type[Energy], sources: list[Source], c_node: Node | None, axis: Axis) -> Grid:
    """A line for each of the user's matrices, or with several c a plane for the one."""
    if kind.sees_signal and any(source.matrix.samples is not None for source in sources):
        return signals.samples_grid(kind, sources, c_node, axis)
    first, n = sources[0].matrix, len(sources[0].matrix.R)
    # One file's labels may not fit another.
    units = first.units if all(source.matrix.units == first.units for source in sources) else ()
    c = np.ones(1) if c_node is None else axis_values(c_node, "c", first.check)
    if c_node is not None and len(c) > 1:
        if len(sources) > 1:
            raise c_node.error(
                f"several values of c need one matrix of each size, and {len(sources)} have "
                f"{n} units; give one c, or one matrix (of a stack, with select)"
            )
        return Grid(Blend(kind, first.R), c, axis, _NO_LEVELS, (sources[0].name,), units)
    matrices: list[Array] = []
    for source in sources:
        with (c_node or source.node).blamed():
            matrices.append(source.matrix.blended(c[0]))
    names = tuple(source.name + f", c = {c[0]:g}" * int(c[0] != 1) for source in sources)
    lines = np.arange(len(sources), dtype=float)
    return Grid(Listed(kind, np.stack(matrices)), lines, axis, _NO_LEVELS, names, units)
