// The polish: an active-set Newton descent in which every accepted point is valid.
#pragma once

#include <optional>
#include <utility>

#include "report.hpp"

namespace polish {

// A valid point with its value and slope, after letting go of the bounds that pull it back.
struct State {
    Point point;
    Value value;
    Slope slope;

    State(const Problem& problem, Point start, Value found)
        : point(std::move(start)), value(std::move(found)), slope(problem, point, value) {
        while (release_zeros()) slope = Slope(problem, point, value);
        if (release_block() || merge_real_pair()) slope = Slope(problem, point, value);
    }

  private:
    // Multipliers are trusted only where they exceed the gradient that is left.
    double trusted() const { return std::max(slope.size, 10 * STATIONARY * slope.scale); }

    // The bounds of one kind that pull about as hard as the worst.
    std::vector<int> pulling(Constraint::Kind kind) const {
        double worst = 0;
        for (size_t k = 0; k < slope.active.size(); ++k)
            if (slope.active[k].kind == kind) worst = std::min(worst, slope.multipliers[k]);
        std::vector<int> indices;
        for (size_t k = 0; k < slope.active.size() && worst < -trusted(); ++k)
            if (slope.active[k].kind == kind && slope.multipliers[k] < 0.7 * worst)
                indices.push_back(slope.active[k].index);
        return indices;
    }

    bool release_zeros() {
        std::vector<int> indices = pulling(Constraint::ZERO);
        for (int index : indices)
            point.zeros.erase(std::find(point.zeros.begin(), point.zeros.end(), index));
        return !indices.empty();
    }

    // The pairs of a Jordan block share one multiplier, yet only one can leave the floor at a
    // time: let go together, they would scatter across it.
    bool release_block() {
        std::vector<int> blocks = pulling(Constraint::FLOOR);
        if (!blocks.empty()) point.frame.blocks[blocks.back()].pinned = false;
        return !blocks.empty();
    }

