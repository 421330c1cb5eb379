// Square matrices with one restart in each lane; no lane's value ever depends on another. The
// template argument N is the size, or any_size if it is known only at run time.
#pragma once

#include "../lanes.hpp"

namespace kernel {
using namespace simd;
namespace {

constexpr int any_size = 0;

// Up to this size a matrix fits in AVX-512's registers, and loops are unrolled to keep it there.
template <int N>
constexpr bool is_small = N != any_size && N <= 5;

// One spare entry keeps the rows of a large matrix from sharing the same few cache sets.
template <int N>
constexpr int capacity = N == any_size ? max_units + 1 : N;

template <int N>
using Vector = Real[capacity<N>];

template <int N>
using Matrix = Real[capacity<N>][capacity<N>];

// Converts to the size: a constant, unless N is any_size.
template <int N>
struct Size {
    int value;
    NATIVE_INLINE operator int() const {
        if (value < 1) __builtin_unreachable();  // tells the compiler that no loop is empty
        return N == any_size ? value : N;
    }
};

template <int N>
NATIVE_INLINE Real dot(Size<N> n, const Real* a, const Real* b) {
    Real sum = a[0] * b[0];
    for (int k = 1; k < n; ++k) sum += a[k] * b[k];
    return sum;
}

template <int N>
NATIVE_INLINE void copy(Size<N> n, const Matrix<N>& from, Matrix<N>& to) {
    for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j) to[i][j] = from[i][j];
}

template <int N>
NATIVE_INLINE void copy_where(Size<N> n, Mask mask, const Matrix<N>& from, Matrix<N>& to) {
    for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j) to[i][j] = select(mask, from[i][j], to[i][j]);
}

// to = w + diagonal I, for a w whose own diagonal is zero.
template <int N>
NATIVE_INLINE void add_identity(Size<N> n, const Matrix<N>& w, double diagonal, Matrix<N>& to) {
    copy(n, w, to);
    for (int i = 0; i < n; ++i) to[i][i] = splat(diagonal);
}

// Fill the lanes from `count` row-major matrices; spare lanes repeat the last one.
template <int N>
void load(Size<N> n, const double* matrices, int count, Matrix<N>& to) {
    for (int lane = 0; lane < lanes; ++lane) {
        const double* from = matrices + std::min(lane, count - 1) * n * n;
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j) to[i][j][lane] = i == j ? 0 : from[i * n + j];
    }
}

template <int N>
void store(Size<N> n, const Matrix<N>& from, int count, double* matrices) {
    for (int lane = 0; lane < count; ++lane)
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j) *matrices++ = from[i][j][lane];
}

inline Mask first_lanes(int count) {
    Mask mask{};
    for (int lane = 0; lane < count; ++lane) mask[lane] = -1;
    return mask;
}

}  // namespace
}  // namespace kernel
