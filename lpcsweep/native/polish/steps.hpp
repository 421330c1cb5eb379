// What the two kinds of trust-region Newton step share: dense.hpp factors the Hessian along the
// constraints, and iterative.hpp uses only its products.
#pragma once

#include "derivatives.hpp"

namespace polish {
namespace {

struct Step {
    Matrix x;
    double gain;   // the fall in the objective that the quadratic model predicts; NaN on failure
    bool escapes;  // it follows a direction of negative curvature
    bool whole;    // it goes all the way to the bottom of a convex model
};

// A fixed direction along the constraints that shares no symmetry with any W.
inline Matrix generic_direction(const Slope& slope, int n) {
    Matrix x(n, n, Unset{});
    uint64_t state = 1;
    for (int k = 0; k < x.size(); ++k) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        x[k] = double(state >> 11) * 0x1p-53 - 0.5;
    }
    slope.normals.project(x);
    return x;
}

// How many times `direction` takes x forwards to `radius`.
inline double share_to_edge(const Matrix& x, const Matrix& direction, double radius) {
    double square = dot(direction, direction), along = dot(x, direction);
    double room = std::max(0.0, radius * radius - dot(x, x));
    return (std::sqrt(along * along + square * room) - along) / square;
}

inline void extend(Matrix& x, const Matrix& direction, double radius) {
    x.add(share_to_edge(x, direction, radius), direction);
}

// Off a continuous family its directions curve by about |gradient| / length, either way. Damping
// of that order stops the steps from wandering along it, and keeps convergence quadratic.
inline double family_damping(const Curvature& curvature) {
    return 0.05 * curvature.slope.size / curvature.frame.length;
}

inline bool is_stationary(const Value& value, const Slope& slope) {
    return slope.size < STATIONARY * value.rounding * slope.scale;
}

}  // namespace
}  // namespace polish
