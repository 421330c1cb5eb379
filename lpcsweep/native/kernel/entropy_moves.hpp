// The moves at fixed S. Each returns the lanes that accepted it.
//
// det(I+W) is linear in any one row: shifting row i by δ multiplies it by 1 + Σ_k δ_k G_ki, and
// likewise for a column. Each move aims at the target determinant, not the present one, so
// rounding does not add up.
#pragma once

#include "shifts.hpp"

namespace kernel {
namespace {

// A relative error in det this small is rounding; chasing it with a line that has hardly any
// hold on det would throw that line far away.
constexpr double negligible_drift = 1e-13;
// No accepted move leaves S further off than this, a hundredth of what is promised.
constexpr double entropy_tolerance = 1e-11;

template <int N, class Energy>
NATIVE_INLINE Mask on_target(const Chain<N, Energy>& chain, Real det) {
    return abs(det - chain.target_det) < entropy_tolerance * chain.target_det;
}

template <int N, class Energy>
NATIVE_INLINE Real missing_share(const Chain<N, Energy>& chain, Real det) {
    const Real share = chain.target_det / det - 1;
    return abs(share) > negligible_drift ? share : Real{};
}

// Entry k of row i, or of column i.
template <class Square>
NATIVE_INLINE auto& along(Square& matrix, bool row, int i, int k) {
    return row ? matrix[i][k] : matrix[k][i];
}

// Project `line`, which is row or column i, orthogonally so that line·lever grows by `change`;
// return the lanes where it is still allowed. Weights of one sign are projected in their roots,
// so that zeros stay zero.
template <int N, class Energy>
NATIVE_INLINE Mask project(const Chain<N, Energy>& chain, bool row, int i, const Real* lever,
                           Real change, Real* line) {
    Vector<N> direction;
    Real least{};
    for (int k = 0; k < chain.n; ++k) {
        const bool free = along(chain.weights.rule, row, i, k) == wiring::FREE;
        direction[k] = free ? lever[k] : abs(line[k]) * lever[k];
    }
    const Real hold = dot(chain.n, direction, lever);
    const Real amount = hold > 0 ? change / hold : Real{};
    for (int k = 0; k < chain.n; ++k) {
        const int rule = along(chain.weights.rule, row, i, k);
        if (rule == wiring::ABSENT) continue;
        line[k] += amount * direction[k];
        least = min(line[k] * double(rule), least);
    }
    return least >= 0;
}

// The paper's move: shift row i, or column i, within the plane that keeps the determinant.
template <int N, class Energy>
NATIVE_OUTLINE Mask move_line(Chain<N, Energy>& chain, bool row, int i, Real step) {
    const Size<N> n = chain.n;
    Vector<N> old, line, shift, lever, image;
    Real unused_odds{};
    for (int k = 0; k < n; ++k) {
        const Real nudge = step * chain.random.shift();
        old[k] = along(chain.w, row, i, k);
        line[k] = shifted(along(chain.weights.rule, row, i, k), old[k], nudge, unused_odds);
        lever[k] = along(chain.g, !row, i, k);
    }
    for (int k = 0; k < n; ++k) shift[k] = line[k] - old[k];
    const Real change = missing_share(chain, chain.det) - dot(n, shift, lever);
    const Mask allowed = project(chain, row, i, lever, change, line);

    for (int k = 0; k < n; ++k) shift[k] = line[k] - old[k];
    for (int k = 0; k < n; ++k) {  // δᵀG for a row, G δ for a column
        Real sum{};
        for (int m = 0; m < n; ++m) sum += shift[m] * along(chain.g, !row, k, m);
        image[k] = sum;
    }
    const Real *u = row ? lever : image, *z = row ? image : lever;
    const Real ratio = 1 + image[i], beta = 1 / ratio;
    const Real rise = chain.energy_change(beta, u, z);

    for (int k = 0; k < n; ++k) along(chain.w, row, i, k) = line[k];
    const Mask passed = allowed & on_target(chain, chain.det * ratio) & (rise < chain.allowance());
    const Mask accepted = chain.settle_rank_one(passed, rise, ratio, beta, u, z);
    for (int k = 0; k < n; ++k) along(chain.w, row, i, k) = select(accepted, line[k], old[k]);
    return accepted;
}

// Shift every weight, then let row i restore the determinant. A line with only one free weight
// cannot move by itself: so it is for N=2, and in sparse networks.
template <int N, class Energy>
NATIVE_OUTLINE Mask move_tied(Chain<N, Energy>& chain, int i, Real step) {
    propose_all(chain, step);
    const Real det = chain.evaluate(chain.trial_w, chain.trial_g).det;
    Vector<N> lever;
    for (int k = 0; k < chain.n; ++k) lever[k] = chain.trial_g[k][i];
    const Mask allowed = project(chain, true, i, lever, missing_share(chain, det), chain.trial_w[i]);
    const auto value = chain.evaluate(chain.trial_w, chain.trial_g);
    const Mask low_enough = value.cost - chain.cost < chain.allowance();
    return chain.settle_trial(allowed & on_target(chain, value.det) & low_enough, value);
}

}  // namespace
}  // namespace kernel
