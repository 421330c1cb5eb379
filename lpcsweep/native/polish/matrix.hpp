// A column-major matrix on the BLAS and LAPACK that SciPy carries.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace polish {

// Filled in by _polish.pyx at import, so that the extension links against nothing.
struct Lapack {
    void (*dgemm)(char*, char*, int*, int*, int*, double*, double*, int*, double*, int*, double*,
                  double*, int*);
    void (*dtrsm)(char*, char*, char*, char*, int*, int*, double*, double*, int*, double*, int*);
    void (*dpotrf)(char*, int*, double*, int*, int*);
    void (*dgees)(char*, char*, int (*)(double*, double*), int*, double*, int*, int*, double*,
                  double*, double*, int*, double*, int*, int*, int*);
    void (*dlaexc)(int*, int*, double*, int*, double*, int*, int*, int*, int*, double*, int*);
};
inline Lapack lapack;

struct Matrix {
    int rows = 0, cols = 0;
    std::vector<double> data;

    Matrix() = default;
    Matrix(int rows, int cols) : rows(rows), cols(cols), data(size_t(rows) * cols) {}

    int size() const { return rows * cols; }
    double& operator()(int i, int j) { return data[i + size_t(j) * rows]; }
    double operator()(int i, int j) const { return data[i + size_t(j) * rows]; }
    double& operator[](int k) { return data[k]; }
    double operator[](int k) const { return data[k]; }
    double* column(int j) const { return const_cast<double*>(data.data()) + size_t(j) * rows; }

    Matrix& add(double factor, const Matrix& other) {
        for (int k = 0; k < size(); ++k) data[k] += factor * other[k];
        return *this;
    }
    Matrix& scale(double factor) {
        for (double& x : data) x *= factor;
        return *this;
    }
    Matrix& shift(double amount) {
        for (int i = 0; i < rows; ++i) (*this)(i, i) += amount;
        return *this;
    }
};

inline Matrix identity(int n) { return Matrix(n, n).shift(1); }

inline Matrix transposed(const Matrix& a) {
    Matrix t(a.cols, a.rows);
    for (int j = 0; j < a.cols; ++j)
        for (int i = 0; i < a.rows; ++i) t(j, i) = a(i, j);
    return t;
}

// Four running sums, since the compiler may not reorder a single one into vector lanes.
inline double dot(const double* a, const double* b, int count) {
    double sums[4] = {};
    int k = 0;
    for (; k + 4 <= count; k += 4)
        for (int lane = 0; lane < 4; ++lane) sums[lane] += a[k + lane] * b[k + lane];
    for (; k < count; ++k) sums[0] += a[k] * b[k];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}
inline double dot(const Matrix& a, const Matrix& b) {
    return dot(a.column(0), b.column(0), a.size());
}
inline double norm(const Matrix& a) { return std::sqrt(dot(a, a)); }

inline double trace(const Matrix& a) {
    double sum = 0;
    for (int i = 0; i < a.rows; ++i) sum += a(i, i);
    return sum;
}

// out += factor * op(a) op(b), where op transposes for 'T' and does nothing for 'N'.
inline void add_product(Matrix& out, double factor, const Matrix& a, char op_a, const Matrix& b,
                        char op_b) {
    int inner = op_a == 'N' ? a.cols : a.rows, lda = a.rows, ldb = b.rows;
    double one = 1;
    lapack.dgemm(&op_a, &op_b, &out.rows, &out.cols, &inner, &factor, a.column(0), &lda,
                 b.column(0), &ldb, &one, out.column(0), &out.rows);
}

inline Matrix product(const Matrix& a, char op_a, const Matrix& b, char op_b) {
    Matrix out(op_a == 'N' ? a.rows : a.cols, op_b == 'N' ? b.cols : b.rows);
    add_product(out, 1, a, op_a, b, op_b);
    return out;
}
inline Matrix operator*(const Matrix& a, const Matrix& b) { return product(a, 'N', b, 'N'); }

// The dot product of each column of a with x, which is read as a flat vector.
inline Matrix column_dots(const Matrix& a, const Matrix& x) {
    Matrix out(a.cols, 1);
    for (int j = 0; j < a.cols; ++j) out[j] = dot(a.column(j), x.column(0), a.rows);
    return out;
}

