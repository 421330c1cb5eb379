// The Markov chains of one batch of restarts: their state, and the steps that all moves share.
#pragma once

#include "inverse.hpp"
#include "random.hpp"
#include "stability.hpp"
#include "weights.hpp"

namespace kernel {
namespace {

// Of an energy, the kernel asks for `sized`, whether the paper's sizes get code of their own, and
// for a class InLanes<N>, made from the size and what Python gave, with
//   of(g)                    E at G
//   change(g, E, β, u, z)    how much E rises when G becomes G - β u zᵀ
//   work()                   about how many operations those take, if that is far over N³
template <int N, class Energy>
struct Chain {
    const Size<N> n;
    const Weights<N> weights;
    const double temperature;  // 0 at fixed entropy, where the cost is E alone
    const double target_det;   // exp(-S) at fixed entropy
    const typename Energy::template InLanes<N> energy;
    Fallback<N> fallback;
    Stability<N> stability;

    Streams random;
    Mask live;     // the lanes that hold a restart
    double noise;  // 1/κ; 0 in the greedy finish
    Real cost, det;
    Matrix<N> w, g, trial_w, trial_g;

    explicit Chain(const Problem& problem)
        : n{problem.n},
          weights(problem),
          temperature(problem.fixed_entropy ? 0 : problem.level),
          target_det(std::exp(-problem.level)),
          energy(n, *problem.energy),
          fallback(n),
          stability(n, problem.floor, fallback) {}

    struct Value {
        Real cost, det;
    };

    // F = E + T ln det(I+W), with the inverse as a by-product.
    NATIVE_OUTLINE Value evaluate(const Matrix<N>& network, Matrix<N>& inverse) {
        const Real determinant = invert(n, network, inverse, fallback);
        return {energy.of(inverse) + temperature * log(determinant), determinant};
    }

    NATIVE_INLINE Real energy_change(Real beta, const Real* u, const Real* z) const {
        return energy.change(g, cost - temperature * log(det), beta, u, z);
    }

    // Discard the rounding that updates of rank one have piled up.
    void refresh() {
        const Value value = evaluate(w, g);
        cost = value.cost;
        det = value.det;
    }

    // The largest rise that this trial may make. Metropolis and Hastings accept with probability
    // odds exp(-κ rise), where `odds` makes up for a proposal that is not symmetric.
    NATIVE_INLINE Real allowance() { return -noise * log(random.unit()); }
    NATIVE_INLINE Real allowance(Real odds) { return -noise * log(random.unit() / odds); }

    // Move to trial_w, whose inverse is trial_g, in those of the `passed` lanes that are stable.
    NATIVE_INLINE Mask settle_trial(Mask passed, const Value& value) {
        const Mask accepted = stability.among(passed & live, trial_w);
        if (!any(accepted)) return accepted;
        copy_where(n, accepted, trial_w, w);
        copy_where(n, accepted, trial_g, g);
        cost = select(accepted, value.cost, cost);
        det = select(accepted, value.det, det);
        return accepted;
    }

    // Likewise for a change of rank one, already made in w, that takes G to G - β u zᵀ (Sherman
    // and Morrison) and multiplies det by `ratio`. The caller undoes w in the other lanes.
    NATIVE_INLINE Mask settle_rank_one(Mask passed, Real rise, Real ratio, Real beta,
                                       const Real* u, const Real* z) {
        const Mask accepted = stability.among(passed & live, w);
        if (!any(accepted)) return accepted;
        Vector<N> row;
        for (int j = 0; j < n; ++j) row[j] = select(accepted, beta * z[j], Real{});
        for (int i = 0; i < n; ++i) {
            const Real factor = select(accepted, u[i], Real{});
            for (int j = 0; j < n; ++j) g[i][j] -= factor * row[j];
        }
        cost = select(accepted, cost + rise, cost);
        det = select(accepted, det * ratio, det);
        return accepted;
    }
};

}  // namespace
}  // namespace kernel
