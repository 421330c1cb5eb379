"""Made-up results with known geometry, so that drawing is tested apart from the search."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import Voronoi

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.model.family import Blend, Listed, Uniform
from lpcsweep.results import Boundary, Patch, Results, Sheet, SpecialPoint, Transition
from lpcsweep.settings import Config, Grid, Settings

INTEGERS = ["phase", "branch", "status", "proved", "O_CD_exact", "on_floor", "zero_weights"]
INTEGERS += ["restarts", "hits"]
FLOATS = ["E", "S", "F", "T", "O_CD", "O_EI", "sign_balance", "chi", "gap", "response_time"]
DESCRIPTIONS = {
    "beta2": "cyclic: all pairs on the floor",
    "gamma3": "EI-balanced, 1 pair on the floor",
    "gamma3b": "as gamma3, but no interchangeable units",
}


def results_of(*sheets, complete=True, **settings):
    config = Config(tuple(sheet.grid for sheet in sheets), Settings(**settings))
    return Results(config, sheets, complete=complete)


def blank_points(grid):
    points = {name: np.zeros(grid.shape, dtype=np.int32) for name in INTEGERS}
    points |= {name: np.full(grid.shape, 0.5) for name in FLOATS if name != grid.axis}
    W = np.random.default_rng(0).normal(size=(grid.n, grid.n)) * (1 - np.eye(grid.n))
    return points | {"W": np.tile(W, (*grid.shape, 1, 1))}


def transition(c, T, above, below, kind="discontinuous", cause="branch crossing", **changes):
    values = {"c": c, "T": T, "S": -1.0, "along": "T", "low": 0.99 * T, "high": 1.01 * T}
    values |= {"kind": kind, "cause": cause, "above": above, "below": below, "dE": T, "dS": 1.0}
    values |= {"chi_above": 2.5, "chi_below": float("nan")}
    values |= {"W_above": np.zeros((3, 3)), "W_below": np.zeros((3, 3))}
    return Transition(**values | changes)


def layered(phases=("gamma3b", "beta2", "alpha"), heights=(0.2, 0.6), n=3, causes=None):
    """Phases stacked in T, whose boundaries are the lines T = height (1.2 - c)."""
    c, T = np.linspace(0.1, 0.9, 9), np.geomspace(0.02, 2, 30)
    grid = Grid(Uniform(Squared, n), c, "T", T)
    edges = [np.full(9, T[0]), *(height * (1.2 - c) for height in heights), np.full(9, T[-1])]
    points = blank_points(grid)
    points["phase"][:] = sum(edge[:, None] < T for edge in edges[1:-1])
    points["E"] = T * (1.0 + points["phase"])
    patches = [
        Patch(
            phase, np.column_stack([c[[k, k + 1, k + 1, k]], [*low[k : k + 2], *high[[k + 1, k]]]])
        )
        for phase, (low, high) in zip(phases, pairwise(edges), strict=True)
        for k in range(8)
    ]
    causes = causes or [("discontinuous", "branch crossing")] * len(heights)
    layers = list(zip(pairwise(phases), edges[1:-1], causes, strict=True))
    return Sheet(
        grid,
        points,
        {phase: f"what {phase} is" for phase in phases} | DESCRIPTIONS,
        transitions=tuple(
            transition(c[k], edge[k], above, below, *cause)
            for (below, above), edge, cause in layers
            for k in range(9)
            if cause[0] != "smooth"
        ),
        boundaries=tuple(
            Boundary(*cause, *pair, np.column_stack([c, edge])) for pair, edge, cause in layers
        ),
        patches=tuple(patches),
        special_points=(SpecialPoint(0.5, 0.14, "triple", "alpha | beta2", 1e-4, 1e-5),),
    )


def unsure(sheet=None):
    """Of three layers the top one is proved and the middle one a family. The lowest is unsettled
    at c < 0.35, and so are its transitions there and its boundary."""
    sheet = sheet or layered()
    phase, lowest = sheet.points["phase"], next(iter(sheet.phases))
    added = {
        "proved": (phase == 2).astype(np.int8),
        "settled": ((phase > 0) | (sheet.grid.c[:, None] > 0.35)).astype(np.int8),
        "bound": sheet.points["F"] - (phase < 2) / 4,
        "dimension": np.array([-1, 3, 0])[phase],
        "description": np.array(["2e-1i", "3 in rotation", "all equal"])[phase],
    }
    return replace(
        sheet,
        points=sheet.points | added,
        transitions=tuple(
            replace(t, settled=bool(t.below != lowest or t.c > 0.35)) for t in sheet.transitions
        ),
        boundaries=tuple(replace(b, settled=b.first != lowest) for b in sheet.boundaries),
    )


def crowded(count):
    """A plane of Voronoi cells with long names, most of them small and many on no grid point."""
    seeds = 0.05 + 0.9 * np.random.default_rng(count).random((count, 2)) ** [1, 2]
    # Mirror images make the cells end at the edges of the square.
    mirrors = [
        seeds * flip + shift for flip in ([-1, 1], [1, -1]) for shift in (0, 1 - np.array(flip))
    ]
    cells = Voronoi(np.vstack([seeds, *mirrors]))
    corners = cells.vertices + [0, 1]
    names = [
        f"inhibitory, {k % 2 + 2} pairs on the floor, {k // 2 + 2} zero weights"
        for k in range(count)
    ]
    names[:3] = "alpha", "beta1", "beta2"
    grid = Grid(Uniform(Squared, 5), np.linspace(0, 1, 6), "T", np.linspace(1, 2, 6))
    places = np.stack(np.meshgrid(grid.c, grid.levels - 1, indexing="ij"), axis=-1)
    phase = np.linalg.norm(places[:, :, None] - seeds, axis=-1).argmin(axis=-1)
    kinds = [("discontinuous", "branch crossing"), ("continuous", "zero weight")]
    return Sheet(
        grid,
        blank_points(grid) | {"phase": phase},
        dict(zip(names, names, strict=True)),
        boundaries=tuple(
            Boundary(*kinds[(i + j) % 2], names[i], names[j], corners[ends])
            for (i, j), ends in zip(cells.ridge_points, cells.ridge_vertices, strict=True)
            if max(i, j) < count
        ),
        patches=tuple(
            Patch(name, corners[cells.regions[k]])
            for name, k in zip(names, cells.point_region, strict=False)
        ),
    )


def large(n):
    """Three temperatures of a blend, with no minima; the lowest is unresolved and unsettled."""
    grid = Grid(
        Blend(Squared, np.eye(n)), np.array([0.9]), "T", np.array([0.1, 0.5, 1]), ("v1.npy",)
    )
    points = blank_points(grid) | {"settled": np.array([[0, 1, 1]]), "phase": np.array([[0, 1, 2]])}
    points["W"] = points["W"] * grid.levels[:, None, None]
    return Sheet(grid, points, dict.fromkeys(["unresolved", "ideal gas", "reciprocal"], ""))


def two_branches(offset, step=0.25):
    """At fixed S, E = exp(S) + offset and E = exp(S + 1).

    Their common tangent has the slope T = offset, and touches them at ln T and ln T - 1.
    """
    S = np.arange(-4, 1.01, step)
    grid = Grid(Uniform(Squared, 3), np.array([0.5]), "S", S)
    T = np.array([np.exp(S), np.exp(S + 1)])
    E = T + [[offset], [0]]
    lowest, index = E.argmin(axis=0), np.arange(len(S))
    points = blank_points(grid) | {"E": E.min(axis=0)[None], "T": T[lowest, index][None]}
    points["phase"][0] = points["branch"][0] = lowest
    branch = np.repeat([0, 1], len(S))
    minima = {"line": 0 * branch, "index": np.tile(index, 2), "branch": branch, "phase": branch}
    minima |= {"T": T.ravel(), "E": E.ravel(), "S": np.tile(S, 2), "F": (E - T * S).ravel()}
    minima["W"] = np.zeros((len(branch), 3, 3))
    at = np.log(offset / (np.e - 1))
    crossing = transition(0.5, offset, "beta2", "gamma2", along="S", S=at, low=at, high=at + 0.01)
    return Sheet(grid, points, {"beta2": "", "gamma2": ""}, minima, transitions=(crossing,))


def named_matrices(names, units=()):
    T = np.linspace(0.1, 1, 10)
    matrices = np.array([np.eye(3)] * len(names))
    grid = Grid(Listed(Squared, matrices), np.arange(len(names), dtype=float), "T", T, names, units)
    points = blank_points(grid)
    points["phase"][:] = T > 0.45
    points["E"] = T + grid.c[:, None]
    jumps = tuple(transition(line, 0.45, "ideal gas", "1e-2i") for line in grid.c)
    return Sheet(grid, points, {"1e-2i": "", "ideal gas": ""}, transitions=jumps)
