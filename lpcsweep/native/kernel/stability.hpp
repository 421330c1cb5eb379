// Whether every eigenvalue of I+W has a real part above the floor, mostly without finding them.
//
// Routh's test decides it from the characteristic polynomial of B = I+W - floor I. Coefficients
// lose digits where pairs coincide and as N grows, so the test also runs on two copies that are
// moved by their rounding error. A lane in which the three disagree goes to the fallback.
#pragma once

#include "fallback.hpp"
#include "polynomial.hpp"

namespace kernel {
namespace {

// Turn coefficients into the first column of Routh's table, up to positive factors. A small table
// is faster without division; a large one would overflow.
template <int N>
NATIVE_INLINE void routh_column(Size<N> n, Real* p) {
#pragma GCC unroll 10
    for (int k = 1, end = n - 1; k < end; ++k) {
        if constexpr (is_small<N>) {
            for (int j = k + 1; j < n; j += 2) p[j] = p[k] * p[j] - p[k - 1] * p[j + 1];
            if ((n - k) % 2) p[n] *= p[k];
        } else {
            const Real ratio = p[k - 1] / p[k];
            for (int j = k + 1; j < n; j += 2) p[j] -= ratio * p[j + 1];
        }
    }
}

struct Verdict {
    Mask stable, unsure;
};

// On the imaginary axis the even and odd terms are the two parts of the polynomial's value, and
// errors that alternate in sign within a part move it furthest (Kharitonov). One copy takes each.
template <int N>
NATIVE_INLINE Verdict routh_verdict(Size<N> n, Polynomial<N>& polynomial) {
    Real *p = polynomial.p, even[capacity<N> + 1], odd[capacity<N> + 1];
    for (int k = 0; k <= n; ++k) {
        const Real moved = k & 2 ? p[k] - polynomial.error[k] : p[k] + polynomial.error[k];
        even[k] = k & 1 ? p[k] : moved;
        odd[k] = k & 1 ? moved : p[k];
    }
    routh_column(n, p);
    routh_column(n, even);
    routh_column(n, odd);
    // The first entry that is not surely positive decides; NaN is never sure.
    Real entry = splat(1), doubt{};
    for (int k = n; k > 0; --k) {
        const Real spread = 2 * (abs(even[k] - p[k]) + abs(odd[k] - p[k]));
        entry = p[k] > spread ? entry : p[k];
        doubt = p[k] > spread ? doubt : spread;
    }
    return {entry > doubt, ~(abs(entry) > doubt)};
}

template <int N>
class Stability {
public:
    Stability(Size<N> n, double floor, Fallback<N>& fallback)
        : n(n), floor(floor), fallback(fallback) {}

    // Those of the wanted lanes that are stable.
    NATIVE_INLINE Mask among(Mask wanted, const Matrix<N>& w) {
        if (!any(wanted)) return wanted;
        const Verdict verdict = in_lanes(w);
        const Mask stable = wanted & verdict.stable, unsure = wanted & verdict.unsure;
        return any(unsure) ? stable | fallback.stable(w, floor, unsure) : stable;
    }

    NATIVE_OUTLINE Verdict in_lanes(const Matrix<N>& w) {
        Polynomial<N> polynomial;
        if constexpr (is_small<N>) {
            Matrix<N> b;
            add_identity(n, w, 1 - floor, b);
            expand_by_borders(n, b, polynomial);
        } else {
            add_identity(n, w, 1 - floor, shifted);
            expand_by_hessenberg(n, shifted, minors, polynomial);
        }
        return routh_verdict(n, polynomial);
    }

private:
    const Size<N> n;
    const double floor;
    Fallback<N>& fallback;
    Matrix<N> shifted, minors;
};

}  // namespace
}  // namespace kernel
