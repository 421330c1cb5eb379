// I+W = Q R Qᵀ in a partial real Schur form, in which the floor is a smooth constraint.
//
// Eigenvalues at the floor sit in leading 1×1 and 2×2 diagonal blocks of R; all others share one
// full trailing block. A step is an N×N array x. Its entries on and above the blocks are added to
// R. Those below are the angles of a rotation of Q. With no blocks, Q is the identity.
#pragma once

#include "factors.hpp"

namespace polish {
namespace {

struct Block {
    int size;
    bool pinned;  // its real part is held on the floor
};

struct Frame {
    int n;
    Matrix Q, R;
    List<Block> blocks;
    double length;  // the unit of steps; angles are scaled by it to weigh the same as entries

    explicit Frame(const Matrix& A)
        : n(A.rows), Q(identity(n)), R(A), length(norm(A) / std::sqrt(n)) {}

    Matrix matrix() const { return blocks.empty() ? R : Q * R * flip(Q); }
    Matrix into(const Matrix& X) const { return blocks.empty() ? X : transposed(Q) * (X * Q); }

    int start(size_t block) const {
        int index = 0;
        for (size_t b = 0; b < block; ++b) index += blocks[b].size;
        return index;
    }

    double real_part(size_t block) const {
        int k = start(block);
        return blocks[block].size == 1 ? R(k, k) : (R(k, k) + R(k + 1, k + 1)) / 2;
    }

    bool has_released() const {
        return std::any_of(blocks.begin(), blocks.end(), [](Block block) { return !block.pinned; });
    }

    template <class Visit>
    void each_angle(Visit visit) const {
        int column = 0;
        for (const Block& block : blocks) {
            int end = column + block.size;
            for (; column < end; ++column)
                for (int row = end; row < n; ++row) visit(row, column);
        }
    }

    // Takes the angles out of x and returns them as a skew matrix K, leaving D, the change of R.
    Matrix take_angles(Matrix& x) const {
        Matrix K(n, n);
        const double per_length = 1 / length;
        each_angle([&](int a, int b) {
            K(a, b) = x(a, b) * per_length;
            K(b, a) = -K(a, b);
            x(a, b) = 0;
        });
        return K;
    }

    // Turns a gradient in K, taken entry by entry, into the angles of x.
    void put_angles(Matrix& x, const Matrix& gradient) const {
        const double per_length = 1 / length;
        each_angle([&](int a, int b) { x(a, b) = (gradient(a, b) - gradient(b, a)) * per_length; });
    }

    // The gradient in x of a function whose gradient in Qᵀ(I+W)Q is Y: to first order that
    // matrix changes by D + KR − RK.
    Matrix pull(Matrix Y) const {
        if (blocks.empty()) return Y;
        Matrix turn = Y * flip(R);
        add_product(turn, -1, transposed(R), Y);
        put_angles(Y, turn);
        return Y;
    }

    NATIVE_OUTLINE void move(Matrix x) {
        if (!blocks.empty()) {
            Matrix K = take_angles(x);
            invert(K.scale(-0.5).shift(1));
            Q = Q * K.scale(2).shift(-1);  // Cayley's rotation, 2 (I − K/2)⁻¹ − I
        }
        R.add(1, x);
    }

    // Pins every eigenvalue with a real part under `limit`. Returns how many blocks changed, or
    // -1 on failure.
    NATIVE_OUTLINE int pin_below(double limit, double widest = 0) {
        int changed = split_real_pairs(limit);
        for (size_t b = 0; b < blocks.size(); ++b)
            if (!blocks[b].pinned && real_part(b) < limit) blocks[b].pinned = true, ++changed;
        int first = start(blocks.size());
        if (first == n || surely_stable(diagonal_block(first, n - first).shift(-limit)))
            return changed;
        int count = triangularise(first, n - first, limit, widest);
        for (int k = first; k < first + count; k += blocks.back().size, ++changed)
            blocks.push_back({k + 1 < n && R(k + 1, k) != 0 ? 2 : 1, true});
        return count < 0 ? -1 : changed;
    }

    // Orders the blocks as pairs, then real eigenvalues, so that those can merge, then released
    // ones, which return to the trailing block.
    void tidy(double floor) {
        auto rank = [&](size_t b) {
            if (!blocks[b].pinned && real_part(b) > floor + CLEAR_MARGIN) return 2;
            return blocks[b].size == 1 ? 1 : 0;
        };
        for (size_t b = 0; b + 1 < blocks.size(); ++b)
            if (rank(b) > rank(b + 1)) swap_with_next(b);
        if (blocks.empty() || blocks.back().pinned) return;
        while (!blocks.empty() && !blocks.back().pinned) blocks.pop_back();
        if (blocks.empty()) R = Q * R * flip(Q), Q = identity(n);
    }

  private:
    Matrix diagonal_block(int first, int size) const {
        Matrix part(size, size);
        for (int j = 0; j < size; ++j)
            for (int i = 0; i < size; ++i) part(i, j) = R(first + i, first + j);
        return part;
    }

    // Puts a diagonal block in Schur form. Returns how many eigenvalues lead it, under `limit`.
    // With `widest`, as far above it as rounding may have scattered a Jordan block, up to that.
    int triangularise(int first, int size, double limit, double widest = 0) {
        Matrix part = diagonal_block(first, size), vectors = identity(size);
        const schur::Form form{size, part.data, vectors.data};
        if (!form.triangularise()) return -1;
        // The real parts of a scattered block still average to the floor.
        double depth = 0;
        for (int k = 0; k < size; k += form.block_size(k))
            depth = std::max(depth, limit - form.real_part(k));
        const int count = form.sort(limit + (depth < widest ? SCATTER_REACH * depth : 0));
        if (count == 0) return count;
        Matrix rotation = identity(n);
        for (int j = 0; j < size; ++j)
            for (int i = 0; i < size; ++i) rotation(first + i, first + j) = vectors(i, j);
        Q = Q * rotation;
        R = transposed(rotation) * (R * rotation);
        for (int j = 0; j < size; ++j)
            for (int i = 0; i < size; ++i) R(first + i, first + j) = part(i, j);
        return count;
    }

    // The trace of a block bounds its eigenvalues only while they are complex.
    int split_real_pairs(double limit) {
        int changed = 0;
        for (size_t b = 0; b < blocks.size(); ++b) {
            if (blocks[b].size == 1) continue;
            int k = start(b);
            double half = (R(k, k) - R(k + 1, k + 1)) / 2;
            double discriminant = half * half + R(k, k + 1) * R(k + 1, k);
            if (discriminant <= 0 || real_part(b) - std::sqrt(discriminant) >= limit) continue;
            triangularise(k, 2, limit);
            if (R(k + 1, k) != 0) continue;
            blocks[b].size = 1;
            blocks.insert(blocks.begin() + b, blocks[b]);
            ++changed;
        }
        return changed;
    }

    void swap_with_next(size_t b) {
        const schur::Form form{n, R.data, Q.data};
        if (form.exchange(start(b), blocks[b].size, blocks[b + 1].size))
            std::swap(blocks[b], blocks[b + 1]);
    }
};

}  // namespace
}  // namespace polish
