// E = Σ ⟨|x_i|⟩ for the kernel. docs/features.md has the formula.
#pragma once

#include "../../kernel/matrix.hpp"
#include "inputs.hpp"
#include "normal.hpp"

namespace energies::absolute {
using namespace kernel;
namespace {

template <int N>
class Lanes {
public:
    Lanes(Size<N> n, const Given& given) : n(n), inputs(n, given) {}

    std::int64_t work() const { return std::int64_t{inputs.count} * n * (n + 40); }

    NATIVE_OUTLINE Real of(const Matrix<N>& g) const {
        Real total{};
        for (int i = 0; i < n; ++i) total += of_row(g[i]);
        return total;
    }

    // Every row changes, and no shortcut leads through erf.
    NATIVE_OUTLINE Real change(const Matrix<N>& g, Real energy, Real beta, const Real* u,
                               const Real* z) const {
        Real total{};
        for (int i = 0; i < n; ++i) {
            Vector<N> row;
            for (int j = 0; j < n; ++j) row[j] = g[i][j] - beta * u[i] * z[j];
            total += of_row(row);
        }
        return total - energy;
    }

private:
    const Size<N> n;
    const Inputs inputs;

    NATIVE_INLINE Real along(const Real* row, const double* x, int count) const {
        Real sum{};
        for (int j = 0; j < count; ++j) sum += x[j] * row[j];
        return sum;
    }

    NATIVE_INLINE Real of_row(const Real* row) const {
        Real variance{}, sum{};
        for (int j = 0; j < n; ++j) {
            const double* noise = inputs.noise + j * n;
            variance += row[j] * (2 * along(row, noise, j) + noise[j] * row[j]);
        }
        const Real sigma = sqrt(variance), gain = inputs.scale / sigma;
        const double* point = inputs.points;
        for (int k = 0; k < inputs.count; ++k, point += n) {
            const Real z = gain * along(row, point, n), height = bell(z);
            sum += KAPPA * height + z * mean_sign(z, height);
        }
        return sigma * (KAPPA * inputs.silent + inputs.weight * sum);
    }
};

struct Absolute {
    template <int N>
    using InLanes = Lanes<N>;
    static constexpr bool sized = false;
};

}  // namespace
}  // namespace energies::absolute
