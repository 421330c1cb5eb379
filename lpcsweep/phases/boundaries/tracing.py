"""The tasks that trace the boundaries in cells of the grid.

A crowded cell would be one long task. So after a few cuts its unfinished parts go on as tasks of
their own, and may part again. One more task then grafts them all back, and draws the cell.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpcsweep.phases.boundaries import division
from lpcsweep.phases.boundaries.cells import Cell
from lpcsweep.phases.boundaries.drawing import drawing_of
from lpcsweep.phases.boundaries.mesh import Mesh
from lpcsweep.phases.boundaries.stored import Stored, Traced, pack_seeds, unpack_seeds
from lpcsweep.phases.plane import Plane
from lpcsweep.work import Arrays, Run

WORK_IN_TASK = 700  # over N², as `division.refined` counts it; some tens of milliseconds
STAGE = "tracing"


class Order(NamedTuple):
    """What a task is to do with one cell."""

    stored: Stored
    seeds: Arrays
    parts: tuple[Stored, ...] = ()  # to graft


def trace_batch(plane: Plane, solving: bool, orders: tuple[Order, ...], run: Run) -> list[Traced]:
    (result,) = run(STAGE, trace_cells, [(plane, solving, orders)])
    arrays, done, jobs = iter(result), {}, {}
    for k in range(len(orders)):
        if parts := _read_parts(arrays):
            jobs[k] = partial(_finished, plane, Stored.read(arrays), parts, run)
        else:
            done[k] = Traced(arrays)
    done |= zip(jobs, run.side_by_side(list(jobs.values())), strict=True)
    return [done[k] for k in range(len(orders))]


def _finished(plane: Plane, stored: Stored, parts: list[Stored], run: Run) -> Traced:
    order = Order(stored, pack_seeds([], plane.n), tuple(_refined(plane, parts, run)))
    return trace_batch(plane, True, (order,), run)[0]


def _refined(plane: Plane, parts: list[Stored], run: Run) -> list[Stored]:
    """Each part, followed by its own parts."""

    def refine(part: Stored) -> list[Stored]:
        arrays = iter(run(STAGE, refine_part, [(plane, part)])[0])
        smaller = _read_parts(arrays)
        return [Stored.read(arrays), *_refined(plane, smaller, run)]

    return list(chain(*run.side_by_side([partial(refine, part) for part in parts])))


def trace_cells(plane: Plane, solving: bool, orders: tuple[Order, ...]) -> Arrays:
    """For each cell its unfinished parts and its mesh; and if there are none, its drawing."""
    arrays: list[NDArray[Any]] = []
    for stored, seeds, parts in orders:
        mesh = stored.mesh(plane)
        mesh.graft(part.mesh(plane) for part in parts)
        for seed in unpack_seeds(*seeds):
            mesh.plant(*seed)
        if solving:
            linkings, unfinished = division.refined(mesh, _most_work(plane))
        else:
            linkings, unfinished = division.unrefined(mesh), []
        arrays += _with_parts(mesh, unfinished)
        arrays += () if unfinished else drawing_of(mesh, linkings, solving)
    return tuple(arrays)


def refine_part(plane: Plane, part: Stored) -> Arrays:
    mesh = part.mesh(plane)
    return _with_parts(mesh, division.refined(mesh, _most_work(plane))[1])


def _most_work(plane: Plane) -> float:
    return math.inf if plane.simple else WORK_IN_TASK / plane.n**2


def _with_parts(mesh: Mesh, cells: list[Cell]) -> Arrays:
    meshes = *map(mesh.part, cells), mesh
    return np.array(len(cells)), *chain(*map(Stored.of, meshes))


def _read_parts(arrays: Iterator[NDArray[Any]]) -> list[Stored]:
    return [Stored.read(arrays) for _ in range(next(arrays))]
