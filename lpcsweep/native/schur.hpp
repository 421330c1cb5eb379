// The real Schur form of a small column-major matrix, by Francis's double shifts. LAPACK spends
// most of so short a call on its own bookkeeping, and loading SciPy's takes longer than a search.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace schur {

constexpr double EPSILON = std::numeric_limits<double>::epsilon();

// I − weight v vᵀ, which takes the vector that it was made from to a multiple of the first axis.
struct Mirror {
    double* v;
    int size;
    double weight = 0, image = 0;

    // Overwrites x with v.
    Mirror(double* x, int size) : v(x), size(size) {
        double square = 0;
        for (int i = 0; i < size; ++i) square += x[i] * x[i];
        if (!(square > 1e-290)) return;
        image = -std::copysign(std::sqrt(square), x[0]);
        v[0] -= image;
        weight = -1 / (image * v[0]);
    }

    // Mirrors `count` vectors, which lie `apart` and have their entries `stride` apart.
    __attribute__((always_inline)) void apply(double* x, int stride, int apart, int count) const {
        if (size == 3) {
            const double a = v[0], b = v[1], c = v[2], w = weight;
            for (; count > 0; --count, x += apart) {
                const double along = w * (a * x[0] + b * x[stride] + c * x[2 * stride]);
                x[0] -= along * a, x[stride] -= along * b, x[2 * stride] -= along * c;
            }
            return;
        }
        for (; count > 0; --count, x += apart) {
            double along = 0;
            for (int i = 0; i < size; ++i) along += v[i] * x[i * stride];
            along *= weight;
            for (int i = 0; i < size; ++i) x[i * stride] -= along * v[i];
        }
    }
};

// A matrix that is turned in place, and the basis that turns with it. With no basis, only the
// diagonal blocks of the result are valid.
struct Form {
    int n;
    double *a, *basis;

    double& operator()(int i, int j) const { return a[i + j * n]; }
    int block_size(int k) const { return k + 1 < n && (*this)(k + 1, k) != 0 ? 2 : 1; }

    double real_part(int k) const {
        const int last = k + block_size(k) - 1;
        return ((*this)(k, k) + (*this)(last, last)) / 2;
    }

    // Leaves a 2×2 block for each complex pair and 1×1 for the rest. False if that fails.
    __attribute__((noinline)) bool triangularise() const {
        const Form& h = *this;
        double square = 0;
        for (int k = 0; k < n * n; ++k) square += a[k] * a[k];
        if (!std::isfinite(square)) return false;
        const double negligible = EPSILON * std::sqrt(square / n);
        isolate();
        to_hessenberg();
        for (int high = n - 1, sweeps = 0; high > 0;) {
            int low = high;
            while (low > 0 && std::abs(h(low, low - 1)) > negligible) --low;
            if (low > 0) h(low, low - 1) = 0;
            if (high - low == 1) split_if_real(low);
            if (high - low < 2) high = low - 1, sweeps = 0;
            else if (++sweeps > MOST_SWEEPS) return false;
            else sweep(low, high, sweeps % UNSTICK_EVERY == 0);
        }
        return true;
    }

    // Exchanges the blocks of sizes p and q that start at k. False, with nothing changed, where
    // their eigenvalues are too close for that.
    __attribute__((noinline)) bool exchange(int k, int p, int q) const {
        const int size = p + q;
        double corner[16], span[8] = {}, largest = 0;
        const Form trial{size, corner, nullptr};
        for (int j = 0; j < size; ++j)
            for (int i = 0; i < size; ++i)
                largest = std::max(largest, std::abs(trial(i, j) = (*this)(k + i, k + j)));
        invariant_span(trial, p, q, EPSILON * largest, span);
        const Mirror first(span, size);
        if (q == 2) first.apply(span + size, 1, 0, 1);
        const Mirror second(span + size + 1, size - 1);  // the identity if q is 1
        trial.turn(first, 0, 0, size, 0, size), trial.turn(second, 1, 0, size, 0, size);
        for (int j = 0; j < q; ++j)
            for (int i = q; i < size; ++i)
                if (!(std::abs(trial(i, j)) <= 20 * EPSILON * largest)) return false;
        turn(first, k, k, n, 0, k + size), turn(second, k + 1, k, n, 0, k + size);
        for (int j = 0; j < q; ++j)
            for (int i = q; i < size; ++i) (*this)(k + i, k + j) = 0;
        return true;
    }

    // Brings the blocks with real parts under `limit` to the front, and returns their rows. One
    // that cannot be passed comes along.
    int sort(double limit) const {
        int sorted = 0;
        for (int k = 0, size; k < n; k += size) {
            size = block_size(k);
            if (!(real_part(k) < limit)) continue;
            int place = k;
            while (place > sorted) {
                const int before = place > 1 && (*this)(place - 1, place - 2) != 0 ? 2 : 1;
                if (!exchange(place - before, before, size)) break;
                place -= before;
            }
            sorted = place + size;
        }
        return sorted;
    }

  private:
    static constexpr int MOST_SWEEPS = 300, UNSTICK_EVERY = 10;