// x += factor * a weights, with x read as a flat vector.
inline void add_columns(Matrix& x, double factor, const Matrix& a, const Matrix& weights) {
    for (int j = 0; j < a.cols; ++j) {
        const double* column = a.column(j);
        double weight = factor * weights[j];
        for (int i = 0; i < a.rows; ++i) x[i] += weight * column[i];
    }
}

// Gauss-Jordan by columns, in place. Returns ln det, or NaN unless the determinant is positive.
inline double invert(Matrix& a) {
    int n = a.rows;
    Matrix inverse = identity(n);
    double determinant = 1, logarithm = 0;
    for (int k = 0; k < n; ++k) {
        int pivot = k;
        for (int j = k + 1; j < n; ++j)
            if (std::abs(a(k, j)) > std::abs(a(k, pivot))) pivot = j;
        if (pivot != k) {
            std::swap_ranges(a.column(k), a.column(k + 1), a.column(pivot));
            std::swap_ranges(inverse.column(k), inverse.column(k + 1), inverse.column(pivot));
            determinant = -determinant;
        }
        determinant *= a(k, k);
        if (k % 8 == 7) {  // keep the running product in range
            logarithm += std::log(std::abs(determinant));
            determinant = std::copysign(1.0, determinant);
        }
        double reciprocal = 1 / a(k, k);
        for (int i = 0; i < n; ++i) a(i, k) *= reciprocal, inverse(i, k) *= reciprocal;
        for (int j = 0; j < n; ++j) {
            double factor = a(k, j);
            if (j == k || factor == 0) continue;
            for (int i = k; i < n; ++i) a(i, j) -= factor * a(i, k);
            for (int i = 0; i < n; ++i) inverse(i, j) -= factor * inverse(i, k);
        }
    }
    a = std::move(inverse);
    return determinant > 0 ? logarithm + std::log(determinant) : NAN;
}

// Overwrites the lower triangle with L, where a = L Lᵀ. False unless a is positive definite.
inline bool cholesky(Matrix& a) {
    char lower = 'L';
    int info = 0;
    lapack.dpotrf(&lower, &a.rows, a.column(0), &a.rows, &info);
    return info == 0 && std::isfinite(a(a.rows - 1, a.rows - 1));
}

// L⁻¹ x
inline Matrix solve_lower(const Matrix& L, Matrix x) {
    for (int j = 0; j < L.rows; ++j) {
        double value = x[j] /= L(j, j);
        for (int i = j + 1; i < L.rows; ++i) x[i] -= value * L(i, j);
    }
    return x;
}

// L⁻ᵀ x
inline Matrix solve_upper(const Matrix& L, Matrix x) {
    for (int j = L.rows - 1; j >= 0; --j)
        x[j] = (x[j] - dot(L.column(j) + j + 1, x.column(0) + j + 1, L.rows - j - 1)) / L(j, j);
    return x;
}

inline Matrix cholesky_solve(const Matrix& L, Matrix x) {
    return solve_upper(L, solve_lower(L, std::move(x)));
}

// b L⁻ᵀ
inline Matrix divide_by_upper(Matrix b, const Matrix& L) {
    char right = 'R', lower = 'L', transpose = 'T', general = 'N';
    int order = L.rows;
    double one = 1;
    lapack.dtrsm(&right, &lower, &transpose, &general, &b.rows, &b.cols, &one, L.column(0), &order,
                 b.column(0), &b.rows);
    return b;
}

// Overwrites a with its real Schur form, eigenvalues of negative real part first, and sets
// `vectors`. Returns how many those are, or -1 if the iteration failed.
inline int sorted_schur(Matrix& a, Matrix& vectors) {
    char with_vectors = 'V', sorted = 'S';
    int n = a.rows, selected = 0, info = 0, room = 8 * n;
    std::vector<double> work(room + 2 * n);
    std::vector<int> flags(n);
    vectors = Matrix(n, n);
    lapack.dgees(&with_vectors, &sorted, [](double* real, double*) { return int(*real < 0); }, &n,
                 a.column(0), &n, &selected, &work[room], &work[room + n], vectors.column(0), &n,
                 work.data(), &room, flags.data(), &info);
    // Above n, info only says that rounding moved a close eigenvalue across the cut.
    return info == 0 || info > n ? selected : -1;
}

}  // namespace polish
