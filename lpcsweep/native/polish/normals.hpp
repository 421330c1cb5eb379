// The gradients of the active constraints, and least-squares solves with them.
#pragma once

#include "problem.hpp"

namespace polish {
namespace {

// While nothing is on the floor the frame is not turned. A constraint on an entry then just holds
// one coordinate of the step, and needs no row of its own.
struct Normals {
    List<Constraint> held;  // the leading constraints, if they hold coordinates
    Matrix B;               // the others' gradients, one a row, less the held coordinates
    Cholesky gram;          // of B Bᵀ
    bool valid;

    Normals(const Frame& frame, const List<Constraint>& active) {
        const int n = frame.n;
        if (frame.blocks.empty())
            held.assign(active.begin(), active.end() - (active.back().kind == Constraint::ENTROPY));
        const int count = int(active.size() - held.size());
        B.reset(count, n * n);
        if (held.empty()) entry_normals(frame, active);
        for (int k = 0; k < count; ++k) {
            const Constraint& constraint = active[held.size() + k];
            if (constraint.kind == Constraint::FLOOR) floor_normal(frame, constraint.index, k);
            if (constraint.kind == Constraint::ENTROPY) entropy_normal(frame, k);
        }
        if (!held.empty() && count) {
            whole = B;
            for (const Constraint& entry : held) B[entry.index] = 0;
        }
        Matrix squares(count, count, Unset{});
        multiply(squares, 1, B, flip(B), false, true);
        for (int k = 0; k < count; ++k) squares(k, k) *= 1 + CONSTRAINT_RIDGE * active.size();
        // A mask can fix the entropy by itself, which leaves that constraint no gradient.
        if (whole.rows) squares[0] += CONSTRAINT_RIDGE * CONSTRAINT_RIDGE * dot(whole, whole);
        valid = gram.factor(squares);
    }

    // Takes the normal part out of x, and returns its coefficients.
    NATIVE_OUTLINE Matrix project(Matrix& x) const {
        if (held.empty()) {
            Matrix weights = gram.solve(along(x));
            add_normals(x, -1, weights);
            return weights;
        }
        Matrix weights(int(held.size()) + B.rows, 1, Unset{});
        if (B.rows) x.add(-(weights[weights.rows - 1] = gram.solve(along(x))[0]), whole);
        for (size_t k = 0; k < held.size(); ++k)
            weights[k] = held[k].sign * std::exchange(x[held[k].index], 0.0);
        return weights;
    }

    // The shortest step that changes the constraints by `change`.
    NATIVE_OUTLINE Matrix shortest_step(int n, const Matrix& change) const {
        Matrix x(n, n), rest(B.rows, 1, Unset{});
        for (size_t k = 0; k < held.size(); ++k) x[held[k].index] = held[k].sign * change[k];
        if (B.rows == 0) return x;
        std::memcpy(rest.data, change.data + held.size(), rest.bytes());
        if (whole.rows) rest[0] -= dot(whole, x);
        add_normals(x, 1, gram.solve(rest));
        return x;
    }

  private:
    Matrix whole;  // beside held coordinates, the entropy's gradient with them

    // B x, with x read as a flat vector.
    Matrix along(const Matrix& x) const {
        Matrix out(B.rows, 1, Unset{});
        Product{out.data, B.data, x.data, B.rows, B.rows, 1, 0, B.cols, 1, false}.run(B.rows, 1);
        return out;
    }

    // x += factor Bᵀ weights
    void add_normals(Matrix& x, double factor, const Matrix& weights) const {
        add_column_dots(x.data, factor, B, weights.data);
    }

    void floor_normal(const Frame& frame, int block, int k) {
        int first = frame.start(block), size = frame.blocks[block].size;
        for (int a = first; a < first + size; ++a) B(k, a * (frame.n + 1)) = 1.0 / size;
    }

    // S = −ln det R, and no rotation changes it.
    void entropy_normal(const Frame& frame, int k) {
        Matrix G = frame.R;
        invert(G);
        Matrix gradient = transposed(G);
        frame.each_angle([&](int a, int b) { gradient(a, b) = 0; });
        for (int index = 0; index < B.cols; ++index) B(k, index) = -gradient[index];
    }

    // Frame::pull of u vᵀ, with u and v rows i and j of Q, for one entry in each lane. The rows
    // of other constraints come out as zeros.
    NATIVE_OUTLINE void entry_normals(const Frame& frame, const List<Constraint>& active) {
        const int n = frame.n, count = B.rows, padded = (count + lanes - 1) / lanes * lanes;
        Matrix u(padded, n), v(padded, n);
        for (int k = 0; k < count && active[k].kind <= Constraint::ZERO; ++k) {
            const int i = active[k].index % n, j = active[k].index / n;
            for (int a = 0; a < n; ++a)
                u(k, a) = active[k].sign * frame.Q(i, a), v(k, a) = frame.Q(j, a);
        }
        const Matrix Ru = product(1 / frame.length, u, frame.R);
        const Matrix Rv = product(1 / frame.length, v, flip(frame.R));
        for (int k = 0; k < count; k += lanes) {
            const Some some(std::min(lanes, count - k));
            const double *us = u.data + k, *vs = v.data + k, *Rus = Ru.data + k, *Rvs = Rv.data + k;
            double* out = B.data + k;
            size_t block = 0;
            for (int b = 0, end = 0; b < n; ++b) {
                if (b == end) end = block < frame.blocks.size() ? b + frame.blocks[block++].size : n;
                const Real ub = read(us + b * padded), vb = read(vs + b * padded);
                const Real Rub = read(Rus + b * padded), Rvb = read(Rvs + b * padded);
                int at = 0;
                for (; at < end * padded; at += padded, out += count)
                    some.write(out, read(us + at) * vb);
                for (; at < n * padded; at += padded, out += count)
                    some.write(out, read(us + at) * Rvb - read(Rus + at) * vb -
                                        read(Rvs + at) * ub + read(vs + at) * Rub);
            }
        }
    }
};

}  // namespace
}  // namespace polish
