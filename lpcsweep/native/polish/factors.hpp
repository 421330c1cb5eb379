// Inverses, Cholesky factors and a quick test of stability.
#pragma once

#include "products.hpp"
#include "tolerances.hpp"

namespace polish {
namespace {

// Gauss-Jordan by columns, in place. Returns ln det, or NaN unless the determinant is positive.
NATIVE_INLINE double invert(double* a, int n) {
    // a above its inverse, in whole registers.
    const int height = (2 * n + lanes - 1) / lanes * lanes;
    const Matrix room(height, n, Unset{});
    double* const both = room.data;
    for (int k = 0; k < height * n; k += lanes) write(both + k, Real{});
    for (int j = 0; j < n; ++j)
        set_scaled(both + j * height, 1, a + j * n, n), both[n + j + j * height] = 1;
    double determinant = 1, logarithm = 0;
    for (int k = 0; k < n; ++k) {
        int pivot = k;
        double most = std::abs(both[k + k * height]);
        for (int j = k + 1; j < n; ++j) {
            double size = std::abs(both[k + j * height]);
            pivot = size > most ? j : pivot, most = std::max(most, size);
        }
        double *own = both + k * height, *other = both + pivot * height;
        determinant *= pivot == k ? other[k] : -other[k];
        if (k % 16 == 15) {  // keep the running product in range
            logarithm += std::log(std::abs(determinant));
            determinant = std::copysign(1.0, determinant);
        }
        const double reciprocal = 1 / other[k];
        const int top = k / lanes * lanes;
        for (int i = top; i < height; i += lanes) {
            const Real moved = read(own + i), scaled = reciprocal * read(other + i);
            write(other + i, moved), write(own + i, scaled);
        }
        for (int j = 0; j < n; ++j) {
            if (j == k) continue;
            double* column = both + j * height;
            const double factor = column[k];
            for (int i = top; i < height; i += lanes)
                write(column + i, read(column + i) - factor * read(own + i));
        }
    }
    for (int j = 0; j < n; ++j) set_scaled(a + j * n, 1, both + j * height + n, n);
    return determinant > 0 ? logarithm + std::log(determinant) : NAN;
}

NATIVE_OUTLINE double invert(Matrix& a) {
    return with_size<LARGEST_UNROLLED>(a.rows, SIZED(n) { return invert(a.data, n); });
}

// a + shift I = L Lᵀ, from the lower triangle of a. L is padded to whole registers, and columns
// hold zeros from the diagonal up, so that no loop has a ragged end.
class Cholesky {
  public:
    // False unless the matrix is positive definite.
    NATIVE_OUTLINE bool factor(const Matrix& a, double shift = 0) {
        n = a.cols;
        const int height = padded();
        if (L.cols != height) L.reset(height, height), pivots.reset(height, 1);
        // The solves read whole diagonal blocks, so the last one is filled up with zeros.
        for (int j = n; j < height; ++j) write(L.column(j) + height - lanes, Real{}), pivots[j] = 0;
        for (int first = 0; first < n; first += PANEL) {
            const int end = std::min(first + PANEL, n), top = first / lanes * lanes;
            for (int j = first; j < end; ++j) load(L.column(j), a.column(j), top);
            if (first)
                Product{&L(top, first), &L(top, 0), &L(first, 0), height, height, height, 1, first,
                        -1, true}
                    .run(height - top, end - first);
            for (int j = first; j < end; ++j) {
                double* column = L.column(j);
                const double square = column[j] + shift;
                if (!(square > 0 && square < INFINITY)) return false;
                const double inverse = 1 / square, pivot = pivots[j] = std::sqrt(square) * inverse;
                for (int k = j + 1; k < end; ++k) subtract(L.column(k), column[k] * inverse, j);
                const Mask below = places() > double(j - top);
                write(column + top, select(below, pivot * read(column + top), Real{}));
                for (int i = top + lanes; i < height; i += lanes)
                    write(column + i, pivot * read(column + i));
            }
        }
        return true;
    }

    // L⁻¹ x
    NATIVE_OUTLINE Matrix half_solve(const Matrix& x) const {
        Matrix y = forwards(x);
        return shaped_like(x, y);
    }

    // (L Lᵀ)⁻¹ x
    NATIVE_OUTLINE Matrix solve(const Matrix& x) const {
        Matrix y = forwards(x);
        for (int top = L.rows - lanes; top >= 0; top -= lanes) {
            double own[lanes];
            EACH(j, lanes) own[j] = y[top + j];
            if (top + lanes < n) {
                Real sums[lanes] = {};
                for (int i = top + lanes; i < L.rows; i += lanes)
                    EACH(j, lanes) sums[j] += read(L.column(top + j) + i) * read(y.data + i);
                EACH(j, lanes) own[j] -= lane_sum(sums[j]);
            }
            EACH(back, lanes) {
                const int i = lanes - 1 - back;
                y[top + i] = own[i] *= pivots[top + i];
                EACH(j, lanes) if (j < i) own[j] -= L.column(top + j)[top + i] * own[i];
            }
        }
        return shaped_like(x, y);
    }

