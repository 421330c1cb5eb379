// A small column-major matrix, and its arithmetic in vector lanes. At these sizes a call to BLAS
// costs more than the product.
#pragma once

#include "../lanes.hpp"

namespace polish {
using namespace simd;
namespace {

// y += factor x
NATIVE_INLINE void add_scaled(double* y, double factor, const double* x, int count) {
    int k = 0;
    for (; k + lanes <= count; k += lanes) write(y + k, read(y + k) + factor * read(x + k));
    if (k == count) return;
    const Some rest(count - k);
    rest.write(y + k, rest.read(y + k) + factor * rest.read(x + k));
}

// y = factor x
NATIVE_INLINE void set_scaled(double* y, double factor, const double* x, int count) {
    int k = 0;
    for (; k + lanes <= count; k += lanes) write(y + k, factor * read(x + k));
    if (k == count) return;
    const Some rest(count - k);
    rest.write(y + k, factor * rest.read(x + k));
}

NATIVE_INLINE double dot(const double* a, const double* b, int count) {
    Real even{}, odd{};
    int k = 0;
    for (; k + 2 * lanes <= count; k += 2 * lanes) {
        even += read(a + k) * read(b + k);
        odd += read(a + k + lanes) * read(b + k + lanes);
    }
    if (k + lanes <= count) even += read(a + k) * read(b + k), k += lanes;
    if (k < count) {
        const Some rest(count - k);
        odd += rest.read(a + k) * rest.read(b + k);
    }
    return lane_sum(even + odd);
}

// Calls `work` with n, as a constant if it is from 3 to Largest. A loop of five rounds costs more
// than its body, and is unrolled only then.
template <int Largest, class Work>
NATIVE_INLINE auto with_size(int n, Work work) {
    if constexpr (Largest < 3) return work(n);
    else if (n == Largest) return work(std::integral_constant<int, Largest>{});
    else return with_size<Largest - 1>(n, work);
}
#define ALWAYS __attribute__((always_inline))
#define SIZED(n) [&](auto n) ALWAYS
constexpr int LARGEST_UNROLLED = 6;

struct Unset {};

struct Matrix {
    static constexpr int SMALL = 32;  // so many entries lie in the object itself
    int rows = 0, cols = 0;
    double* data = own;

    Matrix() {}
    NATIVE_INLINE Matrix(int rows, int cols, Unset)
        : rows(rows), cols(cols), data(size() <= SMALL ? own : take(bytes())) {}
    NATIVE_OUTLINE Matrix(int rows, int cols) : Matrix(rows, cols, Unset{}) {
        if (data == own) copy_own(ZEROS);
        else std::memset(data, 0, bytes());
    }
    NATIVE_OUTLINE Matrix(const Matrix& other) : Matrix(other.rows, other.cols, Unset{}) {
        if (data == own) copy_own(other.own);
        else std::memcpy(data, other.data, bytes());
    }
    NATIVE_OUTLINE Matrix(Matrix&& other) noexcept { adopt(other); }
    NATIVE_OUTLINE Matrix& operator=(Matrix&& other) noexcept {
        if (this != &other) release(), adopt(other);
        return *this;
    }
    Matrix& operator=(const Matrix& other) { return *this = Matrix(other); }
    ~Matrix() { release(); }

    // As assigning a new matrix with its entries unset, but with no copy.
    NATIVE_OUTLINE void reset(int new_rows, int new_cols) {
        release();
        rows = new_rows, cols = new_cols, data = size() <= SMALL ? own : take(bytes());
    }

    int size() const { return rows * cols; }
    std::size_t bytes() const { return sizeof(double) * rows * cols; }
    double& operator()(int i, int j) { return data[i + std::ptrdiff_t(j) * rows]; }
    double operator()(int i, int j) const { return data[i + std::ptrdiff_t(j) * rows]; }
    double& operator[](int k) { return data[k]; }
    double operator[](int k) const { return data[k]; }
    double* column(int j) const { return data + std::ptrdiff_t(j) * rows; }

