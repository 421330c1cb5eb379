// Means over the points of the signal, which is where the time goes for samples.
//
// Unit i answers point p with z = scale g·p/σ, where g is its row of G and σ its noise. Then
// b = κ exp(−z²/2) and e = erf(z/√2). Points go in batches that stay in the first cache; the sum of
// each is made apart, so that a million of them add little rounding.
#pragma once

#include "../../polish/products.hpp"
#include "inputs.hpp"
#include "normal.hpp"

namespace energies::absolute {
using namespace polish;
namespace {

constexpr int BATCH = 40;

// A number for each unit and each point of a batch, in whole pairs of registers.
class Batch {
  public:
    Matrix z, heights;
    const double* points = nullptr;
    int count = 0;

    // Row i of `gains` is scale g/σ.
    Batch(const Inputs& inputs, const Matrix& gains)
        : z(room(inputs, gains.rows), 1), heights(z.rows, 1, Unset{}), inputs(inputs),
          gains(gains) {}

    // Sets z for the next points. False if none is left.
    bool next() {
        const int n = gains.rows;
        done += count, count = std::min(BATCH, inputs.count - done);
        points = inputs.points + std::ptrdiff_t(done) * n;
        Product{z.data, gains.data, points, n, n, 1, n, n, 1, false}.run(n, count);
        return count > 0;
    }

    // Sets the heights b/κ and, if wanted, turns z into e.
    template <bool Signs>
    NATIVE_OUTLINE void activate() {
        double *const zs = z.data, *const bs = heights.data;
        for (int k = 0, end = gains.rows * count; k < end; k += 2 * lanes) {
            const Real first = read(zs + k), second = read(zs + k + lanes);
            const Real first_height = bell(first), second_height = bell(second);
            write(bs + k, first_height), write(bs + k + lanes, second_height);
            if (!Signs) continue;
            write(zs + k, mean_sign(first, first_height));
            write(zs + k + lanes, mean_sign(second, second_height));
        }
    }

  private:
    const Inputs& inputs;
    const Matrix& gains;
    int done = 0;

    static int room(const Inputs& inputs, int n) {
        return (n * std::min(BATCH, inputs.count) + 2 * lanes - 1) / (2 * lanes) * 2 * lanes;
    }
};

// Adds scale ⟨e p⟩ to row i of `signal`, and ⟨b⟩ to entry i of `density`.
NATIVE_OUTLINE void add_first_means(const Inputs& inputs, const Matrix& gains, double* signal,
                                    double* density) {
    const int n = gains.rows;
    const double one = 1, weight = inputs.weight;
    for (int i = 0; i < n; ++i) density[i] += KAPPA * inputs.silent;
    for (Batch batch(inputs, gains); batch.next();) {
        batch.activate<true>();
        Product{signal, batch.z.data, batch.points, n, n, n, 1, batch.count, weight * inputs.scale,
                true}
            .run(n, n);
        Product{density, batch.heights.data, &one, n, n, 0, 0, batch.count, weight * KAPPA, true}
            .run(n, 1);
    }
}

// scale² ⟨b p pᵀ⟩ for each unit, one a column: its lower triangle, column after column.
NATIVE_OUTLINE Matrix second_means(const Inputs& inputs, const Matrix& gains) {
    const int n = gains.rows, size = n * (n + 1) / 2, padded = (size + lanes - 1) / lanes * lanes;
    const double factor = KAPPA * inputs.weight * inputs.scale * inputs.scale;
    Matrix means(padded, n), pairs(padded, std::min(BATCH, inputs.count));
    for (Batch batch(inputs, gains); batch.next();) {
        batch.activate<false>();
        for (int j = 0, at = 0; j < n; at += n - j++)
            for (int i = j; i < n; i += lanes) {
                const Some some(std::min(lanes, n - i));
                const double* p = batch.points;
                double* to = pairs.data + at + i - j;
                for (int k = batch.count; k > 0; --k, p += n, to += padded)
                    some.write(to, p[j] * some.read(p + i));
            }
        Product{means.data, pairs.data, batch.heights.data, padded, padded, n, 1, batch.count,
                factor, true}
            .run(padded, n);
    }
    return means;
}

}  // namespace
}  // namespace energies::absolute
