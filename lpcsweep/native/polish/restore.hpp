// The return to the constraints after a step.
#pragma once

#include "normals.hpp"

namespace polish {
namespace {

// How much each constraint has to change in order to hold.
inline Matrix shortfalls(const Problem& problem, const Frame& frame,
                         const List<Constraint>& active) {
    Matrix A = frame.matrix(), out(int(active.size()), 1, Unset{});
    for (int k = 0; k < out.rows; ++k) {
        int index = active[k].index;
        switch (active[k].kind) {
            case Constraint::DIAGONAL: out[k] = 1 - A[index]; break;
            case Constraint::ABSENT:
            case Constraint::ZERO: out[k] = -active[k].sign * A[index]; break;
            case Constraint::FLOOR: out[k] = problem.floor - frame.real_part(index); break;
            case Constraint::ENTROPY: {
                Matrix G = frame.R;
                out[k] = problem.level + invert(G);
            }
        }
    }
    return out;
}

// Gauss-Newton onto the active constraints. Normals are kept while they still serve.
// It stops within `loose` of them.
NATIVE_OUTLINE bool meet_active(const Problem& problem, Point& point, double loose) {
    constexpr int MOST_STEPS = 16;
    constexpr double STALL_ALLOWANCE = 1e3;  // ln det of an ill-conditioned R is this much noisier
    Frame& frame = point.frame;
    List<Constraint> active = active_constraints(problem, point);
    // New normals cost about so many steps with the old ones.
    const double price = 1 + double(active.size() * active.size()) / (16 * frame.n);
    const double exact = FEASIBLE * frame.length * std::sqrt(frame.n);
    const double enough = loose > STALL_ALLOWANCE * exact ? loose : exact;
    point.missed.reset(0, 0);
    double before = INFINITY;
    std::optional<Normals> normals;
    for (int step = 0; step < MOST_STEPS; ++step) {
        Matrix change = shortfalls(problem, frame, active);
        double size = norm(change), rate = size / before;
        if (size < enough) {
            if (size >= exact) point.missed = std::move(change);
            return true;
        }
        if (!(rate < 0.7)) return size < STALL_ALLOWANCE * exact;
        bool serve = normals && rate < 0.03 && size * std::pow(rate, 1 + price) < enough;
        if (!serve) normals.emplace(frame, active);
        if (!normals->valid) return false;
        before = size;
        frame.move(normals->shortest_step(frame.n, change));
    }
    return false;
}

inline int pin_weights_below(const Problem& problem, Point& point, double limit) {
    if (problem.signs.empty()) return 0;
    Matrix A = point.frame.matrix();
    for (int index : point.zeros) A[index] = NAN;
    size_t before = point.zeros.size();
    for (const Constraint& bound : problem.signs)
        if (bound.sign * A[bound.index] < limit) point.zeros.push_back(bound.index);
    return int(point.zeros.size() - before);
}

// Makes a point valid by pinning each bound that it is within `margin` of, or beyond. Returns
// how many were pinned, or -1 on failure.
NATIVE_OUTLINE int restore(const Problem& problem, Point& point, double margin, double loose = 0) {
    int total = 0;
    for (int round = 0; round < 4 + point.frame.n; ++round, margin = 0) {
        if (!meet_active(problem, point, loose)) return -1;
        // A bound that a step left by rounding alone is not pinned again.
        double slack = margin - FEASIBLE * point.frame.length;
        int pinned = point.frame.pin_below(problem.floor + slack, margin ? STALL_MARGIN : 0);
        if (pinned < 0) return -1;
        pinned += pin_weights_below(problem, point, slack);
        if (pinned == 0) return total;
        total += pinned;
    }
    return -1;
}

// A valid point near A, or at fixed T one within `loose` of that. Where the entropy is fixed and
// far off, it is approached in stages.
inline std::optional<Point> valid_start(const Problem& problem, const Matrix& A, double loose = 0) {
    Point point{Frame(A), {}, {}};
    if (!problem.fixed_entropy) {
        if (restore(problem, point, START_MARGIN, loose) < 0) return std::nullopt;
        return point;
    }
    Problem stage = problem;
    stage.fixed_entropy = false;
    if (restore(stage, point, START_MARGIN) < 0) return std::nullopt;
    stage.fixed_entropy = true;
    Matrix G = point.frame.R;
    double reached = -invert(G), stride = 0.25 * A.rows;
    for (int round = 0; round < 400 && stride > 1e-6; ++round) {
        bool last = std::abs(problem.level - reached) <= stride;
        stage.level = problem.level;
        if (!last) stage.level = reached + std::copysign(stride, problem.level - reached);
        Point trial = point;
        if (restore(stage, trial, 0) < 0) {
            stride = std::abs(stage.level - reached) / 2;
            continue;
        }
        trial.frame.length = norm(trial.frame.R) / std::sqrt(A.rows);
        if (last) return trial;
        point = std::move(trial), reached = stage.level;
    }
    return std::nullopt;
}

}  // namespace
}  // namespace polish