    // Mirrors the axes from k on: their rows within some columns, and columns within some rows.
    __attribute__((always_inline)) void turn(const Mirror& mirror, int k, int left, int right,
                                             int top, int bottom) const {
        if (mirror.weight == 0) return;
        mirror.apply(&(*this)(k, left), 1, n, right - left);
        mirror.apply(&(*this)(top, k), n, 1, bottom - top);
        if (basis) mirror.apply(basis + k * n, n, 1, n);
    }

    // Moves rows with nothing off the diagonal to the bottom, and such columns to the left, as
    // LAPACK does. Their eigenvalues are then exact, where turning a triangular matrix of any other
    // order would scatter them as those of a Jordan block.
    void isolate() const {
        const Form& h = *this;
        for (int low = 0, high = n - 1, k = high; k >= low && low < high;) {
            bool row = true, column = true;
            for (int j = low; j <= high && (row || column); ++j)
                if (j != k) row &= h(k, j) == 0, column &= h(j, k) == 0;
            if (row || column) trade(k, row ? high-- : low++), k = high;
            else --k;
        }
    }

    void trade(int i, int j) const {
        if (i == j) return;
        std::swap_ranges(a + i * n, a + (i + 1) * n, a + j * n);
        if (basis) std::swap_ranges(basis + i * n, basis + (i + 1) * n, basis + j * n);
        for (int k = 0; k < n; ++k) std::swap((*this)(i, k), (*this)(j, k));
    }

    void to_hessenberg() const {
        for (int j = 0; j + 2 < n; ++j) {
            double* column = &(*this)(j + 1, j);
            const Mirror mirror(column, n - j - 1);
            turn(mirror, j + 1, j + 1, n, 0, n);
            std::fill_n(column, mirror.size, 0.0);
            column[0] = mirror.image;
        }
    }

    void split_if_real(int k) const {
        const Form& h = *this;
        const double half = (h(k, k) - h(k + 1, k + 1)) / 2;
        const double discriminant = half * half + h(k, k + 1) * h(k + 1, k);
        if (discriminant < 0) return;
        double vector[2] = {half + std::copysign(std::sqrt(discriminant), half), h(k + 1, k)};
        turn(Mirror(vector, 2), k, k, n, 0, k + 2);
        h(k + 1, k) = 0;
    }

    // One step on rows low to high. The shifts are the last corner's eigenvalues, or arbitrary
    // ones where a symmetry has stalled those.
    void sweep(int low, int high, bool unstick) const {
        const Form& h = *this;
        double first = h(high - 1, high - 1), last = h(high, high);
        double product = h(high - 1, high) * h(high, high - 1);
        if (unstick) {
            const double size = std::abs(h(high, high - 1)) + std::abs(h(high - 1, high - 2));
            first = last += 0.7 * size, product = -0.4 * size * size;
        }
        const double top = h(low, low), below = h(low + 1, low);
        double x[3] = {(top - first) * (top - last) - product + h(low, low + 1) * below,
                       below * ((top - first) + (h(low + 1, low + 1) - last)),
                       below * h(low + 2, low + 1)};
        for (int k = low; k < high; ++k) {
            const int size = std::min(3, high - k + 1);
            for (int i = 0; i < size && k > low; ++i) x[i] = h(k + i, k - 1), h(k + i, k - 1) = 0;
            const Mirror mirror(x, size);
            if (k > low) h(k, k - 1) = mirror.image;
            turn(mirror, k, k, basis ? n : high + 1, basis ? 0 : low, std::min(k + 3, high) + 1);
        }
    }

    // The columns (X, I) that belong to the second block: A₁₁X − XA₂₂ = −A₁₂.
    static void invariant_span(const Form& h, int p, int q, double least_pivot, double* span) {
        const int count = p * q;
        double rows[4][5] = {}, x[4];
        for (int j = 0; j < q; ++j)
            for (int i = 0; i < p; ++i) {
                double* row = rows[i + j * p];
                for (int k = 0; k < p; ++k) row[k + j * p] += h(i, k);
                for (int k = 0; k < q; ++k) row[i + k * p] -= h(p + k, p + j);
                row[count] = -h(i, p + j);
            }
        for (int k = 0; k < count; ++k) {
            for (int i = k + 1; i < count; ++i)
                if (std::abs(rows[i][k]) > std::abs(rows[k][k])) std::swap(rows[i], rows[k]);
            if (std::abs(rows[k][k]) < least_pivot) rows[k][k] = least_pivot;
            for (int i = k + 1; i < count; ++i)
                for (int j = count; j > k; --j) rows[i][j] -= rows[i][k] / rows[k][k] * rows[k][j];
        }
        for (int k = count - 1; k >= 0; --k) {
            double rest = rows[k][count];
            for (int j = k + 1; j < count; ++j) rest -= rows[k][j] * x[j];
            span[k % p + k / p * (p + q)] = x[k] = rest / rows[k][k];
        }
        for (int j = 0; j < q; ++j) span[p + j + j * (p + q)] = 1;
    }
};

// The least real part of an eigenvalue, or NaN. A transpose has the same, but for rounding.
inline double least_real_part(int n, const double* entries) {
    std::vector<double> copy(entries, entries + n * n);
    const Form form{n, copy.data(), nullptr};
    if (!form.triangularise()) return NAN;
    double least = INFINITY;
    for (int k = 0; k < n; k += form.block_size(k)) least = std::min(least, form.real_part(k));
    return least;
}

}  // namespace schur
