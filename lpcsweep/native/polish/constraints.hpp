// The active constraints at a point, and the return to them after a step.
#pragma once

#include "frame.hpp"

namespace polish {

struct Problem {
    Matrix C;
    double level;  // T, or S when fixed_entropy
    bool fixed_entropy;
    double floor;
    bool nonnegative;
};

struct Point {
    Frame frame;
    std::vector<int> zeros;  // flat indices of the weights held at zero
};

struct Constraint {
    enum Kind { DIAGONAL, ZERO, FLOOR, ENTROPY } kind;
    int index;  // a flat index into I+W, or a block
};

inline std::vector<Constraint> active_constraints(const Problem& problem, const Point& point) {
    const Frame& frame = point.frame;
    std::vector<Constraint> active;
    active.reserve(frame.n + point.zeros.size() + frame.blocks.size() + 1);
    for (int i = 0; i < frame.n; ++i) active.push_back({Constraint::DIAGONAL, i * (frame.n + 1)});
    for (int index : point.zeros) active.push_back({Constraint::ZERO, index});
    for (size_t b = 0; b < frame.blocks.size(); ++b)
        if (frame.blocks[b].pinned) active.push_back({Constraint::FLOOR, int(b)});
    if (problem.fixed_entropy) active.push_back({Constraint::ENTROPY, 0});
    return active;
}

// The constraints' gradients B, one a column, and least-squares solves with them.
struct Normals {
    Matrix B, L;  // BᵀB = L Lᵀ
    bool valid;

    Normals(const Frame& frame, const std::vector<Constraint>& active)
        : B(frame.n * frame.n, int(active.size())) {
        Matrix Qt = transposed(frame.Q), right, left;
        if (!frame.blocks.empty()) right = frame.R * Qt, left = product(frame.R, 'T', Qt, 'N');
        for (int k = 0; k < B.cols; ++k) {
            if (active[k].kind == Constraint::FLOOR)
                floor_normal(frame, active[k].index, B.column(k));
            else if (active[k].kind == Constraint::ENTROPY)
                entropy_normal(frame, B.column(k));
            else
                entry_normal(frame, Qt, right, left, active[k].index, B.column(k));
        }
        L = product(B, 'T', B, 'N');
        for (int k = 0; k < L.rows; ++k) L(k, k) *= 1 + CONSTRAINT_RIDGE * L.rows;
        valid = cholesky(L);
    }

    // Takes the normal part out of x, and returns its coefficients.
    Matrix project(Matrix& x) const {
        Matrix weights = cholesky_solve(L, column_dots(B, x));
        add_columns(x, -1, B, weights);
        return weights;
    }

    // The shortest step that changes the constraints by `change`.
    Matrix shortest_step(int n, const Matrix& change) const {
        Matrix x(n, n);
        add_columns(x, 1, B, cholesky_solve(L, change));
        return x;
    }

  private:
    static void floor_normal(const Frame& frame, int block, double* out) {
        int first = frame.start(block), size = frame.blocks[block].size;
        for (int k = first; k < first + size; ++k) out[k * (frame.n + 1)] = 1.0 / size;
    }

    // S = −ln det R, and no rotation changes it.
    static void entropy_normal(const Frame& frame, double* out) {
        Matrix G = frame.R;
        invert(G);
        for (int b = 0; b < frame.n; ++b)
            for (int a = 0; a < frame.n; ++a) out[a + b * frame.n] = -G(b, a);
        frame.each_angle([&](int a, int b) { out[a + b * frame.n] = 0; });
    }

    // Frame::pull of u vᵀ, with u and v rows i and j of Q, in O(N²).
    static void entry_normal(const Frame& frame, const Matrix& Qt, const Matrix& right,
                             const Matrix& left, int index, double* out) {
        int n = frame.n, i = index % n, j = index / n;
        const double *u = Qt.column(i), *v = Qt.column(j);
        for (int b = 0; b < n; ++b)
            for (int a = 0; a < n; ++a) out[a + b * n] = u[a] * v[b];
        double per_length = 1 / frame.length;
        frame.each_angle([&](int a, int b) {
            out[a + b * n] = per_length * (u[a] * right(b, j) - left(a, i) * v[b] -
                                           u[b] * right(a, j) + left(b, i) * v[a]);
        });
    }
};

// How much each constraint has to change in order to hold.
inline Matrix shortfalls(const Problem& problem, const Frame& frame,
                         const std::vector<Constraint>& active) {
    Matrix A = frame.matrix(), out(int(active.size()), 1);
    for (int k = 0; k < out.rows; ++k) {
        int index = active[k].index;
        switch (active[k].kind) {
            case Constraint::DIAGONAL: out[k] = 1 - A[index]; break;
            case Constraint::ZERO: out[k] = -A[index]; break;
            case Constraint::FLOOR: out[k] = problem.floor - frame.real_part(index); break;
            case Constraint::ENTROPY: {
                Matrix G = frame.R;
                out[k] = problem.level + invert(G);
            }
        }
    }
    return out;
}

// Gauss-Newton onto the active constraints.
inline bool meet_active(const Problem& problem, Point& point) {
    constexpr int MOST_STEPS = 12;
    constexpr double STALL_ALLOWANCE = 1e3;  // ln det of an ill-conditioned R is this much noisier
    Frame& frame = point.frame;
    std::vector<Constraint> active = active_constraints(problem, point);
    double enough = FEASIBLE * frame.length * std::sqrt(frame.n), before = INFINITY;
    for (int step = 0; step < MOST_STEPS; ++step) {
        Matrix change = shortfalls(problem, frame, active);
        double size = norm(change);
        if (size < enough) return true;
        if (!(size < 0.7 * before)) return size < STALL_ALLOWANCE * enough;
        before = size;
        Normals normals(frame, active);
        if (!normals.valid) return false;
        frame.move(normals.shortest_step(frame.n, change));
    }
    return false;
}

inline int pin_weights_below(Point& point, double limit) {
    Matrix A = point.frame.matrix();
    for (int index : point.zeros) A[index] = INFINITY;
    size_t before = point.zeros.size();
    for (int index = 0; index < A.size(); ++index)
        if (A[index] < limit) point.zeros.push_back(index);
    return int(point.zeros.size() - before);
}

// Makes a point valid by pinning each bound that it is within `margin` of, or beyond. Returns
// how many were pinned, or -1 on failure.
inline int restore(const Problem& problem, Point& point, double margin) {
    int total = 0;
    for (int round = 0; round < 4 + point.frame.n; ++round, margin = 0) {
        if (!meet_active(problem, point)) return -1;
        // A bound that a step left by rounding alone is not pinned again.
        double slack = margin - FEASIBLE * point.frame.length;
        int pinned = point.frame.pin_below(problem.floor + slack);
        if (pinned < 0) return -1;
        if (problem.nonnegative) pinned += pin_weights_below(point, slack);
        if (pinned == 0) return total;
        total += pinned;
    }
    return -1;
}

}  // namespace polish
