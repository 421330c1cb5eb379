// A point in the chart, with the normals of its active constraints and the way back to them.
//
// To first order a step changes R by R Y in the old frame. Y = S + Ω, where the skew Ω is −K within
// the blocks, and V − S below them, with V = G K R − K.
#pragma once

#include "chart.hpp"
#include "derivatives.hpp"

namespace polish {
namespace {

struct Site {
    Point point;
    Matrix G, Gt;
    Chart chart;
    List<Constraint> active;
    int count;
    Matrix B, squares;  // the normals, one a row, with zeros up to a whole register; and B Bᵀ
    Cholesky gram;
    Matrix back;  // the shortest step that meets the constraints, to first order
    bool valid;

    NATIVE_OUTLINE Site(const Problem& problem, Point&& place, Matrix&& inverse, double give)
        : point(std::move(place)), G(std::move(inverse)), Gt(transposed(G)),
          chart(point.frame, give), active(active_constraints(problem, point)),
          count(int(active.size())),
          B((count + lanes - 1) / lanes * lanes, chart.n * chart.n, Unset{}),
          squares(B.rows, count, Unset{}),
          back(chart.n, chart.n) {
        entry_normals();
        for (int k = 0; k < count; ++k)
            if (active[k].kind == Constraint::FLOOR) floor_normal(k);
        for (int a = 0; a < chart.n && problem.fixed_entropy; ++a)  // it changes by −tr S
            B(count - 1, a * (chart.n + 1)) = -give * std::sqrt(2.0);
        add_turns();
        const int m = B.rows;
        Product{squares.data, B.data, B.data, m, m, m, 1, B.cols, 1, false}.run(m, count, true);
        for (int k = 0; k < count; ++k) squares(k, k) *= 1 + CONSTRAINT_RIDGE * count;
        if (!(valid = gram.factor(squares))) return;
        const Matrix lacking = shortfalls(problem, point.frame, active);
        Matrix padded(m, 1);
        std::memcpy(padded.data, lacking.data, lacking.bytes());
        add_column_dots(back.data, 1, B, gram.solve(padded).data);
    }

    // The gradient in y of a function whose gradient in Y is E.
    NATIVE_OUTLINE Matrix pull(const Matrix& E) const {
        Matrix W = transposed(E), S = E, K = E;
        each_register(E.size(), ENTRIES {
            const Real w = at(chart.below) * (at(E) - at(W));
            put(W, w), put(S, at(E) - w), put(K, -w - at(chart.within) * at(E));
        });
        add_product(K, 1, Gt * W, flip(point.frame.R));
        return chart.join(S, K);
    }

    Matrix along(const Matrix& y) const {
        Matrix out(B.rows, 1, Unset{});
        Product{out.data, B.data, y.data, B.rows, B.rows, 1, 0, B.cols, 1, false}.run(B.rows, 1);
        return out;
    }

    // Takes the normal part out of y, and returns its coefficients.
    NATIVE_OUTLINE Matrix project(Matrix& y) const {
        Matrix weights = gram.solve(along(y));
        add_column_dots(y.data, -1, B, weights.data);
        return weights;
    }

    // Lets go of a bound. Its row stays, as zeros. `gram` has to be factored again.
    void release(int k) {
        if (active[k].kind == Constraint::FLOOR) point.frame.blocks[active[k].index].pinned = false;
        else point.zeros.erase(std::find(point.zeros.begin(), point.zeros.end(), active[k].index));
        for (int j = 0; j < B.cols; ++j) B(k, j) = 0;
        for (int j = 0; j < count; ++j) squares(k, j) = squares(j, k) = j == k;
    }

  private:
    // `pull` of (Rᵀu) vᵀ, with u and v rows i and j of Q, for one entry in each lane, and so far
    // without the term in G K R. The rows of other constraints come out as zeros.
    NATIVE_OUTLINE void entry_normals() {
        const Frame& frame = point.frame;
        const int n = frame.n, padded = B.rows;
        const Matrix QR = frame.Q * frame.R;
        Matrix u(padded, n), v(padded, n);
        for (int k = 0; k < count && active[k].kind <= Constraint::ZERO; ++k) {
            const int j = active[k].index / n, i = active[k].index - j * n;
            for (int a = 0; a < n; ++a)
                u(k, a) = active[k].sign * QR(i, a), v(k, a) = frame.Q(j, a);
        }
        const double give = chart.give;
        for (int b = 0; b < n; ++b)
            for (int k = 0; k < count; k += lanes) {
                const double *us = u.data + k, *vs = v.data + k;
                const Real ub = read(us + b * padded), vb = read(vs + b * padded);
                double *down = &B(k, b * (n + 1)), *across = down;
                write(down, give * std::sqrt(2.0) * ub * vb);
                for (int a = b + 1, end = chart.ends[b]; a < n; ++a) {
                    const Real lower = read(us + a * padded) * vb;
                    const Real upper = ub * read(vs + a * padded);
                    write(down += padded, upper - lower);
                    write(across += n * padded, give * (upper + (a < end ? lower : upper)));
                }
            }
    }

    // The trace of a block is that of R (Y − V) there, and Y − V = S − G K R within it.
    void floor_normal(int k) {
        const Frame& frame = point.frame;
        const Matrix& R = frame.R;
        const int n = frame.n, first = frame.start(active[k].index), end = chart.ends[first];
        const double share = 1.0 / (end - first), give = chart.give * share;
        for (int b = first; b < end; ++b) {
            B(k, b * (n + 1)) = give * std::sqrt(2.0) * R(b, b);
            for (int a = b + 1; a < n; ++a) {
                B(k, a + b * n) = share * ((a < end ? R(a, b) : 0) - R(b, a));
                if (a < end) B(k, b + a * n) = give * (R(a, b) + R(b, a));
            }
        }
    }

    // Adds Gᵀ W Rᵀ to the angles below the blocks, which hold −W. Then the floor's own part.
    NATIVE_OUTLINE void add_turns() {
        const Frame& frame = point.frame;
        const Matrix& R = frame.R;
        const int n = frame.n, m = B.rows, held = frame.start(frame.blocks.size());
        Matrix half(m, n * held, Unset{});
        for (int b = 0; b < held; ++b)
            if (const int end = chart.ends[b]; end < n)
                Product{half.column(end + b * n), B.column(end + b * n), G.column(end) + end, m, m,
                        1, n, n - end, -1, false}
                    .run(m, n - end);
        for (int a = 0, first = 0; a < n; ++a) {
            if (a == chart.ends[first]) first = a;
            if (first)
                Product{B.column(a), half.column(a), R.data, n * m, n * m, n, 1, first, 1, true}
                    .run(m, first);
        }
        for (int k = 0; k < count; ++k) {
            if (active[k].kind != Constraint::FLOOR) continue;
            const int first = frame.start(active[k].index), end = chart.ends[first];
            const double share = 1.0 / (end - first);
            for (int b = first; b < end; ++b) {
                for (int a = end; a < n; ++a) B(k, a + b * n) += share * R(b, a);
                for (int a = 0; a < first; ++a) B(k, b + a * n) -= share * R(a, b);
            }
        }
    }
};

}  // namespace
}  // namespace polish
