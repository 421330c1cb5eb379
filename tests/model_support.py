"""Published values and random networks for the tests of the model and its commands."""

import numpy as np
from witness import PUBLISHED


def random_weights(rng, n, count=(), mean=0.0, scale=1.0):
    return rng.normal(mean, scale, (*count, n, n)) * (1 - np.eye(n))


def random_correlation(rng, n):
    samples = rng.normal(size=(n, 2 * n))
    return samples @ samples.T / (2 * n)


def published_matrix(n, phase):
    return next(
        np.array(m["W"]) for m in PUBLISHED["matrices"] if (m["N"], m["phase"]) == (n, phase)
    )