    // Two real eigenvalues on the floor become a complex pair where that lowers the objective.
    bool merge_real_pair() {
        std::vector<Block>& blocks = point.frame.blocks;
        auto held = [&](size_t b) { return blocks[b].pinned && blocks[b].size == 1; };
        for (size_t b = 0; b + 1 < blocks.size(); ++b) {
            if (!held(b) || !held(b + 1)) continue;
            int k = point.frame.start(b);
            double force = slope.force(k + 1, k);
            if (std::abs(force) < trusted() || force * point.frame.R(k, k + 1) <= 0) continue;
            blocks[b].size = 2;
            blocks.erase(blocks.begin() + b + 1);
            return true;
        }
        return false;
    }
};

// A valid point near A. Where the entropy is fixed and far off, it is approached in stages.
inline std::optional<Point> valid_start(const Problem& problem, const Matrix& A) {
    Problem stage = problem;
    stage.fixed_entropy = false;
    Point point{Frame(A), {}};
    if (restore(stage, point, START_MARGIN) < 0) return std::nullopt;
    if (!problem.fixed_entropy) return point;
    stage.fixed_entropy = true;
    double reached = Value(stage, point.frame).S, stride = 0.25 * A.rows;
    for (int round = 0; round < 400 && stride > 1e-6; ++round) {
        bool last = std::abs(problem.level - reached) <= stride;
        stage.level = last ? problem.level : reached + std::copysign(stride, problem.level - reached);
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

class Descent {
  public:
    Descent(const Problem& problem, Point start, double reach)
        : problem(problem), state(problem, start, Value(problem, start.frame)), reach(reach),
          radius(reach * start.frame.length) {}

    // One accepted step. False once there is none to take.
    bool advance() {
        const Slope& slope = state.slope;
        if (!std::isfinite(slope.size)) return false;
        // The ideal-gas bound proves the minimum, so no curvature needs checking.
        int n = state.point.frame.n;
        if (has_gas_phase(n) && is_ideal(problem, state.value, 10 * STATIONARY)) return false;
        if (n <= LARGEST_DENSE ? advance_by<DenseSteps>() : advance_by<IterativeSteps>()) return true;
        return !converged && pin_near_floor();
    }

    Report report() const {
        Report out = describe(problem, state.point.frame, state.value, state.slope, doubt);
        double conditioning = norm(state.value.G) * state.point.frame.length;
        out.converged = out.ideal || (converged && conditioning < WORST_CONDITIONING);
        out.iterations = iterations;
        if (!out.ideal) out.chi = chi;
        return out;
    }

    const State& current() const { return state; }

  private:
    const Problem& problem;
    State state;
    double reach, radius, shift_memory = 0, chi = NAN, doubt = 1;
    int iterations = 0, idle = 0;
    bool converged = false, pinned_near = false;

    // Just above the floor, any step scatters a Jordan block across it, and the descent stalls.
    // From the floor itself it can go on. This is tried once.
    bool pin_near_floor() {
        if (std::exchange(pinned_near, true)) return false;
        Point trial = state.point;
        if (trial.frame.pin_below(problem.floor + STALL_MARGIN) <= 0) return false;
        if (restore(problem, trial, 0) < 0) return false;
        state = State(problem, trial, Value(problem, trial.frame));
        radius = reach * trial.frame.length, idle = 0;
        return true;
    }

    template <class Steps>
    bool advance_by() {
        constexpr int MOST_IDLE = 60;  // enough for the linear convergence beside a kink
        constexpr int MOST_NOISY = 8;  // failures in rounding noise before the polish gives up
        const Slope& slope = state.slope;
        Curvature curvature{state.point.frame, state.value, slope};
        Steps steps(curvature);
        bool stationary = slope.size < STATIONARY * slope.scale;
        for (int tries = 0, noisy = 0; idle < MOST_IDLE && noisy < MOST_NOISY; ++tries) {
            Step step = steps.step(radius, shift_memory);
            bool in_noise = !(step.gain > state.value.noise);
            if (tries == 0 && slope.size < NEARLY_STATIONARY * slope.scale) {
                chi = susceptibility(problem, curvature, steps);
                doubt = norm(steps.solve(slope.gradient)) / curvature.frame.length;
            }
            if (stationary && (in_noise || !step.escapes)) break;
            ++iterations;
            idle = in_noise ? idle + 1 : 0;
            if (try_step(step, in_noise)) return true;
            noisy += in_noise;
        }
        converged = slope.size < NEARLY_STATIONARY * slope.scale;
        return false;
    }

    bool try_step(const Step& step, bool in_noise) {
        double size = norm(step.x), granted = radius;
        radius = std::min(radius, size) / 4;
        Point trial = state.point;
        trial.frame.move(step.x);
        trial.frame.tidy(problem.floor);
        int pinned = restore(problem, trial, 0);
        if (pinned < 0) return false;
        Value value(problem, trial.frame);
        double gain = state.value.objective - value.objective;
        if (!(gain > (in_noise ? -state.value.noise : 0))) return false;
        double length = trial.frame.length = norm(trial.frame.R) / std::sqrt(trial.frame.n);
        State next(problem, std::move(trial), std::move(value));
        // A long step along a curved valley raises the gradient, and the next one repairs that.
        bool last_digits = in_noise && state.slope.size < LAST_DIGITS * state.slope.scale;
        if ((last_digits || size < LAST_DIGITS * length) && !(next.slope.size < state.slope.size))
            return false;
        state = std::move(next);
        // A step that met a new bound says nothing of the quadratic model.
        if (in_noise || pinned > 0 || gain > 0.25 * step.gain) radius = granted;
        else radius *= 2;
        if (gain > 0.7 * step.gain) radius = std::max(radius, std::min(2 * size, reach * length));
        return true;
    }
};

// The second derivative along the constraints, and the change of Qᵀ(I+W)Q for each entry of a
// step, both as N²×N² matrices. Returns the largest curvature.
inline double local_shape(const State& state, double* hessian, double* motion) {
    const Frame& frame = state.point.frame;
    Curvature curvature{frame, state.value, state.slope};
    DenseSteps steps(curvature);
    std::copy(steps.H.data.begin(), steps.H.data.end(), hessian);
    Matrix J = identity(steps.H.rows), turns = curvature.commutators(frame.R, -1);
    int count = 0;
    frame.each_angle([&](int a, int b) {
        std::copy_n(turns.column(count++), J.rows, J.column(a + b * frame.n));
    });
    std::copy(J.data.begin(), J.data.end(), motion);
    return steps.largest;
}

}  // namespace polish
