// Inverses, Cholesky factors and eigenvalues.
#pragma once

#include "products.hpp"
#include "tolerances.hpp"

namespace polish {
namespace {

// Gauss-Jordan by columns, in place. Returns ln det, or NaN unless the determinant is positive.
NATIVE_OUTLINE double invert(Matrix& a) {
    // a above its inverse, in whole registers.
    const int n = a.rows, height = (2 * n + lanes - 1) / lanes * lanes;
    Matrix both(height, n);
    for (int j = 0; j < n; ++j) set_scaled(both.column(j), 1, a.column(j), n), both(n + j, j) = 1;
    double determinant = 1, logarithm = 0;
    for (int k = 0; k < n; ++k) {
        int pivot = k;
        double most = std::abs(both(k, k));
        for (int j = k + 1; j < n; ++j) {
            double size = std::abs(both(k, j));
            pivot = size > most ? j : pivot, most = std::max(most, size);
        }
        double *own = both.column(k), *other = both.column(pivot);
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
            double* column = both.column(j);
            const double factor = column[k];
            for (int i = top; i < height; i += lanes)
                write(column + i, read(column + i) - factor * read(own + i));
        }
    }
    for (int j = 0; j < n; ++j) set_scaled(a.column(j), 1, both.column(j) + n, n);
    return determinant > 0 ? logarithm + std::log(determinant) : NAN;
}

// a + shift I = L Lᵀ, from the lower triangle of a. Columns are padded to whole registers and
// hold zeros from the diagonal up, so that no loop has a ragged end.
class Cholesky {
  public:
    // False unless the matrix is positive definite.
    NATIVE_OUTLINE bool factor(const Matrix& a, double shift = 0) {
        n = a.rows;
        const int height = padded();
        if (L.cols != n || !L.data) L = Matrix(height, n, Unset{}), pivots = Matrix(n, 1, Unset{});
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
        for (int top = padded() - lanes; top >= 0; top -= lanes) {
            // The rows below a block go in by registers, and only its own wait for each other.
            const int end = std::min(top + lanes, n), below = top + lanes;
            for (int j = top; j < end && below < n; ++j)
                y[j] -= dot(L.column(j) + below, y.data + below, L.rows - below);
            for (int j = end - 1; j >= top; --j) {
                double value = y[j];
                for (int i = end - 1; i > j; --i) value -= L(i, j) * y[i];
                y[j] = value * pivots[j];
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

    Matrix forwards(const Matrix& x) const {
        Matrix y(padded(), 1, Unset{});
        load(y.data, x.data, 0);
        for (int j = 0; j < n; ++j) subtract(y.data, y[j] * pivots[j], j);
        for (int j = 0; j < n; ++j) y[j] *= pivots[j];
        return y;
    }

    static Matrix shaped_like(const Matrix& x, const Matrix& y) {
        Matrix out(x.rows, x.cols, Unset{});
        std::memcpy(out.data, y.data, out.bytes());
        return out;
    }
};

// True only if every eigenvalue has a positive real part. The Cayley transform then has all its
// eigenvalues inside the unit circle, so its powers fall; that is far cheaper than finding them.
NATIVE_OUTLINE bool surely_stable(Matrix a) {
    constexpr int MOST_SQUARINGS = 24;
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

inline int is_negative(double* real, double*) { return *real < 0; }

// Overwrites a with its real Schur form, eigenvalues of negative real part first, and sets
// `vectors`. Returns how many those are, or -1 if the iteration failed.
NATIVE_OUTLINE int sorted_schur(Matrix& a, Matrix& vectors) {
    if (!std::isfinite(norm(a))) return -1;
    char with_vectors = 'V', sorted = 'S';
    int n = a.rows, selected = 0, info = 0, room = 8 * n;
    Matrix work(room + 2 * n, 1, Unset{});
    List<int> flags(n);
    vectors = Matrix(n, n, Unset{});
    lapack.dgees(&with_vectors, &sorted, is_negative, &n, a.data, &n, &selected, &work[room],
                 &work[room + n], vectors.data, &n, work.data, &room, flags.data(), &info);
    // Above n, info only says that rounding moved a close eigenvalue across the cut.
    return info == 0 || info > n ? selected : -1;
}

}  // namespace
}  // namespace polish
