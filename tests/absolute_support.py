"""Inputs for the absolute energy, and its best known values."""

import json
from pathlib import Path

import numpy as np

from lpcsweep.energies.absolute.energy import Absolute
from lpcsweep.model.family import Mixture
from lpcsweep.model.signal import Feature, standardised

DATA = Path(__file__).parent / "data" / "absolute"
KNOWN = json.loads((DATA / "absolute.json").read_text())
RECORDING = DATA / "sparse5.csv"


def keys_of(known):
    """The config keys of a known point or line."""
    keys = {key: known[key] for key in ("N", "feature", "sparsity", "c") if key in known}
    return keys | {"energy": "absolute"} | ({"samples": RECORDING} if "samples" in known else {})


def feature(direction, c, sparsity=0.7):
    unit = np.array(direction, float) / np.linalg.norm(direction)
    return Mixture(Absolute, Feature(unit, sparsity)).at(c)


def sparse_mixture(count, n, seed=0):
    rng = np.random.default_rng(seed)
    sources = rng.standard_normal((count, n)) * (rng.random((count, n)) < 0.3)
    return sources @ (np.eye(n) + 0.35 * rng.standard_normal((n, n))).T


def recorded(values, c=0.99):
    return Mixture(Absolute, standardised(values)).at(c)
