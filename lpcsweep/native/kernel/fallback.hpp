// Slower and surer methods, for lanes whose usual arithmetic reports that it has lost too much.
#pragma once

#include "matrix.hpp"

namespace kernel {
namespace {

template <int N>
class Fallback {
public:
    explicit Fallback(Size<N> n) : n(n) {}

    // Whether every eigenvalue of I+W has a real part of at least `floor`, in the wanted lanes.
    NATIVE_OUTLINE Mask stable(const Matrix<N>& w, double floor, Mask wanted) {
        Mask verdict{};
        const schur::Form form{n, single, nullptr};
        for (int lane = 0; lane < lanes; ++lane) {
            if (!wanted[lane]) continue;
            for (int i = 0; i < n; ++i)
                for (int j = 0; j < n; ++j) form(i, j) = w[i][j][lane] + (i == j);
            if (!form.triangularise()) continue;
            int k = 0;
            while (k < n && form.real_part(k) >= floor) k += form.block_size(k);
            verdict[lane] = -(k == n);
        }
        return verdict;
    }

    // In the wanted lanes, set g = (I+W)⁻¹ and return det(I+W), or 0, in place of `det`.
    // Each lane exchanges rows in its own way, by selecting.
    NATIVE_OUTLINE Real invert(const Matrix<N>& w, Mask wanted, Matrix<N>& g, Real det) {
        add_identity(n, w, 1, left);
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j) right[i][j] = splat(i == j);
        Real product = splat(1);
        for (int k = 0; k < n; ++k) {
            for (int i = k + 1; i < n; ++i) {
                const Mask larger = wanted & (abs(left[i][k]) > abs(left[k][k]));
                if (!any(larger)) continue;
                exchange(larger, left[i], left[k]), exchange(larger, right[i], right[k]);
                product = select(larger, -product, product);
            }
            product *= left[k][k];
            eliminate(k);
        }
        copy_where(n, wanted, right, g);
        return select(wanted, select(abs(product) > 0, product, Real{}), det);
    }

private:
    const Size<N> n;
    Matrix<N> left, right;
    double single[capacity<N> * capacity<N>];

    NATIVE_INLINE void exchange(Mask mask, Real* first, Real* second) const {
        for (int j = 0; j < n; ++j) {
            const Real old = first[j];
            first[j] = select(mask, second[j], old), second[j] = select(mask, old, second[j]);
        }
    }

    NATIVE_INLINE void eliminate(int k) {
        const Real scale = 1 / left[k][k];
        for (int j = 0; j < n; ++j) left[k][j] *= scale, right[k][j] *= scale;
        for (int i = 0; i < n; ++i) {
            if (i == k) continue;
            const Real factor = left[i][k];
            for (int j = 0; j < n; ++j)
                left[i][j] -= factor * left[k][j], right[i][j] -= factor * right[k][j];
        }
    }
};

}  // namespace
}  // namespace kernel
