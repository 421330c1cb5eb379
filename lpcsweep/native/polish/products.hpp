// Matrix products, a register tile at a time.
#pragma once

#include "matrix.hpp"

namespace polish {
namespace {

// Unrolled this early, the compiler keeps a tile's sums in registers.
#define EACH(k, count) _Pragma("GCC unroll 12") for (int k = 0; k < count; ++k)

// As `Some`, where no lane is left out.
struct All {
    NATIVE_INLINE Real read(const double* from) const { return simd::read(from); }
    NATIVE_INLINE void write(double* to, Real x) const { simd::write(to, x); }
};

// out = (out, if `adds`) + factor a b, on parts of matrices. Entry (k, j) of b lies at
// k * b_down + j * b_across, so b may be a transpose.
struct Product {
    double* out;
    const double *a, *b;
    std::ptrdiff_t out_across, a_across, b_down, b_across;
    int inner;
    double factor;
    bool adds;

    // With `lower`, only the lower triangle is sure to be computed.
    NATIVE_OUTLINE void run(int rows, int cols, bool lower = false) const {
        // A tile needs about eight sums, or each has to wait for its own last step.
        if (cols == 1) cover<lanes == 8 ? 4 : 6, 1>(rows, cols, lower);
        else cover<TALLEST, WIDEST>(rows, cols, lower);
    }

    // For two square matrices. The tiles are fixed, where the size is a constant.
    template <int N>
    NATIVE_INLINE void run_square(std::integral_constant<int, N>) const {
        constexpr int TALL = (N + lanes - 1) / lanes;
        constexpr int WIDE = lanes == 4 && N > 6 ? WIDEST : N;
        const Some rest((N - 1) % lanes + 1);
        for (int j = 0; j + WIDE <= N; j += WIDE) fill<TALL, WIDE>(0, j, rest);
        if constexpr (N % WIDE > 0) fill<TALL, N % WIDE>(0, N - N % WIDE, rest);
    }
    NATIVE_INLINE void run_square(int n) const { run(n, n); }

  private:
    // In registers and columns: the sums, a column of a and one entry of b must all fit.
    static constexpr int TALLEST = lanes == 8 ? 4 : lanes == 4 ? 3 : 2, WIDEST = lanes == 4 ? 4 : 5;

    template <int Tallest, int Widest>
    NATIVE_INLINE void cover(int rows, int cols, bool lower) const {
        for (int j = 0; j < cols; j += Widest) {
            int wide = std::min(Widest, cols - j);
            for (int i = lower ? j / lanes * lanes : 0; i < rows; i += Tallest * lanes) {
                int high = std::min(Tallest * lanes, rows - i), tall = (high + lanes - 1) / lanes;
                dispatch<Tallest, Widest>(tall, wide, i, j, high - (tall - 1) * lanes);
            }
        }
    }

    template <int Tall, int Wide>
    NATIVE_INLINE void dispatch(int tall, int wide, int i, int j, int last) const {
        if constexpr (Tall > 1)
            if (tall < Tall) return dispatch<Tall - 1, Wide>(tall, wide, i, j, last);
        if constexpr (Wide > 1)
            if (wide < Wide) return dispatch<Tall, Wide - 1>(Tall, wide, i, j, last);
        tile<Tall, Wide>(i, j, last);
    }

    template <int Tall, int Wide>
    NATIVE_OUTLINE void tile(int i, int j, int last) const {
        if (lanes == 4 && last == lanes) fill<Tall, Wide>(i, j, All());
        else fill<Tall, Wide>(i, j, Some(last));
    }

    template <int Tall, int Wide, class Last>
    NATIVE_INLINE void fill(int i, int j, const Last rest) const {
        Real sums[Wide][Tall] = {};
        const double *left = a + i, *right = b + j * b_across;
        for (int k = inner; k > 0; --k, left += a_across, right += b_down) {
            Real column[Tall];
            EACH(v, Tall - 1) column[v] = read(left + v * lanes);
            column[Tall - 1] = rest.read(left + (Tall - 1) * lanes);
            EACH(w, Wide)
                EACH(v, Tall) sums[w][v] += column[v] * right[w * b_across];
        }
        // All reads come first: one that overlaps an earlier masked write has to wait for it.
        double* const corner = out + i + j * out_across;
        const std::ptrdiff_t across = out_across;
        EACH(w, Wide)
            EACH(v, Tall) {
                const double* place = corner + w * across + v * lanes;
                sums[w][v] *= factor;
                if (adds) sums[w][v] += v < Tall - 1 ? read(place) : rest.read(place);
            }
        EACH(w, Wide) {
            EACH(v, Tall - 1) write(corner + w * across + v * lanes, sums[w][v]);
            rest.write(corner + w * across + (Tall - 1) * lanes, sums[w][Tall - 1]);
        }
    }
};

// A transpose as the right factor of a product, where it costs nothing.
struct Right {
    const Matrix& matrix;
    bool flipped;
    Right(const Matrix& matrix, bool flipped = false) : matrix(matrix), flipped(flipped) {}
    int cols() const { return flipped ? matrix.rows : matrix.cols; }
};
inline Right flip(const Matrix& matrix) { return {matrix, true}; }

// The largest whose columns fit the registers.
constexpr int LARGEST_SQUARE = lanes >= 4 ? 12 : 4;

template <class Size, bool Flipped>
NATIVE_OUTLINE void multiply_square(double* out, double factor, const double* a, const double* b,
                                    bool adds, Size size) {
    const int n = size;
    Product{out, a, b, n, n, Flipped ? n : 1, Flipped ? 1 : n, n, factor, adds}.run_square(size);
}

NATIVE_OUTLINE void multiply(Matrix& out, double factor, const Matrix& a, Right b, bool adds,
                             bool lower) {
    if (a.rows == a.cols && b.matrix.rows == b.matrix.cols && !lower)
        return with_size<LARGEST_SQUARE>(a.rows, SIZED(n) {
            using Size = decltype(n);
            auto square = b.flipped ? multiply_square<Size, true> : multiply_square<Size, false>;
            square(out.data, factor, a.data, b.matrix.data, adds, n);
        });
    int down = b.flipped ? b.matrix.rows : 1, across = b.flipped ? 1 : b.matrix.rows;
    Product{out.data, a.data, b.matrix.data, a.rows, a.rows, down, across, a.cols, factor, adds}
        .run(a.rows, b.cols(), lower);
}

inline void add_product(Matrix& out, double factor, const Matrix& a, Right b) {
    multiply(out, factor, a, b, true, false);
}

// For a symmetric sum, of which only the lower triangle is read.
inline void add_lower_product(Matrix& out, double factor, const Matrix& a, Right b) {
    multiply(out, factor, a, b, true, true);
}

NATIVE_OUTLINE Matrix product(double factor, const Matrix& a, Right b) {
    Matrix out(a.rows, b.cols(), Unset{});
    multiply(out, factor, a, b, false, false);
    return out;
}
inline Matrix operator*(const Matrix& a, Right b) { return product(1, a, b); }

// xᵀ H x, from the lower triangle of H.
inline double quadratic_form(const Matrix& H, const Matrix& x) {
    double sum = 0;
    for (int j = 0; j < H.rows; ++j)
        sum += x[j] * (2 * dot(H.column(j) + j, x.data + j, H.rows - j) - H(j, j) * x[j]);
    return sum;
}

}  // namespace
}  // namespace polish
