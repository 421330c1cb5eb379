"""Reference values, and checks in plain NumPy that owe nothing to the package."""

import json
from pathlib import Path

import numpy as np
import pytest

DATA = Path(__file__).parent / "data"
BEST_KNOWN = json.loads((DATA / "best_known.json").read_text())
HETEROGENEOUS = json.loads((DATA / "heterogeneous.json").read_text())
WIRING = json.loads((DATA / "wiring.json").read_text())
PUBLISHED = json.loads((DATA / "published.json").read_text())


def uniform(n, c):
    return (1 - c) * np.eye(n) + c


def factors(n, seed, common=1.0):
    """The correlations of five factors, the first shared by all units, and noise."""
    loadings = 0.4 * np.random.default_rng(seed).standard_normal((n, 5))
    loadings[:, 0] += common
    covariance = loadings @ loadings.T + np.eye(n)
    scales = np.sqrt(covariance.diagonal())
    return covariance / np.outer(scales, scales)


def free_energy(W, C, T):
    E, S = energy_and_entropy(W, C)
    return E - T * S


def energy_and_entropy(W, C):
    A = np.eye(len(W)) + W
    G = np.linalg.inv(A)
    return np.trace(G @ C @ G.T), -np.log(np.linalg.det(A))


def assert_valid(W, floor=1e-5, nonnegative=False):
    assert not np.diagonal(W, axis1=-2, axis2=-1).any()
    assert np.linalg.eigvals(np.eye(W.shape[-1]) + W).real.min() >= floor - 1e-8
    assert not nonnegative or W.min() >= 0


def assert_honest(solution, floor=1e-5, nonnegative=False):
    """The network is valid, and the numbers beside it are its own."""
    assert_valid(solution.W, floor, nonnegative)
    E, S = energy_and_entropy(solution.W, solution.C)
    assert (solution.E, solution.S) == pytest.approx((E, S), abs=1e-11)
    assert solution.F == pytest.approx(E - solution.T * S, abs=1e-11)


def t_rb(n, c):
    if n == 2:
        return (2 - 2.5 * c * c) / (1 - c * c / 4) ** 2
    return 2 * (np.sqrt(1 + (n - 1) * c) + (n - 1) * np.sqrt(1 - c)) ** 2 / n**2


def circulant_end(n, c, floor=1e-5):
    """The T at which the complex eigenvalues of the circulant ideal gas reach the floor."""
    return 2 * (1 + (n - 1) * c) / (n - (n - 1) * floor) ** 2


def log_grid(low, high, count):
    return {"start": low, "stop": high, "num": count, "spacing": "log"}
