// The polish as _polish.pyx sees it: row-major arrays in and out, and work in slices, so that
// Python can look at signals in between.
#pragma once

#include <chrono>
#include <cstring>

#include "detune.hpp"

namespace polish {

constexpr int REPORT_FIELDS = sizeof(Report) / sizeof(double);

class Polisher {
  public:
    Polisher(int n, const double* C, double level, bool fixed_entropy, double floor,
             bool nonnegative)
        : problem{from_rows(n, C), level, fixed_entropy, floor, nonnegative} {}

    // False if no valid point is found near W.
    bool begin(const double* W, double reach, int most_steps) {
        Matrix A = from_rows(problem.C.rows, W);
        for (int i = 0; i < A.rows; ++i) A(i, i) = 1;
        if (!std::isfinite(norm(A))) return false;
        std::optional<Point> start = valid_start(problem, A);
        if (!start) return false;
        descent.emplace(problem, std::move(*start), reach);
        steps_left = most_steps;
        return true;
    }

    // True when finished; false when the slice of time ran out.
    bool resume() {
        auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
        while (steps_left-- > 0 && descent->advance())
            if (std::chrono::steady_clock::now() > deadline) return false;
        return true;
    }

    // A Report, then W.
    void write(double* out) const {
        Report report = descent->report();
        std::memcpy(out, &report, sizeof report);
        write_weights(descent->current().point, out + REPORT_FIELDS);
    }

    // The minimum detuned by each amount, a share of its size; or unchanged where that fails.
    void write_detuned(int count, const double* amounts, double* out) const {
        const Point& point = descent->current().point;
        Matrix direction = detuning(descent->current());
        for (int k = 0; k < count; ++k) {
            Point moved = point;
            moved.frame.move(Matrix(direction).scale(amounts[k] * point.frame.length));
            write_weights(restore(problem, moved, 0) < 0 ? point : moved, out + k * direction.size());
        }
    }

    // As local_shape, with the bounds that only touch let go.
    double shape(double* hessian, double* motion) const {
        State state = descent->current();
        state.point.zeros.clear();
        for (size_t k = 0; k < state.slope.active.size(); ++k) {
            const Constraint& bound = state.slope.active[k];
            bool binds = state.slope.multipliers[k] >= BINDING * state.slope.scale;
            if (bound.kind == Constraint::FLOOR) state.point.frame.blocks[bound.index].pinned = binds;
            if (bound.kind == Constraint::ZERO && binds) state.point.zeros.push_back(bound.index);
        }
        state.point.frame.tidy(problem.floor);
        state.value = Value(problem, state.point.frame);
        state.slope = Slope(problem, state.point, state.value);
        return local_shape(state, hessian, motion);
    }

  private:
    Problem problem;
    std::optional<Descent> descent;
    int steps_left = 0;

    void write_weights(const Point& point, double* out) const {
        Matrix W = point.frame.matrix();
        for (int i = 0; i < W.rows; ++i) W(i, i) = 0;
        for (int index : point.zeros) W[index] = 0;
        if (problem.nonnegative)
            for (double& w : W.data) w = std::max(w, 0.0);
        std::memcpy(out, transposed(W).column(0), sizeof(double) * W.size());
    }

    static Matrix from_rows(int n, const double* rows) {
        Matrix out(n, n);
        std::copy_n(rows, out.size(), out.column(0));
        return transposed(out);
    }
};

}  // namespace polish
