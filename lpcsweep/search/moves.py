"""Moves from one basin towards another. Each takes a minimum's W and gives a start for the polish.

A new move is one function here, and its place in RESHAPING or RELABELLING.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.minima import solver
from lpcsweep.search.theory import Move


def swap(problem: Problem, W: Array, rng: Generator) -> Array:
    """Two units trade places, those that it costs little the likelier."""
    pairs = _pairs_by_cost(problem, W)
    return _swapped(W, *divmod(pairs[int(len(pairs) * rng.random() ** 2)], len(W)))


def swap_twice(problem: Problem, W: Array, rng: Generator) -> Array:
    return swap(problem, swap(problem, W, rng), rng)


def swap_and_turn(problem: Problem, W: Array, rng: Generator) -> Array:
    return turn(problem, swap(problem, W, rng), rng)


def every_swap(problem: Problem, W: Array) -> Iterator[Array]:
    return (_swapped(W, *divmod(pair, len(W))) for pair in _pairs_by_cost(problem, W))


def shuffle(problem: Problem, W: Array, rng: Generator) -> Array:
    """Two or three swaps that share their units."""
    allowed = problem.wiring.exchangeable(problem.n)
    i, j = divmod(_any_of(allowed.ravel(), rng), len(W))
    order = np.arange(len(W))
    for _ in range(2 + (rng.random() < 0.5)):
        order[i], order[j] = order[j], order[i]
        i, j = j, _any_of(allowed[j], rng)
    return _in_order(W, order)


def recast(problem: Problem, W: Array, rng: Generator) -> Array:
    """The units in a random order, then swapped for as long as that lowers E."""
    allowed = problem.wiring.exchangeable(problem.n)
    kinds = (allowed | np.eye(len(W), dtype=bool)).argmax(axis=1)
    order = np.empty(len(W), dtype=np.intp)
    order[kinds.argsort()] = np.lexsort((rng.random(len(W)), kinds))
    return _in_order(W, np.array(solver(problem).cheaper_order(W, allowed, order.tolist())))


def reverse(problem: Problem, W: Array, rng: Generator) -> Array:
    """Every connection runs the other way, which keeps the spectrum; half the time, recast."""
    return recast(problem, W.T, rng) if rng.random() < 0.5 else W.T


def reverse_unit(problem: Problem, W: Array, rng: Generator) -> Array:
    """The connections of one unit run the other way."""
    unit, moved = int(rng.random() * len(W)), W.copy()
    moved[unit], moved[:, unit] = W[:, unit], W[unit]
    return moved


def reseat(problem: Problem, W: Array, rng: Generator) -> Array:
    """New sizes for the groups, and a new cast for them."""
    return recast(problem, problem.wiring.nearest(mimic(problem, W, rng)), rng)


def spin(problem: Problem, W: Array, rng: Generator) -> Array:
    """I+W turns in all planes at once, by Cayley's rotation for random angles."""
    identity, angles = np.eye(len(W)), rng.standard_normal(W.shape) / math.sqrt(8 * len(W))
    skew = angles - angles.T
    return (W + identity) @ np.linalg.solve(identity - skew, identity + skew)


def turn(problem: Problem, W: Array, rng: Generator) -> Array:
    """I+W turns in the plane of two units, which changes neither E nor S, only the constraints."""
    i, j = _two_units(len(W), rng)
    angle = rng.uniform(1.2, 2.4)  # from a smaller one, the polish nearly always comes back
    rotation = np.eye(len(W))
    rotation[i, i] = rotation[j, j] = math.cos(angle)
    rotation[i, j], rotation[j, i] = math.sin(angle), -math.sin(angle)
    return W.dot(rotation) + rotation


def mimic(problem: Problem, W: Array, rng: Generator) -> Array:
    """One unit takes on the role of another, which changes the sizes of groups."""
    i, j = _two_units(len(W), rng)
    order = np.arange(len(W))
    order[i] = j
    moved = _in_order(W, order)
    moved[i, j], moved[j, i] = W[i, j], W[j, i]
    return moved + 0.05 * _size(W) * rng.standard_normal(W.shape)


# Each is listed about as often as it finds a lower minimum.
RESHAPING: tuple[Move, ...] = (mimic, turn, mimic, turn, spin)
RELABELLING: tuple[Move, ...] = (
    *(swap,) * 7,
    *(swap_twice, reverse, reverse_unit) * 2,
    swap_and_turn,
    shuffle,
    recast,
    reseat,
)


def relabels(problem: Problem) -> bool:
    """Whether some swap is allowed and leads to another basin."""
    return not problem.energy.even and bool(problem.wiring.exchangeable(problem.n).any())


def _pairs_by_cost(problem: Problem, W: Array) -> list[int]:
    return solver(problem).pairs_by_cost(W, problem.wiring.exchangeable(problem.n))


def _any_of(allowed: NDArray[np.bool_], rng: Generator) -> int:
    (places,) = allowed.nonzero()
    return int(places[int(rng.random() * len(places))])


def _swapped(W: Array, i: int, j: int) -> Array:
    order = np.arange(len(W))
    order[i], order[j] = j, i
    return _in_order(W, order)


def _in_order(W: Array, order: NDArray[np.intp]) -> Array:
    return W.take(order, 0).take(order, 1)


def _two_units(n: int, rng: Generator) -> tuple[int, int]:
    i, j = divmod(int(rng.random() * n * (n - 1)), n - 1)
    return i, j + (j >= i)


def _size(W: Array) -> float:
    return math.sqrt((np.vdot(W, W) + len(W)) / W.size)
