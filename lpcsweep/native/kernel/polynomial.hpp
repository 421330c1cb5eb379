// The characteristic polynomial det(sI + B) = Σ p[k] s^(N-k), with an estimate of the rounding
// error of each coefficient.
#pragma once

#include "matrix.hpp"

namespace kernel {
namespace {

// Rounding, in units of the scales below. Where pairs coincide at the floor, verdicts still
// match LAPACK's with an eighth of this, but not with a sixty-fourth.
constexpr double coefficient_rounding = 0x1p-50;

template <int N>
struct Polynomial {
    Real p[capacity<N> + 1], error[capacity<N> + 1];
};

template <int N>
NATIVE_INLINE Real frobenius_norm(Size<N> n, const Matrix<N>& b) {
    Real squares{};
    for (int i = 0; i < n; ++i) squares += dot(n, b[i], b[i]);
    return sqrt(squares);
}

// Berkowitz's recursion over the leading blocks M of B, each bordered by a row r and a column c.
// It never divides, but takes N⁴/4 products and its error grows as |B|^k: for small N only.
template <int N>
NATIVE_INLINE void expand_by_borders(Size<N> n, const Matrix<N>& b, Polynomial<N>& result) {
    Real* p = result.p;
    p[0] = splat(1);
    p[1] = b[0][0];
#pragma GCC unroll 8
    for (int m = 1; m < N; ++m) {
        Real series[N + 1], power[N], next[N];  // 1, b_mm, -r c, r M c, -r M² c, ...
        series[1] = b[m][m];
        for (int i = 0; i < m; ++i) power[i] = b[i][m];
#pragma GCC unroll 8
        for (int k = 2; k <= m + 1; ++k) {
            const Real term = dot(Size<any_size>{m}, b[m], power);
            series[k] = k % 2 ? term : -term;
            for (int i = 0; i < m; ++i) next[i] = dot(Size<any_size>{m}, b[i], power);
            for (int i = 0; i < m; ++i) power[i] = next[i];
        }
#pragma GCC unroll 8
        for (int k = m + 1; k > 0; --k) {
            p[k] = k > m ? series[k] : p[k] + series[k];
            for (int j = 1; j < k; ++j) p[k] += series[j] * p[k - j];
        }
    }
    const Real norm = frobenius_norm(n, b);
    result.error[0] = splat(coefficient_rounding);
    for (int k = 1; k <= N; ++k) result.error[k] = result.error[k - 1] * norm;
}

// Clear column k of B below its subdiagonal, by a Householder similarity. The cleared entries
// are left as they were, since nothing reads them again.
template <int N>
NATIVE_INLINE void reflect(Size<N> n, int k, Matrix<N>& b) {
    const int top = k + 1;
    Vector<N> v, scaled;
    Real squares{};
    for (int i = top; i < n; ++i) {
        v[i] = b[i][k];
        squares += v[i] * v[i];
    }
    const Real length = with_sign_of(v[top], sqrt(squares));
    v[top] += length;
    b[top][k] = -length;
    const Real scale = squares > 0 ? 1 / (length * v[top]) : Real{};
    for (int i = top; i < n; ++i) scaled[i] = scale * v[i];
    for (int j = top; j < n; ++j) {
        Real along = v[top] * b[top][j];
        for (int i = top + 1; i < n; ++i) along += v[i] * b[i][j];
        for (int i = top; i < n; ++i) b[i][j] -= along * scaled[i];
    }
    for (int i = 0; i < n; ++i) {
        Real along = v[top] * b[i][top];
        for (int j = top + 1; j < n; ++j) along += v[j] * b[i][j];
        for (int j = top; j < n; ++j) b[i][j] -= along * scaled[j];
    }
}

// La Budde's recursion on the Hessenberg form of B, which overwrites B. Row m of `minors` takes
// the coefficients, after the leading 1, of the leading block of size m+1.
template <int N>
NATIVE_INLINE void expand_by_hessenberg(Size<N> n, Matrix<N>& b, Matrix<N>& minors,
                                        Polynomial<N>& result) {
    const Real norm = frobenius_norm(n, b);
#pragma GCC unroll 10
    for (int k = 0, end = n - 2; k < end; ++k) reflect(n, k, b);
    minors[0][0] = b[0][0];
#pragma GCC unroll 10
    for (int m = 1, end = n; m < end; ++m) {
        Real* row = minors[m];
        row[0] = minors[m - 1][0] + b[m][m];
        for (int k = 1; k < m; ++k) row[k] = minors[m - 1][k] + b[m][m] * minors[m - 1][k - 1];
        row[m] = b[m][m] * minors[m - 1][m - 1];
        Real subdiagonals = splat(1);
        for (int i = m - 1; i >= 0; --i) {
            subdiagonals *= -b[i + 1][i];
            const Real factor = subdiagonals * b[i][m];
            row[m - i] += factor;
            for (int k = 0; k < i; ++k) row[m - i + 1 + k] += factor * minors[i - 1][k];
        }
    }
    // As if every eigenvalue were off by the rounding of |B|.
    result.p[0] = splat(1);
    result.error[0] = splat(coefficient_rounding);
    for (int k = 1; k <= n; ++k) {
        result.p[k] = minors[n - 1][k - 1];
        result.error[k] = coefficient_rounding * (abs(result.p[k]) + norm * abs(result.p[k - 1]));
    }
}

}  // namespace
}  // namespace kernel
