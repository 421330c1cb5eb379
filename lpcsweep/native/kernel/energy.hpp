// G = (I+W)⁻¹, det(I+W) and E = tr G C Gᵀ, afresh and after a change of rank one.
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

template <int N>
class Energy {
public:
    Energy(Size<N> n, const double* correlation) : n(n), C(correlation), c(C[1]), rest(C[0] - c) {
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j) uniform &= C[i * n + j] == (i == j ? C[0] : c);
    }

    NATIVE_INLINE Real of(const Matrix<N>& g) const {
        if (!uniform) return of_general(g);
        Real squares{}, squared_sums{};
        for (int i = 0; i < n; ++i) {
            const Real total = sum(g[i]);
            squares += dot(n, g[i], g[i]);
            squared_sums += total * total;
        }
        return rest * squares + c * squared_sums;
    }

    // The change in E when G becomes G - β u zᵀ:  β² (u·u)(zᵀC z) - 2β uᵀG C z.
    NATIVE_INLINE Real change(const Matrix<N>& g, Real beta, const Real* u, const Real* z) const {
        Vector<N> cz, gcz;
        correlate(z, cz);
        for (int i = 0; i < n; ++i) gcz[i] = dot(n, g[i], cz);
        return beta * (beta * dot(n, u, u) * dot(n, z, cz) - 2 * dot(n, u, gcz));
    }

private:
    const Size<N> n;
    const double* const C;
    const double c, rest;  // a uniform C is rest I + c 1 1ᵀ, which saves a factor N
    bool uniform = true;

    NATIVE_INLINE Real sum(const Real* x) const {
        Real total = x[0];
        for (int k = 1; k < n; ++k) total += x[k];
        return total;
    }

    NATIVE_INLINE void correlate(const Real* x, Real* cx) const {
        if (!uniform) return correlate_general(x, cx);
        const Real common = c * sum(x);
        for (int i = 0; i < n; ++i) cx[i] = rest * x[i] + common;
    }

    NATIVE_INLINE void correlate_general(const Real* x, Real* cx) const {
        for (int i = 0; i < n; ++i) {
            Real total{};
            for (int k = 0; k < n; ++k) total += C[i * n + k] * x[k];
            cx[i] = total;
        }
    }

    NATIVE_OUTLINE Real of_general(const Matrix<N>& g) const {
        Real total{};
        for (int i = 0; i < n; ++i) {
            Vector<N> cg;
            correlate_general(g[i], cg);
            total += dot(n, g[i], cg);
        }
        return total;
    }
};

}  // namespace
}  // namespace kernel
