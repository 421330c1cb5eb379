// LAPACK on one lane at a time, where the lane arithmetic reports that it has lost too much.
#pragma once

#include "matrix.hpp"

namespace kernel {
namespace {

template <int N>
class Fallback {
public:
    Fallback(Size<N> n, const Lapack& lapack) : n(n), lapack(lapack) {}

    // Whether every eigenvalue of I+W has a real part of at least `floor`, in the wanted lanes.
    NATIVE_OUTLINE Mask stable(const Matrix<N>& w, double floor, Mask wanted) {
        Mask verdict{};
        for (int lane = 0; lane < lanes; ++lane) {
            if (!wanted[lane] || !gather(w, lane)) continue;
            char no_vectors = 'N';
            int size = n, one = 1, length = work_length, info;
            lapack.dgeev(&no_vectors, &no_vectors, &size, a, &size, real, imaginary, nullptr, &one,
                         nullptr, &one, work, &length, &info);
            if (info == 0 && *std::min_element(real, real + size) >= floor) verdict[lane] = -1;
        }
        return verdict;
    }

    // In the wanted lanes, set g = (I+W)⁻¹ and return det(I+W), or 0, in place of `det`.
    NATIVE_OUTLINE Real invert(const Matrix<N>& w, Mask wanted, Matrix<N>& g, Real det) {
        for (int lane = 0; lane < lanes; ++lane) {
            if (!wanted[lane]) continue;
            det[lane] = gather(w, lane) ? invert_gathered() : 0;
            for (int i = 0; i < n; ++i)
                for (int j = 0; j < n; ++j) g[i][j][lane] = a[j * n + i];
        }
        return det;
    }

private:
    static constexpr int work_length = 64 * capacity<N>;  // ample for the blocked routines

    const Size<N> n;
    const Lapack lapack;
    double a[capacity<N> * capacity<N>], real[capacity<N>], imaginary[capacity<N>];
    double work[work_length];
    int pivots[capacity<N>];

    // Copy I+W by columns. False if it is not finite, which LAPACK must never see.
    bool gather(const Matrix<N>& w, int lane) {
        double total = 0;
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j) total += a[j * n + i] = w[i][j][lane] + (i == j);
        return std::isfinite(total);
    }

    double invert_gathered() {
        int size = n, length = work_length, info;
        lapack.dgetrf(&size, &size, a, &size, pivots, &info);
        double det = 1;
        for (int k = 0; k < n; ++k) det *= pivots[k] == k + 1 ? a[k * n + k] : -a[k * n + k];
        lapack.dgetri(&size, a, &size, pivots, work, &length, &info);
        return info == 0 ? det : 0;
    }
};

}  // namespace
}  // namespace kernel
