"""Where restarts begin: direct solutions, and random networks of several kinds."""

import hashlib
import math

import numpy as np

from lpcsweep.model import exact
from lpcsweep.model.problem import Array, Problem
from lpcsweep.search.direct import direct_network, rotation

# Up to these N, the polish finishes a rough direct start sooner than NumPy: deep in the gas, and
# elsewhere.
LARGEST_ROUGH_GAS, LARGEST_ROUGH = 12, 48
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
    level = problem.level / problem.variance if problem.axis == "T" else problem.level
    point = f"{seed} {stream} {problem.axis} {level + 0.0:.9g}".encode()
    C = (problem.C / problem.variance + 0.0).astype(np.float32)
    digest = hashlib.blake2b(point + C.tobytes(), digest_size=16).digest()
    return int.from_bytes(digest, "little")


def temperature(problem: Problem) -> float:
    """T itself, or at fixed entropy that of the ideal gas, which sets the same scale."""
    if problem.axis == "T":
        return problem.level
    return float(exact.ideal_gas_temperature(problem.C, problem.level))


def circulant(problem: Problem) -> Array | None:
    """The circulant ideal gas, where it is valid."""
    if problem.uniform is None:
        return None
    T = temperature(problem) / problem.variance
    W = exact.circulant_ideal_gas(problem.n, problem.uniform, T, problem.floor)
    return W if W is not None and problem.wiring.allows(W) else None


def direct(problem: Problem) -> list[Array]:
    """Starts that need no random numbers: exact solutions where any apply, or else a near one."""
    n, c, T = problem.n, problem.uniform, temperature(problem)
    if c is not None and (exact.t_rb(n, c) or 0) <= T / problem.variance:
        weights = exact.symmetric_weights(n, c, T / problem.variance)
        return [problem.wiring.nearest(exact.symmetric_matrix(n, w)) for w in weights]
    if (W := circulant(problem)) is not None:
        return [W]
    A = rotation.symmetric_root(problem.C, T)
    rough = n <= (LARGEST_ROUGH_GAS if A.diagonal().min() >= 1 else LARGEST_ROUGH)
    if rough or not problem.wiring.free:
        A = rotation.turned(A) if A.trace() > n else A / A.diagonal()
    else:
        A = direct_network(problem.C, T, problem.floor).A
    return [problem.wiring.nearest(A)]


def random_starts(problem: Problem, rng: np.random.Generator, count: int, first: int) -> Array:
    """Stable networks of each kind in KINDS in turn, from restart number `first` on."""
    n = problem.n
    # Weights of this size give I+W about the determinant of an ideal gas.
    gain = 2 * math.exp(exact.log_determinant(problem.C) / n) / temperature(problem)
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
    W = problem.wiring.inside(W, rng.uniform(0, size, (count, 1, 1)), 0.01 * np.abs(noise))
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
