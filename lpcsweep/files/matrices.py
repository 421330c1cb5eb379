"""Correlation matrices, weights and samples from users' files."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from lpcsweep.errors import InputError
from lpcsweep.files.text import decode, read_bytes
from lpcsweep.limits import MAX_MATRIX_BYTES, MAX_SAMPLE_BYTES
from lpcsweep.model.problem import Array

Labelled = tuple[Array, tuple[str, ...]]


def _read(path: str | Path, limit: int) -> Array:
    return np.loadtxt(decode(read_bytes(path, limit), path).replace(",", " ").splitlines())


def read_correlation(path: str | Path) -> Labelled:
    return check_correlation_matrix(_read(path, MAX_MATRIX_BYTES), str(path)), ()


def read_weights(path: str | Path) -> Labelled:
    return _read(path, MAX_MATRIX_BYTES), ()


def read_samples(path: str | Path) -> Labelled:
    return check_correlation_matrix(np.corrcoef(_read(path, MAX_SAMPLE_BYTES).T), str(path)), ()


def check_correlation_matrix(C: ArrayLike, place: str) -> Array:
    C = np.array(C, dtype=float)
    if not np.allclose(C, C.T) or np.linalg.eigvalsh(C)[0] <= 0:
        raise InputError(f"{place}: C is not symmetric and positive definite")
    return (C + C.T) / 2
