// E = tr G C Gᵀ for the kernel, afresh and after a change of rank one. The first array is C.
#pragma once

#include "../../kernel/matrix.hpp"

namespace energies::squared {
using namespace kernel;
namespace {

template <int N>
class Lanes {
public:
    Lanes(Size<N> n, const Given& given)
        : n(n), C(given.array(0, n * n)), c(C[1]), rest(C[0] - c) {
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j) uniform &= C[i * n + j] == (i == j ? C[0] : c);
    }

    std::int64_t work() const { return 0; }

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

    // β² (u·u)(zᵀC z) - 2β uᵀG C z.
    NATIVE_INLINE Real change(const Matrix<N>& g, Real, Real beta, const Real* u,
                              const Real* z) const {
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

struct Squared {
    template <int N>
    using InLanes = Lanes<N>;
    static constexpr bool sized = true;  // a trial is so short that loops of known length pay
};

}  // namespace
}  // namespace energies::squared
