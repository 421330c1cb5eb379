// Newton steps by conjugate gradients, which need no N²×N² matrix.
#pragma once

#include "kronecker.hpp"
#include "steps.hpp"

namespace polish {
namespace {

constexpr int MOST_ROUNDS = 1000, CORRECTION_ROUNDS = 25, PLAIN_ROUNDS = 25;

class IterativeSteps {
  public:
    explicit IterativeSteps(const Curvature& curvature, int most_rounds = MOST_ROUNDS)
        : curvature(curvature), most_rounds(most_rounds) {
        double largest = curvature.slope.scale * norm(curvature.value.G) / curvature.frame.n;
        damping = FLAT_ITERATIVE * largest + family_damping(curvature);
    }

    Step step(double radius) const {
        const Slope& slope = curvature.slope;
        const bool stationary = is_stationary(curvature.value, slope);
        Matrix x(curvature.frame.n, curvature.frame.n), descent;
        if (stationary) {
            // No gradient points the way off a saddle, so look from a generic direction.
            conjugate_gradients(generic_direction(slope, x.rows), 1e-6, INFINITY, descent);
        } else {
            double tolerance = std::clamp(std::sqrt(slope.size / slope.scale), 1e-4, 0.1);
            x = conjugate_gradients(downhill(), tolerance, radius, descent);
        }
        if (descent.rows) extend(x, descent, radius);
        double gain = -dot(slope.gradient, x) - dot(x, curvature.times(x)) / 2;
        return {x, gain, stationary && descent.rows > 0, false};
    }

    Matrix solve(const Matrix& x) const {
        Matrix descent;
        return conjugate_gradients(x, 1e-7, INFINITY, descent);
    }

    // A step so damped that it stays short beside `size`, and moves only in stiff directions.
    static Matrix correction(const Curvature& curvature, double size) {
        IterativeSteps steps(curvature, CORRECTION_ROUNDS);
        steps.damping = curvature.slope.size / size;
        Matrix onward;
        return steps.conjugate_gradients(steps.downhill(), 0.02, size, onward);
    }

  private:
    const Curvature& curvature;
    int most_rounds;
    double damping;
    mutable std::optional<Kronecker> kronecker;

    Matrix downhill() const { return std::move(Matrix(curvature.slope.gradient).scale(-1)); }

    // Steihaug's method. Sets `onward` to the direction that curves down or leaves the radius.
    // Where plain rounds get no further than a preconditioner would, it starts again with one.
    NATIVE_OUTLINE Matrix conjugate_gradients(const Matrix& pull, double tolerance, double radius,
                                              Matrix& onward) const {
        const bool may_switch =
            !kronecker && most_rounds > PLAIN_ROUNDS && Kronecker::applies(curvature);
        auto eased = [&](const Matrix& x) {
            return kronecker && kronecker->valid ? kronecker->solve(x) : x;
        };
        Matrix x(pull.rows, pull.cols), residual = pull, direction = eased(residual);
        const double enough = tolerance * tolerance * dot(pull, pull);
        double square = dot(residual, direction);
        for (int round = 0; dot(residual, residual) > enough && square > 0; ++round) {
            if (round == std::min(2 * x.size(), most_rounds)) break;
            if (may_switch && round == PLAIN_ROUNDS) {
                kronecker.emplace(curvature, damping);
                return conjugate_gradients(pull, tolerance, radius, onward);
            }
            Matrix image = curvature.times(direction);
            double bend = dot(direction, image.add(damping, direction));
            Matrix next = x;
            if (!(bend > 0) || norm(next.add(square / bend, direction)) > radius) {
                onward = direction;
                break;
            }
            x = std::move(next);
            curvature.slope.normals.project(residual.add(-square / bend, image));
            const Matrix towards = eased(residual);
            double before = std::exchange(square, dot(residual, towards));
            direction.scale(square / before).add(1, towards);
        }
        return x;
    }
};

}  // namespace
}  // namespace polish
