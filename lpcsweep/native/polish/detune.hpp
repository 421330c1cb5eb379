// Pulling apart the pairs of a Jordan block along the floor.
//
// Rounding scatters k coinciding eigenvalues by its k-th root. Lifting them over that costs F in
// first order; giving each pair its own frequency costs it only in second.
#pragma once

#include "descent.hpp"

namespace polish {
namespace {

// The gradient of the pinned pairs' frequencies, weighted from negative to positive.
inline Matrix frequency_spread(const Frame& frame) {
    Matrix gradient(frame.n, frame.n);
    const Matrix& R = frame.R;
    for (size_t b = 0; b < frame.blocks.size(); ++b) {
        if (frame.blocks[b].size == 1) continue;
        int k = frame.start(b);
        double half = (R(k, k) - R(k + 1, k + 1)) / 2;
        double square = -R(k, k + 1) * R(k + 1, k) - half * half;
        if (square <= 0) continue;
        double weight = (b - (frame.blocks.size() - 1) / 2.0) / (2 * std::sqrt(square));
        gradient(k, k + 1) = -weight * R(k + 1, k), gradient(k + 1, k) = -weight * R(k, k + 1);
        gradient(k, k) = -weight * half, gradient(k + 1, k + 1) = weight * half;
    }
    return gradient;
}

// The unit step along the constraints that spreads the frequencies at the least cost.
template <class Steps>
Matrix cheapest_spread(const Problem& problem, const State& state) {
    Curvature curvature(problem, state.point.frame, state.value, state.slope);
    Steps steps(curvature);
    steps.step(state.point.frame.length);  // prepares the solve
    Matrix spread = frequency_spread(state.point.frame);
    state.slope.normals.project(spread);
    Matrix x = steps.solve(spread);
    return norm(x) > 0 ? x.scale(1 / norm(x)) : x;
}

inline Matrix detuning(const Problem& problem, const State& state) {
    return problem.n <= LARGEST_DENSE ? cheapest_spread<DenseSteps>(problem, state)
                                      : cheapest_spread<IterativeSteps>(problem, state);
}

// What it costs to lift a point so far clear of the floor.
inline double price_of_lift(const Problem& problem, const State& state, double lift) {
    Problem raised = problem;
    raised.floor += lift;
    Point point = state.point;
    if (restore(raised, point, 0) < 0) return INFINITY;
    return std::abs(Value(problem, point.frame).objective - state.value.objective);
}

// How far under the floor rounding may put an eigenvalue, judged from two equal forms.
inline double scatter(const Problem& problem, const Frame& frame) {
    const Matrix A = frame.matrix();
    const double least = std::min(schur::least_real_part(frame.n, A.data),
                                  schur::least_real_part(frame.n, transposed(A).data));
    return SCATTER_MARGIN * std::max(problem.floor - least, 0.0);
}

// Further and further along the floor, until the price of that alone exceeds the best so far.
NATIVE_OUTLINE std::optional<Point> detuned(const Problem& problem, const State& state,
                                            double exact, double missing) {
    const Matrix direction = detuning(problem, state);
    double least = std::min(price_of_lift(problem, state, missing), state.value.E);
    const double rate = least / missing;
    std::optional<Point> best;
    if (!(norm(direction) > 0)) return best;
    for (double amount = LEAST_DETUNING; amount < 1; amount *= DETUNING_FACTOR) {
        Point point = state.point;
        point.frame.move(Matrix(direction).scale(amount * point.frame.length));
        if (restore(problem, point, 0) < 0) continue;
        const double price = std::abs(Value(problem, point.frame).objective - exact);
        if (!(price < least)) break;
        const double left = scatter(problem, point.frame);
        if (price + rate * left < least || left < HARMLESS_SCATTER)
            least = price + rate * left, best = std::move(point);
        if (left < HARMLESS_SCATTER) break;
    }
    return best;
}

}  // namespace
}  // namespace polish
