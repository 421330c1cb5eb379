// G = (I+W)⁻¹ and det(I+W).
#pragma once

#include "fallback.hpp"

namespace kernel {
namespace {

// Exchanging rows lane by lane is slow, so elimination runs down the diagonal.
// Pivots this small, or this far apart, cost several digits and send their lane to the fallback.
constexpr double smallest_pivot = 1e-3;
constexpr double widest_pivot_ratio = 1e6;

// Step k of Gauss-Jordan inversion in place; returns the pivot.
template <int N>
NATIVE_INLINE Real eliminate(Size<N> n, int k, Matrix<N>& g) {
    const Real pivot = g[k][k], scale = 1 / pivot;
    g[k][k] = splat(1);
    Vector<N> row;
    for (int j = 0; j < n; ++j) g[k][j] = row[j] = g[k][j] * scale;
    for (int i = 0; i < n; ++i) {
        if (i == k) continue;
        const Real factor = g[i][k];
        g[i][k] = Real{};
        for (int j = 0; j < n; ++j) g[i][j] -= factor * row[j];
    }
    return pivot;
}

// Set g = (I+W)⁻¹, and return det(I+W).
template <int N>
NATIVE_INLINE Real invert(Size<N> n, const Matrix<N>& w, Matrix<N>& g, Fallback<N>& fallback) {
    Vector<N> pivots;
    if constexpr (is_small<N>) {
        Matrix<N> in_registers;
        add_identity(n, w, 1, in_registers);
#pragma GCC unroll 5
        for (int k = 0; k < N; ++k) pivots[k] = eliminate(n, k, in_registers);
        copy(n, in_registers, g);
    } else {
        add_identity(n, w, 1, g);
        for (int k = 0; k < n; ++k) pivots[k] = eliminate(n, k, g);
    }
    Real det = splat(1), least = splat(1), most = splat(1);
    for (int k = 0; k < n; ++k) {
        det *= pivots[k];
        least = min(abs(pivots[k]), least);
        most = max(abs(pivots[k]), most);
    }
    const Mask shaky = (least < smallest_pivot) | (most > widest_pivot_ratio * least);
    return any(shaky) ? fallback.invert(w, shaky, g, det) : det;
}

}  // namespace
}  // namespace kernel
