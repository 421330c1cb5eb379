// Proposed weights.
//
// A weight of one sign moves by a shift of its square root. Shifting the weight itself would
// stall the search: weights pressed against zero hold the step size near 1/κ, while the others
// need 1/√κ. In the root, zero is an ordinary quadratic well.
#pragma once

#include "chain.hpp"

namespace kernel {
namespace {

// Bounds that keep the odds of a move away from exact zeros finite.
constexpr double smallest_root = 1e-12;
constexpr double largest_odds = 1e100;

// Multiplies `odds` by the Jacobian that keeps the distribution exp(-κF) dW.
NATIVE_INLINE Real shifted(int rule, Real weight, Real shift, Real& odds) {
    if (rule == wiring::FREE) return weight + shift;
    if (rule == wiring::ABSENT) return Real{};
    const Real root = max(sqrt(abs(weight)), splat(smallest_root)), moved = abs(root + shift);
    odds *= moved / root;
    return moved * moved * double(rule);
}

NATIVE_INLINE Real bounded(Real odds) {
    return max(min(odds, splat(largest_odds)), splat(1 / largest_odds));
}

// As propose_all, for weights that are not all free. Absent ones stay 0 from the start.
template <int N, class Energy>
NATIVE_OUTLINE Real propose_ruled(Chain<N, Energy>& chain, Real step) {
    Streams random = chain.random;
    Real odds = splat(1), shifts[2] = {};
    for (int k = 0; k < chain.weights.count; ++k) {
        if (k % 2 == 0) random.shifts(shifts[0], shifts[1]);
        const auto [i, j] = chain.weights.present[k];
        chain.trial_w[i][j] =
            shifted(chain.weights.rule[i][j], chain.w[i][j], step * shifts[0], odds);
        shifts[0] = shifts[1];
    }
    chain.random = random;
    return bounded(odds);
}

// Set trial_w to w with every weight shifted; return the odds of that proposal.
template <int N, class Energy>
NATIVE_INLINE Real propose_all(Chain<N, Energy>& chain, Real step) {
    if (chain.weights.ruled) return propose_ruled(chain, step);
    const Size<N> n = chain.n;
    Streams random = chain.random;  // a local copy stays in registers
    for (int i = 0; i < n; ++i)
        for (int j = 0; j < i; ++j) {
            Real lower, upper;
            random.shifts(lower, upper);
            chain.trial_w[i][j] = chain.w[i][j] + step * lower;
            chain.trial_w[j][i] = chain.w[j][i] + step * upper;
        }
    chain.random = random;
    return splat(1);
}

}  // namespace
}  // namespace kernel
