// The two moves at fixed T. Each returns the lanes that accepted it.
#pragma once

#include "shifts.hpp"

namespace kernel {
namespace {

// Shifting w_ij by δ multiplies det by 1 + δ G_ji, so the trial needs no inversion.
template <int N, class Energy>
NATIVE_INLINE Mask move_one(Chain<N, Energy>& chain, int i, int j, Real step) {
    const Real old = chain.w[i][j], shift = step * chain.random.shift();
    const int rule = chain.weights.rule[i][j];
    Real odds = splat(1);
    const Real moved = shifted(rule, old, shift, odds);
    const Real allowance = rule ? chain.allowance(bounded(odds)) : chain.allowance();

    Vector<N> u, z;
    for (int k = 0; k < chain.n; ++k) {
        u[k] = chain.g[k][i];
        z[k] = chain.g[j][k];
    }
    const Real ratio = 1 + (moved - old) * chain.g[j][i], beta = (moved - old) / ratio;
    const Real rise = chain.energy_change(beta, u, z) + chain.temperature * log(ratio);

    chain.w[i][j] = moved;
    const Mask passed = (ratio > 0) & (rise < allowance);
    const Mask accepted = chain.settle_rank_one(passed, rise, ratio, beta, u, z);
    chain.w[i][j] = select(accepted, moved, old);
    return accepted;
}

template <int N, class Energy>
NATIVE_INLINE Mask move_all(Chain<N, Energy>& chain, Real step) {
    const Real odds = propose_all(chain, step);
    const Real allowance = chain.weights.ruled ? chain.allowance(odds) : chain.allowance();
    const auto value = chain.evaluate(chain.trial_w, chain.trial_g);
    const Mask has_entropy = (value.det > 0) & (value.det <= std::numeric_limits<double>::max());
    return chain.settle_trial(has_entropy & (value.cost - chain.cost < allowance), value);
}

}  // namespace
}  // namespace kernel
