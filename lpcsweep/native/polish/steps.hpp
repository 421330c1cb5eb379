// Trust-region Newton steps along the constraints: by factoring for small N, and by conjugate
// gradients, with no N²×N² matrix, for large N.
#pragma once

#include <cstdint>

#include "derivatives.hpp"

namespace polish {

struct Step {
    Matrix x;
    double gain;  // the fall in the objective that the quadratic model predicts
    bool escapes;  // it follows a direction of negative curvature
};

// A fixed direction along the constraints that shares no symmetry with any W.
inline Matrix generic_direction(const Slope& slope, int n) {
    Matrix x(n, n);
    uint64_t state = 1;
    for (double& entry : x.data) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        entry = double(state >> 11) * 0x1p-53 - 0.5;
    }
    slope.normals.project(x);
    return x;
}

// Lengthens x to `radius` along `direction`, forwards.
inline void extend(Matrix& x, const Matrix& direction, double radius) {
    double square = dot(direction, direction), along = dot(x, direction);
    double room = std::max(0.0, radius * radius - dot(x, x));
    x.add((std::sqrt(along * along + square * room) - along) / square, direction);
}

// Off a continuous family its directions curve by about |gradient| / length, either way. Damping
// of that order stops the steps from wandering along it, and keeps convergence quadratic.
inline double family_damping(const Curvature& curvature) {
    return 0.05 * curvature.slope.size / curvature.frame.length;
}

class DenseSteps {
  public:
    Matrix H;  // the Hessian along the constraints, and `largest` times the identity across them
    double largest = 0;

    explicit DenseSteps(const Curvature& curvature) : H(curvature.dense()), curvature(curvature) {
        for (int k = 0; k < H.rows; ++k) largest = std::max(largest, std::abs(H(k, k)));
        // (I − UUᵀ) H (I − UUᵀ) + largest UUᵀ = H − U Zᵀ − Z Uᵀ
        const Normals& normals = curvature.slope.normals;
        Matrix U = divide_by_upper(normals.B, normals.L), Z = H * U;
        add_product(Z, -0.5, U, 'N', product(U, 'T', Z, 'N').shift(largest), 'N');
        add_product(H, -1, U, 'N', Z, 'T');
        add_product(H, -1, Z, 'N', U, 'T');
    }

    // `memory` carries the shift that made H positive definite from one point to the next.
    Step step(double radius, double& memory) {
        const Slope& slope = curvature.slope;
        double least = FLAT * largest + family_damping(curvature);
        if (L.rows == 0) {
            shift = least;
            for (int tries = 0; !factor() && tries < MOST_SHIFTS; ++tries)
                shift = std::max(4 * shift, memory / 4);
            if (shift > least) memory = shift;
            if (shift > SADDLE * least || (shift > least && slope.size < STATIONARY * slope.scale))
                find_descent(least);
        }
        Matrix x = solve(slope.gradient).scale(-1);
        for (int tries = 0; norm(x) > 1.2 * radius && tries < MOST_SHIFTS; ++tries) {
            // Newton's method on 1/|x| = 1/radius
            double size = norm(x), ratio = size / norm(solve_lower(L, x));
            shift += ratio * ratio * (size - radius) / radius;
            factor();
            x = solve(slope.gradient).scale(-1);
        }
        if (descent.rows) extend(x, descent.scale(dot(descent, x) < 0 ? -1 : 1), radius);
        return {x, -dot(slope.gradient, x) - dot(x, column_dots(H, x)) / 2, descent.rows > 0};
    }

    Matrix solve(const Matrix& x) const { return cholesky_solve(L, x); }

  private:
    static constexpr int MOST_SHIFTS = 40;
    // Near a saddle the gradient is small beside the curvature, and damped steps leave it slowly.
    static constexpr double SADDLE = 200;
    const Curvature& curvature;
    Matrix L, descent;
    double shift = 0;

    bool factor() {
        L = H;
        return cholesky(L.shift(shift));
    }

    // Inverse iteration towards the lowest eigenvector.
    void find_descent(double least) {
        Matrix x = generic_direction(curvature.slope, curvature.frame.n);
        for (int round = 0; round < 40; ++round) {
            x = solve(x);
            x.scale(1 / norm(x));
            if (round >= 4 && dot(x, column_dots(H, x)) < -least / 2) {
                descent = x;
                return;
            }
        }
    }
};

class IterativeSteps {
  public:
    explicit IterativeSteps(const Curvature& curvature) : curvature(curvature) {
        const Slope& slope = curvature.slope;
        double largest = slope.scale * norm(curvature.value.G) / curvature.frame.n;
        damping = FLAT_ITERATIVE * largest + family_damping(curvature);
    }

    Step step(double radius, double&) const {
        const Slope& slope = curvature.slope;
        double share = slope.size / slope.scale;
        Matrix x, descent;
        if (share < STATIONARY) {
            // No gradient points the way off a saddle, so look from a generic direction.
            conjugate_gradients(generic_direction(slope, curvature.frame.n), 1e-6, INFINITY, descent);
            x = Matrix(curvature.frame.n, curvature.frame.n);
        } else {
            Matrix downhill = slope.gradient;
            double tolerance = std::clamp(std::sqrt(share), 1e-4, 0.1);
            x = conjugate_gradients(downhill.scale(-1), tolerance, radius, descent);
        }
        if (descent.rows) extend(x, descent, radius);
        double gain = -dot(slope.gradient, x) - dot(x, curvature.times(x)) / 2;
        return {x, gain, share < STATIONARY && descent.rows > 0};
    }

    Matrix solve(const Matrix& x) const {
        Matrix descent;
        return conjugate_gradients(x, 1e-7, INFINITY, descent);
    }

  private:
    const Curvature& curvature;
    double damping;

    // Steihaug's method. Sets `onward` to the direction that curves down or leaves the radius.
    Matrix conjugate_gradients(Matrix residual, double tolerance, double radius,
                               Matrix& onward) const {
        Matrix x(residual.rows, residual.cols), direction = residual;
        double square = dot(residual, residual), enough = tolerance * tolerance * square;
        for (int round = 0; round < std::min(2 * x.size(), 1000) && square > enough; ++round) {
            Matrix image = curvature.times(direction).add(damping, direction);
            double bend = dot(direction, image);
            Matrix next = x;
            if (!(bend > 0) || norm(next.add(square / bend, direction)) > radius) {
                onward = direction;
                break;
            }
            x = std::move(next);
            curvature.slope.normals.project(residual.add(-square / bend, image));
            double before = square;
            square = dot(residual, residual);
            direction.scale(square / before).add(1, residual);
        }
        return x;
    }
};

}  // namespace polish
