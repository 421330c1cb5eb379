# distutils: language = c++
# cython: language_level=3
"""The inner loops of cyclic dominance. The arithmetic is in native/paths.hpp."""

from libc.stdint cimport int32_t


cdef extern from "paths.hpp" namespace "paths":
    double joined "paths::least_joined"(int, int, int, const double*, const double*, double)
    double descend(int, const double*, const int32_t*, int, const int32_t*, double) except +


def least_joined(heads, tails, double noise):
    """Both are shaped (direction, split, ordering), and tails have an even number of orderings."""
    if heads.shape[:2] != tails.shape[:2] or len(heads) != 2 or tails.shape[2] % 2:
        raise ValueError("heads and tails do not match")
    cdef bytes first = heads.astype("f8", copy=False).tobytes()
    cdef bytes second = tails.astype("f8", copy=False).tobytes()
    return joined(
        heads.shape[1], heads.shape[2], tails.shape[2],
        <const double*><char*>first, <const double*><char*>second, noise,
    )


def least_rearranged(W, path, orders, double noise):
    """The ratio at which a descent from `path` ends. Each row of `orders` is one move."""
    if not W.shape[0] == W.shape[1] == len(path) == orders.shape[1]:
        raise ValueError("W, the path and the orders must be of one size")
    cdef bytes weights = W.astype("f8", copy=False).tobytes()
    cdef bytes start = path.astype("i4").tobytes(), moves = orders.astype("i4", copy=False).tobytes()
    return descend(
        len(path), <const double*><char*>weights, <const int32_t*><char*>start,
        len(orders), <const int32_t*><char*>moves, noise,
    )
