# distutils: language = c++
# cython: language_level=3
"""The inner loops of cyclic dominance. The arithmetic is in native/paths.hpp."""

from libc.stdint cimport int32_t


cdef extern from "paths.hpp" namespace "paths":
    double least_of_all(int, const double*, double) except +
    double descend(int, const double*, const int32_t*, int, const int32_t*, double) except +


def least_ratio(W, double noise):
    """Over every path through all the units."""
    if not 2 <= W.shape[0] == W.shape[1] <= 12:
        raise ValueError("W must be square and of size 2 to 12")
    cdef bytes weights = W.astype("f8", copy=False).tobytes()
    return least_of_all(len(W), <const double*><char*>weights, noise)


def least_rearranged(W, path, orders, double noise):
    """The ratio at which a descent from `path` ends. Each row of `orders` is one move."""
    if not W.shape[0] == W.shape[1] == len(path) == orders.shape[1]:
        raise ValueError("W, the path and the orders must be of one size")
    cdef bytes weights = W.astype("f8", copy=False).tobytes()
    cdef bytes start = path.astype("i4").tobytes()
    cdef bytes moves = orders.astype("i4", copy=False).tobytes()
    return descend(
        len(path), <const double*><char*>weights, <const int32_t*><char*>start,
        len(orders), <const int32_t*><char*>moves, noise,
    )
