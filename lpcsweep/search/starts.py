"""Where restarts begin: random networks of several kinds."""

import hashlib
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lpcsweep import _polish
from lpcsweep.model.problem import Array, Problem

CLEARANCE = 0.9  # a random start uses at most this share of the room above the floor
INHIBITION = 0.7  # the mean weight among the inhibitory units of a start
# Each reaches basins that the others miss: EI-balanced, cyclic, lopsided and any at all.
KINDS = ("split", "cyclic", "tilted", "unstructured", "split", "tilted", "split", "unstructured")


def generator(problem: Problem, seed: int, stream: int = 0) -> np.random.Generator:
    return np.random.default_rng(lot(problem, seed, stream))


def lot(problem: Problem, seed: int, stream: int = 0) -> int:
    """A random number that depends on the seed and the point alone, never on the grid around it.

    The point is rounded, so that neither does the unit of C matter.
    """
    level = problem.level / problem.energy.unit if problem.axis == "T" else problem.level
    point = f"{seed} {stream} {problem.axis} {level + 0.0:.9g}".encode()
    digest = hashlib.blake2b(point + problem.energy.identity, digest_size=16).digest()
    return int.from_bytes(digest, "little")


def random_starts(problem: Problem, rng: np.random.Generator, count: int, first: int) -> Array:
    """Stable networks of each kind in KINDS in turn, from restart number `first` on."""
    n, energy = problem.n, problem.energy
    # Weights of this size give I+W about the determinant of an ideal gas.
    gain = math.exp(energy.log_determinant / n) / energy.output_variance(problem.temperature)
    size = math.sqrt(min(max(gain, 0.5), 1e8) / n)
    plan = _plan(n, count, first % (len(KINDS) * _most_exciters(n)))
    noise, jitter = rng.standard_normal((2, count, n, n))
    strengths = rng.uniform(0.3, 1.5, (count, 1, 1))
    random = (noise - noise.swapaxes(1, 2)) * (size / math.sqrt(2)) + jitter * (0.25 / math.sqrt(n))
    tilt = plan.tilted * (strengths * max(size, 0.7)) * noise[:, :1]
    W = plan.mean + plan.loose * random + plan.centre @ random @ plan.centre
    W += plan.split * (1 + size * strengths) + tilt - tilt.swapaxes(1, 2)
    order = rng.random((count, n)).argsort()  # with a general C it matters which units excite
    W = W[np.arange(count)[:, None, None], order[:, :, None], order[:, None]]
    if not problem.wiring.free:
        W = problem.wiring.inside(W, rng.uniform(0, size, (count, 1, 1)), 0.01 * np.abs(jitter))
    return stable(problem, W)


def stable(problem: Problem, W: Array) -> Array:
    """Each W of a stack within the rules, and scaled back as far as the floor calls for."""
    W, room = problem.wiring.nearest(W), CLEARANCE * (1 - problem.floor)
    return W * np.array([[[room / max(depth, room)]] for depth in _polish.depths(W)])


class _Plan(NamedTuple):
    """How each start of a round is made of random weights."""

    mean: Array
    loose: Array  # the share of its random weight that each entry takes as it is
    centre: Array  # projects the rest on a circulation that leaves each unit's total input alone
    split: Array  # the signs of the weights between the excitatory units and the others
    tilted: Array  # ones where some units outweigh the others


@lru_cache(maxsize=16)
def _plan(n: int, count: int, first: int) -> _Plan:
    plan = _Plan(*np.zeros((5, count, n, n)))
    for number, (mean, loose, centre, split, tilted) in enumerate(zip(*plan, strict=True), first):
        turn, place = divmod(number, len(KINDS))
        if KINDS[place] == "unstructured":
            loose[:] = 1
            continue
        k = 0  # units that excite all others; the rest inhibit all others
        if KINDS[place] == "split":
            k = _exciters(n, turn * KINDS.count("split") + KINDS[:place].count("split"))
            mean[:k, :k], split[k:, :k], split[:k, k:] = -1, -1, 1
            loose[:k], loose[:, :k], loose[:k, :k] = 0.1, 0.1, 0.3
        mean[k:, k:], centre[k:, k:] = INHIBITION, np.eye(n - k) - 1 / (n - k)
        tilted[:] = KINDS[place] == "tilted"
    return plan


def _exciters(n: int, turn: int) -> int:
    """Each number of excitatory units in turn, outwards from just under half."""
    numbers = sorted(range(1, _most_exciters(n) + 1), key=lambda k: abs(k - 0.46 * n))
    return numbers[turn % len(numbers)]


def _most_exciters(n: int) -> int:
    return 3 * n // 4
