"""Minima as they are reported: W checked by LAPACK, and every quantity computed from that W."""

import math
from collections.abc import Sequence

import numpy as np

from lpcsweep.model import order, quantities
from lpcsweep.model.problem import Array, Problem
from lpcsweep.phases.plane import Found, Plane, Tile, tile_shape
from lpcsweep.phases.transitions.classify import BRACKET
from lpcsweep.phases.transitions.crossings import KINK, SMOOTH, Crossing, Path
from lpcsweep.results import UNRESOLVED, Columns, Transition
from lpcsweep.search.certify import FLOOR_SLACK, certified, shortfall
from lpcsweep.search.minima import unpack
from lpcsweep.search.names import phase_name
from lpcsweep.search.solution import gap
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

# Order parameters are measured for the best minimum of each point alone.
MEASURED = ("E", "S", "F", "gap", "O_CD", "O_EI", "sign_balance", "response_time")
COPIED = ("objective", "T", "chi", "proved", "on_floor", "zeros", "hits", "restarts")


def measure(plane: Plane, grid: Grid, found: Found, run: Run) -> tuple[Columns, list[str]]:
    """One row for each minimum, by line, level and rank; and the names that `phase` indexes.

    W and what comes of it are NaN where LAPACK will not pass the network.
    """
    length = 5 * tile_shape(grid.n)[1]
    tasks = [
        (plane, Tile.cut(grid, found, slice(i, i + 1), slice(j, j + length)))
        for i in range(grid.shape[0])
        for j in range(0, grid.shape[1], length)
    ]
    results = run("measuring", measure_stretch, tasks)
    names = sorted({name for result in results for name in result[2].tolist()})
    counts = np.concatenate([tile.counts[0] for _, tile in tasks])
    node = np.repeat(np.arange(counts.size), counts)
    columns = dict(zip(MEASURED, np.concatenate([r[1] for r in results], axis=1), strict=True))
    columns |= {key: np.concatenate([tile.records[key] for _, tile in tasks]) for key in COPIED}
    columns["W"] = np.concatenate([result[0] for result in results])
    columns["phase"] = np.concatenate([np.searchsorted(names, r[2])[r[3]] for r in results])
    columns["line"], columns["index"] = np.divmod(node, grid.shape[1])
    columns["rank"] = np.arange(len(node)) - (np.cumsum(counts) - counts)[node]
    return columns, names


def measure_stretch(plane: Plane, tile: Tile) -> Arrays:
    counts, T = tile.counts[0], tile.records["T"]
    problems = [plane.problem(tile.c[0], level) for level in tile.levels]
    owners = [problems[j] for j in np.repeat(np.arange(len(counts)), counts)]
    W = certify_all(owners, tile.records["W"])
    valid = np.isfinite(W[:, 0, 0])
    best = valid & np.isin(np.arange(len(W)), np.cumsum(counts) - counts)
    values = np.full((len(MEASURED), len(W)), np.nan)
    E, S = quantities.energy(W[valid], problems[0].C), quantities.entropy(W[valid])
    values[:3, valid] = E, S, E - T[valid] * S
    values[3] = gap(problems[0].C, T, values[2])
    measures = (
        order.cyclic_dominance,
        order.ei_balance,
        order.sign_balance,
        quantities.response_time,
    )
    if best.any():
        values[4:, best] = [function(W[best]) for function in measures]
    names = [phase_name(*pair) for pair in zip(owners, unpack(tile.records), strict=True)]
    return W, values, *np.unique(np.array(names, dtype=np.str_), return_inverse=True)


def certify_all(problems: Sequence[Problem], networks: Array) -> Array:
    """`certified` for a stack, with NaN where it fails."""
    W = networks.copy()
    if not problems:
        return W
    for k in np.flatnonzero(shortfall(W, problems[0].floor) > FLOOR_SLACK).tolist():
        lifted = certified(problems[k], W[k])
        W[k] = np.nan if lifted is None else lifted
    return W


def certify_sides(plane: Plane, places: Array, networks: Array) -> Arrays:
    return (certify_all([plane.problem(*place) for place in places.tolist()], networks),)


def transitions(
    plane: Plane, crossings: Sequence[Crossing], refined: bool, run: Run
) -> tuple[Transition, ...]:
    """The crossings that are transitions, by c and then by level."""
    real = sorted((x for x in crossings if x.kind != SMOOTH), key=lambda x: (x.along_c, *x.place))
    if not real:
        return ()
    paths = [Path(plane, x.along_c, x.fixed) for x in real]
    places = np.array(
        [path.place(end) for path, x in zip(paths, real, strict=True) for end in (x.low, x.high)]
    )
    networks = np.array([side.W for x in real for side in (x.lower, x.upper)])
    size = math.prod(tile_shape(plane.n))
    tasks = [
        (plane, places[k : k + size], networks[k : k + size]) for k in range(0, len(places), size)
    ]
    certified_sides = [result[0] for result in run("measuring", certify_sides, tasks)]
    W = np.concatenate(certified_sides).reshape(-1, 2, plane.n, plane.n)
    listed = []
    for path, x, (below, above) in zip(paths, real, W, strict=True):
        # The tolerances that decide a structure can move a kink by about one bracket.
        margin = BRACKET if refined and x.kind == KINK else 0
        listed.append(
            Transition(
                c=x.place[0],
                T=x.place[1] if plane.axis == "T" else (x.lower.T + x.upper.T) / 2,
                S=x.place[1] if plane.axis == "S" else (x.lower.S + x.upper.S) / 2,
                along="c" if x.along_c else plane.axis,
                low=path.moved(x.low, -margin) if margin else x.low,
                high=path.moved(x.high, margin) if margin else x.high,
                kind=x.kind if np.isfinite([below, above]).all() else UNRESOLVED,
                cause=x.cause,
                above=x.above,
                below=x.below,
                dE=x.upper.E - x.lower.E,
                dS=x.upper.S - x.lower.S,
                chi_above=x.upper.chi,
                chi_below=x.lower.chi,
                W_above=above,
                W_below=below,
            )
        )
    return tuple(listed)
