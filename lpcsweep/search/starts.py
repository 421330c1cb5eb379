"""Where restarts begin: closed forms, and random networks of several kinds."""

import hashlib
import math

import numpy as np

from lpcsweep.model import exact
from lpcsweep.model.problem import Array, Problem, uniform_value

CLEARANCE = 0.9  # a random start uses at most this share of the room above the floor
INHIBITION = 0.7  # the mean weight among the inhibitory units of a start
# Each reaches basins that the others miss: EI-balanced, cyclic, lopsided and any at all.
KINDS = ("split", "cyclic", "tilted", "unstructured", "split", "tilted", "split", "unstructured")


def generator(problem: Problem, seed: int, stream: int = 0) -> np.random.Generator:
    """Random numbers that depend on the seed and the point alone, never on the grid around it."""
    point = f"{seed} {stream} {problem.axis} {problem.level + 0.0!r}".encode()
    digest = hashlib.blake2b(point + (problem.C + 0.0).tobytes(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))


def temperature(problem: Problem) -> float:
    """T itself, or at fixed entropy that of the ideal gas, which sets the same scale."""
    if problem.axis == "T":
        return problem.level
    return float(exact.ideal_gas_temperature(problem.C, problem.level))


def circulant(problem: Problem) -> Array | None:
    """The circulant ideal gas, where it is valid."""
    c = uniform_value(problem.C)
    if c is None:
        return None
    W = exact.circulant_ideal_gas(problem.n, c, temperature(problem), problem.floor)
    return None if W is None or (problem.nonnegative and W.min() < 0) else W


def closed_forms(problem: Problem) -> list[Array]:
    """The exact solutions that may be minima here."""
    n, c, T = problem.n, uniform_value(problem.C), temperature(problem)
    if c is None:
        return []
    if (exact.t_rb(n, c) or 0) <= T:
        return [exact.symmetric_matrix(n, w) for w in exact.symmetric_weights(n, c, T)]
    W = circulant(problem)
    return [] if W is None else [W]


def random_starts(problem: Problem, rng: np.random.Generator, count: int, first: int) -> Array:
    """Stable networks of each kind in KINDS in turn, from restart number `first` on."""
    n = problem.n
    # Weights of this size give I+W about the determinant of an ideal gas.
    gain = 2 * math.exp(np.linalg.slogdet(problem.C)[1] / n) / temperature(problem)
    size = math.sqrt(min(max(gain, 0.5), 1e8) / n)
    noise = rng.standard_normal((count, n, n))
    skew = (noise - noise.swapaxes(1, 2)) * (size / math.sqrt(2))
    W = skew + rng.standard_normal((count, n, n)) * (0.25 / math.sqrt(n))
    # Even inhibition, with a circulation that leaves each unit's total input alone.
    centre = np.eye(n) - 1 / n
    cyclic = INHIBITION + centre @ W @ centre
    strengths = rng.uniform(0.3, 1.5, count).tolist()
    for k, strength in enumerate(strengths):
        turn, place = divmod(first + k, len(KINDS))
        if KINDS[place] == "split":
            splits = turn * KINDS.count("split") + KINDS[:place].count("split")
            W[k] = _split(W[k], _exciters(n, splits), 1 + size * strength, rng)
        elif KINDS[place] == "cyclic":
            W[k] = cyclic[k]
        elif KINDS[place] == "tilted":
            tilt = noise[k].diagonal() * strength * max(size, 0.7)
            W[k] = cyclic[k] + tilt - tilt[:, None]
    if problem.nonnegative:
        W = np.maximum(W + rng.uniform(0, size, (count, 1, 1)), 0.01 * np.abs(noise))
    W *= 1 - np.eye(n)
    depth = -np.linalg.eigvals(W).real.min(axis=1)
    room = CLEARANCE * (1 - problem.floor)
    return W * (room / np.maximum(depth, room))[:, None, None]


def _exciters(n: int, turn: int) -> int:
    """Each number of excitatory units in turn, outwards from just under half."""
    numbers = sorted(range(1, 3 * n // 4 + 1), key=lambda k: abs(k - 0.46 * n))
    return numbers[turn % len(numbers)]


def _split(random: Array, k: int, coupling: float, rng: np.random.Generator) -> Array:
    """k units excite all others, and the rest inhibit all others."""
    W = 0.1 * random
    W[:k, :k] = 0.3 * random[:k, :k] - 1
    W[k:, :k] -= coupling
    W[:k, k:] += coupling
    centre = np.eye(len(W) - k) - 1 / (len(W) - k)
    W[k:, k:] = INHIBITION + centre @ random[k:, k:] @ centre
    order = rng.permutation(len(W))  # with a general C it matters which units excite
    return W[order][:, order]
