"""Where restarts begin: closed forms, and random networks of several kinds."""

import hashlib
import math

import numpy as np

from lpcsweep.model import exact
from lpcsweep.model.problem import Array, Problem, uniform_value

CLEARANCE = 0.9  # a random start uses at most this share of the room above the floor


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
    """Stable networks, in turn unstructured, split into excitatory and inhibitory, and cyclic."""
    n = problem.n
    # Weights of this size give I+W about the determinant of an ideal gas.
    gain = 2 * math.exp(np.linalg.slogdet(problem.C)[1] / n) / temperature(problem)
    size = math.sqrt(min(max(gain, 0.5), 1e8) / n)
    noise = rng.standard_normal((count, n, n))
    W = (noise - noise.swapaxes(1, 2)) * (size / math.sqrt(2))
    W += rng.standard_normal((count, n, n)) * (0.25 / math.sqrt(n))
    for k in range(count):
        turn, kind = divmod(first + k, 4)
        if kind == 1:
            W[k] = _cyclic(W[k])
        elif kind != 3:
            W[k] = _split(W[k], 1 + (2 * turn + kind // 2) % (n // 2), size, rng)
    if problem.nonnegative:
        W = np.maximum(W + rng.uniform(0, size, (count, 1, 1)), 0.01 * np.abs(noise))
    W *= 1 - np.eye(n)
    depth = -np.linalg.eigvals(W).real.min(axis=1)
    room = CLEARANCE * (1 - problem.floor)
    return W * (room / np.maximum(depth, room))[:, None, None]


def _cyclic(skew: Array) -> Array:
    """Even inhibition with a circulation that leaves each unit's total input alone."""
    return 0.7 + skew - skew.mean(axis=0) - skew.mean(axis=1)[:, None]


def _split(skew: Array, excitatory: int, size: float, rng: np.random.Generator) -> Array:
    """Some units excite all others, and the rest inhibit all others."""
    k, W = excitatory, skew.copy()
    coupling = 1 + size * rng.uniform(0.3, 1.5)
    W[:k, :k] = 0.3 * skew[:k, :k] - 1
    W[k:, :k] = 0.1 * skew[k:, :k] - coupling
    W[:k, k:] = 0.1 * skew[:k, k:] + coupling
    W[k:, k:] = _cyclic(skew[k:, k:])
    order = rng.permutation(len(W))  # with a general C it matters which units excite
    return W[order][:, order]
