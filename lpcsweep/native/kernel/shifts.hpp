// Proposed weights.
//
// A non-negative weight moves by a shift of its square root. Shifting the weight itself would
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
KERNEL_INLINE Real shift_root(Real weight, Real shift, Real& odds) {
    const Real root = max(sqrt(weight), splat(smallest_root)), moved = abs(root + shift);
    odds *= moved / root;
    return moved * moved;
}

KERNEL_INLINE Real bounded(Real odds) {
    return max(min(odds, splat(largest_odds)), splat(1 / largest_odds));
}

// Set trial_w to w with every weight shifted; return the odds of that proposal.
template <int N>
KERNEL_INLINE Real propose_all(Chain<N>& chain, Real step) {
    const Size<N> n = chain.n;
    Streams random = chain.random;  // a local copy stays in registers
    Real odds = splat(1);
    for (int i = 0; i < n; ++i) {
        chain.trial_w[i][i] = Real{};
        for (int j = 0; j < i; ++j) {
            Real lower, upper;
            random.shifts(lower, upper);
            if (chain.nonnegative) {
                chain.trial_w[i][j] = shift_root(chain.w[i][j], step * lower, odds);
                chain.trial_w[j][i] = shift_root(chain.w[j][i], step * upper, odds);
            } else {
                chain.trial_w[i][j] = chain.w[i][j] + step * lower;
                chain.trial_w[j][i] = chain.w[j][i] + step * upper;
            }
        }
    }
    chain.random = random;
    return bounded(odds);
}

}  // namespace
}  // namespace kernel
