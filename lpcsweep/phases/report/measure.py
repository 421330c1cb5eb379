"""Minima as they are reported: W checked by LAPACK, and every quantity computed from that W."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lpcsweep.model import network, order
from lpcsweep.model.energy import OWN_ORDER
from lpcsweep.model.minimum import Minimum, unpack
from lpcsweep.model.problem import Array, Problem
from lpcsweep.model.sizes import methods_for
from lpcsweep.phases.plane import Found, Plane, Tile
from lpcsweep.phases.transitions.crossings import (
    KINK,
    SMOOTH,
    Crossing,
    Path,
    pack_crossings,
    unpack_crossings,
)
from lpcsweep.phases.transitions.detect import phase_key
from lpcsweep.phases.transitions.tolerances import BRACKET, ONE_NETWORK
from lpcsweep.results import UNRESOLVED, Columns, Transition
from lpcsweep.search import family, names, proof
from lpcsweep.search.certify import certified
from lpcsweep.search.minima import continues, follow, resolution
from lpcsweep.search.solution import gap
from lpcsweep.search.symmetry import weight_step
from lpcsweep.settings import Grid
from lpcsweep.work import Arrays, Run

# All but the first four are measured for the best minimum of each point alone.
MEASURED = ("E", "S", "F", "gap", "O_CD", "O_EI", "sign_balance", "response_time", "bound")
NUMBERS = (*MEASURED, "dimension", *OWN_ORDER)
WORDS = ("name", "key", "description")  # a minimum's own, before it is known to lie in a region
COPIED = ("objective", "T", "chi", "on_floor", "zeros", "hits", "restarts")
QUICK_SIDES = 30  # the crossings of a small N that make one task


def measure(plane: Plane, grid: Grid, found: Found, run: Run, seams: Sequence[int] = ()) -> Columns:
    """One row for each minimum, by line, level and rank.

    W and what comes of it are NaN where LAPACK will not pass the network. No long task spans
    one of the `seams`, the levels at which blocks begin.
    """
    ends = sorted({0, *(() if methods_for(grid.n).quick else seams), grid.shape[1]})
    tasks = [
        (plane, Tile.cut(grid, found, slice(i, i + 1), levels))
        for i in range(grid.shape[0])
        for levels in stretches(grid.n, ends)
    ]
    W, numbers, words, codes = zip(*run("measuring", measure_stretch, tasks), strict=True)
    counts = np.concatenate([tile.counts[0] for _, tile in tasks])
    node = np.repeat(np.arange(counts.size), counts)
    spelt = [own.astype(object)[code] for own, code in zip(words, codes, strict=True)]
    columns = dict(zip(NUMBERS, np.concatenate(numbers, axis=1), strict=True))
    columns |= dict(zip(WORDS, np.concatenate(spelt, axis=1), strict=True))
    columns |= {key: np.concatenate([tile.records[key] for _, tile in tasks]) for key in COPIED}
    columns["W"] = np.concatenate(W)
    columns["line"], columns["index"] = np.divmod(node, grid.shape[1])
    columns["rank"] = np.arange(len(node)) - (np.cumsum(counts) - counts)[node]
    return columns


def stretches(n: int, ends: list[int]) -> list[slice]:
    """The levels of a line that make each task."""
    length = methods_for(n).tile[1] * (5 if methods_for(n).quick else 2)
    spans = pairwise(ends)
    return [slice(j, min(j + length, top)) for low, top in spans for j in range(low, top, length)]


def measure_stretch(plane: Plane, tile: Tile) -> Arrays:
    counts, T, minima = tile.counts[0], tile.records["T"], unpack(tile.records)
    problems = [plane.problem(tile.c[0], level) for level in tile.levels]
    owners = [problems[j] for j in np.repeat(np.arange(len(counts)), counts)]
    W = certified(owners, tile.records["W"])
    valid = np.isfinite(W[:, 0, 0])
    best = valid & np.isin(np.arange(len(W)), np.cumsum(counts) - counts)
    values = np.full((len(NUMBERS), len(W)), np.nan)
    E, S = problems[0].energy.of(W[valid]), network.entropy(W[valid])
    values[:3, valid] = E, S, E - T[valid] * S
    values[3] = gap(problems[0].energy, T, values[2])
    measures = (
        order.cyclic_dominance,
        order.ei_balance,
        order.sign_balance,
        network.response_time,
    )
    if best.any():
        optima = [(owners[k], minima[k]) for k in np.flatnonzero(best)]
        values[4:8, best] = [function(W[best]) for function in measures]
        bounds = plane.theory.bounds(problems[0], [minimum for _, minimum in optima])
        bounds = proof.checked(values[2, best], bounds, values[0, best])
        values[8:10, best] = bounds, _dimensions(optima)
        for name, measured in problems[0].energy.order_parameters(W[best]).items():
            values[NUMBERS.index(name), best] = measured
    own = list(map(names.phase_name, owners, minima))
    details = (names.details(plane.theory, *each) for each in zip(own, minima, strict=True))
    words = [*own, *map(phase_key, owners, minima), *details]
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(word, len(numbers)) for word in words], dtype=np.int64)
    return W, values, np.array(list(numbers), dtype=np.str_), codes.reshape(len(WORDS), -1)


def _dimensions(optima: list[tuple[Problem, Minimum]]) -> list[int]:
    """-1 where it cannot be told. Only a transition changes it, so it is found once a stretch."""
    dimensions, last = [-1], None
    for problem, minimum in optima:
        if last is not None and dimensions[-1] >= 0 and continues(last, minimum):
            dimensions.append(dimensions[-1])
        else:
            found = family.dimension(problem, minimum)
            dimensions.append(-1 if found is None else found)
        last = minimum
    return dimensions[1:]


def sides_of(plane: Plane, crossings: list[Crossing], run: Run) -> tuple[Array, Array]:
    """As `measure_sides`, whatever names and votes the crossings have come by."""
    size = QUICK_SIDES if methods_for(plane.n).quick else 1
    bare = [x._replace(below="", above="", settled=True) for x in crossings]
    tasks = [
        (plane, pack_crossings(bare[k : k + size], plane.n)) for k in range(0, len(bare), size)
    ]
    sides, steps = map(np.concatenate, zip(*run("measuring", measure_sides, tasks), strict=True))
    return sides, steps


def measure_sides(plane: Plane, crossings: Arrays) -> Arrays:
    """The certified networks below and above each crossing, and the step in W between them."""
    unpacked = unpack_crossings(crossings)
    ends = [x.end(upper) for x in unpacked for upper in (False, True)]
    problems = [plane.problem(*place) for place, _ in ends]
    W = certified(problems, np.array([best.W for _, best in ends]))
    return W, np.array([_weight_step(plane, x) for x in unpacked])


def _weight_step(plane: Plane, x: Crossing) -> float:
    """The sides of a kink may be distant members of a family, so there each is followed across."""
    steps, from_gas = [], x.lower.structure.ideal
    for upper in (from_gas, not from_gas) if x.kind == KINK and plane.follows else ():
        (place, other), start = x.end(not upper), x.end(upper)[1]
        moved = follow(plane.problem(*place), start)
        if moved and moved.objective < other.objective + resolution(other):
            steps.append(float(np.abs(moved.W - start.W).max()))
            if steps[-1] < ONE_NETWORK:
                return steps[-1]
    return min([*steps, weight_step(plane.problem(*x.place), x.lower.W, x.upper.W)])


def transitions(
    plane: Plane, crossings: Sequence[Crossing], refined: bool, run: Run
) -> tuple[Transition, ...]:
    """The crossings that are transitions, by c and then by level."""
    real = sorted((x for x in crossings if x.kind != SMOOTH), key=lambda x: (x.along_c, *x.place))
    if not real:
        return ()
    paths = [Path(plane, x.along_c, x.fixed) for x in real]
    sides, steps = sides_of(plane, real, run)
    W = sides.reshape(-1, 2, plane.n, plane.n)
    listed = []
    for path, x, (below, above), dW in zip(paths, real, W, steps.tolist(), strict=True):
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
                chi_above=x.upper.slopes.chi,
                chi_below=x.lower.slopes.chi,
                W_above=above,
                W_below=below,
                settled=x.settled,
                dW=dW,
            )
        )
    return tuple(listed)