    NATIVE_OUTLINE Matrix& add(double factor, const Matrix& other) {
        add_scaled(data, factor, other.data, size());
        return *this;
    }
    NATIVE_OUTLINE Matrix& scale(double factor) {
        set_scaled(data, factor, data, size());
        return *this;
    }
    NATIVE_OUTLINE Matrix& shift(double amount) {
        for (int i = 0; i < rows; ++i) (*this)(i, i) += amount;
        return *this;
    }

  private:
    static constexpr double ZEROS[SMALL] = {};
    alignas(sizeof(Real)) double own[SMALL];

    static NATIVE_OUTLINE double* take(std::size_t bytes) {
        return static_cast<double*>(Pool::take(bytes));
    }
    NATIVE_OUTLINE void give() const { Pool::give(data, bytes()); }
    NATIVE_INLINE void release() const {
        if (data != own) give();
    }
    NATIVE_INLINE void copy_own(const double* from) {
#pragma GCC unroll 16
        for (int k = 0; k < SMALL; k += lanes) write(own + k, read(from + k));
    }
    NATIVE_INLINE void adopt(Matrix& other) {
        rows = std::exchange(other.rows, 0), cols = std::exchange(other.cols, 0);
        data = std::exchange(other.data, other.own);
        if (data == other.own) data = own, copy_own(other.own);
    }
};

inline Matrix identity(int n) { return std::move(Matrix(n, n).shift(1)); }

NATIVE_INLINE void transpose(double* __restrict to, const double* from, int rows, int cols) {
    if (rows < TILE || cols < TILE) {
        for (int j = 0; j < cols; ++j)
            for (int i = 0; i < rows; ++i) to[j + i * cols] = from[i + j * rows];
        return;
    }
    // The last tiles overlap those before them.
    for (int across = 0; across < cols; across += TILE)
        for (int down = 0; down < rows; down += TILE) {
            const std::ptrdiff_t i = std::min(down, rows - TILE), j = std::min(across, cols - TILE);
            transpose_tile(to + j + i * cols, cols, from + i + j * rows, rows);
        }
}

NATIVE_OUTLINE Matrix transposed(const Matrix& a) {
    Matrix t(a.cols, a.rows, Unset{});
    if (a.rows != a.cols) transpose(t.data, a.data, a.rows, a.cols);
    else with_size<LARGEST_UNROLLED>(a.rows, SIZED(n) { transpose(t.data, a.data, n, n); });
    return t;
}

NATIVE_OUTLINE double dot(const Matrix& a, const Matrix& b) {
    return dot(a.data, b.data, a.size());
}
inline double norm(const Matrix& a) { return std::sqrt(dot(a, a)); }

inline double trace(const Matrix& a) {
    double sum = 0;
    for (int i = 0; i < a.rows; ++i) sum += a(i, i);
    return sum;
}

// out += factor aᵀx. Four columns go together, to share their loads and their sums across lanes.
NATIVE_OUTLINE void add_column_dots(double* out, double factor, const Matrix& a, const double* x) {
    const int rows = a.rows, whole = (rows - 1) / lanes * lanes;
    const Some rest(rows - whole);
    int j = 0;
    for (; j + 4 <= a.cols; j += 4) {
        const double *p = a.column(j), *q = p + rows, *r = q + rows, *s = r + rows;
        Real y = rest.read(x + whole);
        Real first = y * rest.read(p + whole), second = y * rest.read(q + whole);
        Real third = y * rest.read(r + whole), fourth = y * rest.read(s + whole);
        for (int i = 0; i < whole; i += lanes) {
            y = read(x + i);
            first += y * read(p + i), second += y * read(q + i);
            third += y * read(r + i), fourth += y * read(s + i);
        }
        add_lane_sums(out + j, factor, first, second, third, fourth);
    }
    for (; j < a.cols; ++j) out[j] += factor * dot(a.column(j), x, rows);
}

}  // namespace
}  // namespace polish
