"""Sparse matrices, whose indices are checked here, as SciPy's compiled loops trust them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def of_rows(
    shape: tuple[int, ...], starts: NDArray[Any], places: NDArray[Any], values: NDArray[Any]
) -> NDArray[Any]:
    """The dense matrix from compressed rows; that of compressed columns is its transpose."""
    counts: NDArray[Any] = np.diff(starts.ravel().astype(np.int64))
    total, places = int(counts.sum()), places.ravel().astype(np.int64)
    if len(counts) != shape[0] or total > len(places) or places[:total].min(initial=0) < 0:
        raise ValueError("the indices do not fit the shape")
    dense = np.zeros(shape, np.result_type(values, float))
    rows = np.repeat(np.arange(shape[0]), counts)
    np.add.at(dense, (rows, places[:total]), values.ravel()[:total])
    return dense


def of_scipy(matrix: Any) -> NDArray[Any]:
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix.astype(np.result_type(matrix.dtype, float)).toarray()