    // b L⁻ᵀ
    NATIVE_OUTLINE Matrix divide(Matrix b) const {
        for (int first = 0; first < n; first += PANEL) {
            const int end = std::min(first + PANEL, n);
            if (first)
                Product{b.column(first), b.data, L.data + first, b.rows, b.rows, L.rows, 1, first,
                        -1, true}
                    .run(b.rows, end - first);
            for (int j = first; j < end; ++j) {
                set_scaled(b.column(j), pivots[j], b.column(j), b.rows);
                for (int k = j + 1; k < end; ++k)
                    add_scaled(b.column(k), -L(k, j), b.column(j), b.rows);
            }
        }
        return b;
    }

  private:
    static constexpr int PANEL = std::min(lanes, 4);  // no panel straddles two registers
    int n = 0;
    Matrix L, pivots;  // the reciprocals of the diagonal are kept apart

    int padded() const { return (n + lanes - 1) / lanes * lanes; }

    static NATIVE_INLINE Real places() {
        Real numbers;
        for (int lane = 0; lane < lanes; ++lane) numbers[lane] = lane;
        return numbers;
    }

    NATIVE_INLINE void load(double* to, const double* from, int top) const {
        for (; top + lanes <= n; top += lanes) write(to + top, read(from + top));
        if (top < n) write(to + top, Some(n - top).read(from + top));
    }

    NATIVE_INLINE void subtract(double* from, double factor, int j) const {
        const double* column = L.column(j);
        for (int i = j / lanes * lanes, height = L.rows; i < height; i += lanes)
            write(from + i, read(from + i) - factor * read(column + i));
    }

    // Only the rows of one register wait for each other; those below it follow together.
    NATIVE_OUTLINE Matrix forwards(const Matrix& x) const {
        Matrix y(padded(), 1, Unset{});
        load(y.data, x.data, 0);
        for (int top = 0; top < n; top += lanes) {
            double own[lanes];
            EACH(j, lanes) own[j] = y[top + j];
            EACH(j, lanes) {
                y[top + j] = own[j] *= pivots[top + j];
                EACH(i, lanes) if (i > j) own[i] -= L.column(top + j)[top + i] * own[j];
            }
            for (int i = top + lanes; i < n; i += lanes) {
                Real rest = read(y.data + i);
                EACH(j, lanes) rest -= own[j] * read(L.column(top + j) + i);
                write(y.data + i, rest);
            }
        }
        return y;
    }

    static Matrix shaped_like(const Matrix& x, const Matrix& y) {
        Matrix out(x.rows, x.cols, Unset{});
        std::memcpy(out.data, y.data, out.bytes());
        return out;
    }
};

// Routh's test for up to three rows, with room for rounding.
inline bool passes_routh(const Matrix& a) {
    const double size = norm(a), sum = trace(a);
    if (a.rows == 1 || !(sum > ROUTH_MARGIN * size)) return a.rows == 1 && sum > 0;
    auto minor = [&](int i, int j, int k, int l) { return a(i, k) * a(j, l) - a(i, l) * a(j, k); };
    const double first = minor(0, 1, 0, 1), noise = ROUTH_MARGIN * size * size;
    if (a.rows == 2) return first > noise;
    const double last = minor(1, 2, 1, 2), pairs = first + minor(0, 2, 0, 2) + last;
    const double all = a(0, 0) * last - a(0, 1) * minor(1, 2, 0, 2) + a(0, 2) * minor(1, 2, 0, 1);
    return std::min(all, sum * pairs - all) > noise * size;
}

// True only if every eigenvalue has a positive real part. The Cayley transform then has all its
// eigenvalues inside the unit circle, so its powers fall; that is far cheaper than finding them.
NATIVE_OUTLINE bool surely_stable(Matrix a) {
    constexpr int MOST_SQUARINGS = 24;
    if (a.rows <= 3) return passes_routh(a);
    const double size = norm(a) / std::sqrt(a.rows);
    if (std::isnan(invert(a.shift(size)))) return false;
    a.scale(-2 * size).shift(1);
    for (int round = 0; round < MOST_SQUARINGS; ++round) {
        const double square = dot(a, a);
        if (square < 0.5) return true;
        if (!(square < LARGEST_POWER * LARGEST_POWER)) return false;
        a = a * a;
    }
    return false;
}

}  // namespace
}  // namespace polish
