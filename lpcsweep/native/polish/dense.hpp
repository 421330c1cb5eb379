// Newton steps from a Cholesky factor of the Hessian, shifted until the step fits the radius.
#pragma once

#include "reduced.hpp"
#include "steps.hpp"

namespace polish {
namespace {

class DenseSteps {
  public:
    explicit DenseSteps(const Curvature& curvature) : curvature(curvature), reduced(curvature) {}

    NATIVE_OUTLINE Step step(double radius) {
        const Slope& slope = curvature.slope;
        const Matrix& H = reduced.H;
        const double flat = FLAT / curvature.value.rounding * reduced.largest;
        const double least = flat + family_damping(curvature);
        if (!std::exchange(factored, true)) {
            shift = least;
            for (int tries = 0; !L.factor(H, shift); ++tries) {
                if (tries == MOST_SHIFTS) return failure();
                shift *= 4;
            }
            if (shift > SADDLE * least || (shift > least && is_stationary(curvature.value, slope)))
                find_descent(least);
        }
        Matrix downhill = reduced.gather(slope.gradient), x = L.solve(downhill.scale(-1));
        for (int tries = 0; norm(x) > STRETCH * radius && tries < MOST_SHIFTS; ++tries) {
            // Newton's method on 1/|x| = 1/radius
            double size = norm(x), ratio = size / norm(L.half_solve(x));
            shift += ratio * ratio * (size - radius) / radius;
            if (!L.factor(H, shift)) return failure();
            x = L.solve(downhill);
        }
        const double size = norm(x), fall = dot(downhill, x), bend = fall - shift * size * size;
        const bool too_long = size > 1.2 * radius, whole = shift == least && !too_long;
        double share = too_long ? radius / size : 1;
        if (!whole && !descent.rows && size < 0.8 * radius) {
            // The shift has shortened the step, so it goes on to the model's bottom along its line.
            const double most = std::min(radius / size, STRETCH);
            share = bend * most > fall ? fall / bend : most;
        }
        x.scale(share);
        double gain = share * (fall - share * bend / 2);
        if (descent.rows) {
            extend(x, descent.scale(dot(descent, x) < 0 ? -1 : 1), radius);
            gain = dot(downhill, x) - quadratic_form(H, x) / 2;
        }
        return {reduced.scatter(x), gain, descent.rows > 0, whole};
    }

    // Valid once a step has been made, and also after the descent has moved on.
    Matrix solve(const Matrix& x) const { return reduced.scatter(L.solve(reduced.gather(x))); }

  private:
    static constexpr int MOST_SHIFTS = 40;
    // Near a saddle the gradient is small beside the curvature, and damped steps leave it slowly.
    static constexpr double SADDLE = 200;
    // A step is scaled by up to this factor either way, which saves factoring again.
    static constexpr double STRETCH = 3.5;
    const Curvature& curvature;
    const Reduced reduced;
    Cholesky L;
    Matrix descent;
    double shift = 0;
    bool factored = false;

    static Step failure() { return {{}, NAN, false, false}; }

    // Inverse iteration towards the lowest eigenvector.
    void find_descent(double least) {
        Matrix x = reduced.gather(generic_direction(curvature.slope, curvature.frame.n));
        for (int round = 0; round < 40; ++round) {
            x = L.solve(x);
            x.scale(1 / norm(x));
            if (round >= 4 && quadratic_form(reduced.H, x) < -least / 2) {
                descent = x;
                return;
            }
        }
    }
};

}  // namespace
}  // namespace polish
