// An active-set Newton descent that returns to the constraints after every step. Every polish
// ends with it.
#pragma once

#include "dense.hpp"
#include "iterative.hpp"
#include "report.hpp"
#include "state.hpp"

namespace polish {
namespace {

class Descent {
  public:
    bool given_up = false;
    int iterations = 0;

    Descent(const Problem& problem, const Point& start, double reach, double ceiling)
        : problem(problem), start(start), reach(reach), ceiling(ceiling),
          radius(reach * start.frame.length) {
        states.propose(problem, start), states.accept();
    }

    // One accepted step. False once there is none to take.
    bool advance() { return step_on() || (!given_up && tighten()); }

    // Meets the constraints to rounding, as the last point has to. False if it did already.
    bool tighten() {
        if (!current().point.missed.rows) return false;
        Point exact = current().point;
        // Bounds that cannot all hold may come close to it. Then the descent starts again.
        if (restore(problem, exact, 0) < 0) exact = start, strict = true, widen();
        states.propose(problem, exact), states.accept();
        converged = false;
        return true;
    }

    Report report() const {
        const State& state = current();
        Report out = describe(problem, state.point.frame, state.value, state.slope, doubt);
        const bool sharp = state.value.conditioning < WORST_CONDITIONING;
        out.evidence.converged = out.structure.ideal || (converged && sharp);
        out.evidence.iterations = iterations;
        // A gas only changes its scale with T, so E = N T / degree.
        const bool gas = out.structure.ideal || out.structure.confined;
        Slopes& slopes = out.slopes;
        slopes.chi = gas ? double(problem.n) / problem.energy->degree : answer.chi;
        slopes.dS_dc = gas && !problem.fixed_entropy ? -slopes.dF_dc / out.T : answer.dS_dc;
        return out;
    }

    const State& current() const { return states.now(); }

  private:
    static constexpr int MOST_CORRECTIONS = 3;
    const Problem& problem;
    const Point start;
    States states;
    double reach, ceiling, radius, doubt = 1;
    Response answer;
    double recent[PACE_STEPS] = {};  // the objective at the last points
    int visits = 0, idle = 0;
    bool converged = false, pinned_near = false, strict = false;

    void widen() { radius = reach * current().point.frame.length, idle = 0; }

    NATIVE_OUTLINE bool step_on() {
        const State& state = current();
        const Slope& slope = state.slope;
        if (converged || !std::isfinite(slope.size)) return false;
        // The ideal-gas bound proves the minimum, so no curvature needs checking.
        const int n = problem.n;
        if (has_gas_phase(n) && is_ideal(problem, state.value, 10 * STATIONARY)) return false;
        Curvature curvature(problem, state.point.frame, state.value, slope);
        if (n <= LARGEST_DENSE) {
            DenseSteps steps(curvature);
            if (advance_by(steps, curvature)) return true;
        } else {
            IterativeSteps steps(curvature);
            if (advance_by(steps, curvature)) return true;
        }
        return !converged && !given_up && pin_near_floor();
    }

    // Just above the floor, any step scatters a Jordan block across it, and the descent stalls.
    // That is where a reported W lies. From the floor itself it can go on. This is tried once.
    bool pin_near_floor() {
        if (std::exchange(pinned_near, true)) return false;
        Point trial = current().point;
        if (trial.frame.pin_below(problem.floor + STALL_MARGIN) <= 0) return false;
        if (restore(problem, trial, 0) < 0) return false;
        states.propose(problem, trial), states.accept();
        widen();
        return true;
    }

    // What the last steps have gained, with this point now among them.
    double pace() {
        const double now = current().value.objective;
        const double earlier = std::exchange(recent[visits++ % PACE_STEPS], now);
        return visits > PACE_STEPS ? earlier - now : INFINITY;
    }

    // Whether only a nearly flat valley is left, all of it within the energy's grain.
    bool is_within_grain(const Step& step, double gained) const {
        const State& state = current();
        const double grain = problem.energy->grain;
        const double length = state.point.frame.length;
        const bool closing = step.whole && norm(step.x) < SHORTEST_CURVED * length;
        return !closing && state.slope.size < grain * state.slope.scale &&
               gained < GRAIN_PACE * grain * state.value.E;
    }

    template <class Steps>
    bool advance_by(Steps& steps, const Curvature& curvature) {
        constexpr int MOST_IDLE = 60;  // enough for the linear convergence beside a kink
        constexpr int MOST_NOISY = 8;  // failures in rounding noise before the polish gives up
        const State& state = current();
        const Slope& slope = state.slope;
        const double length = state.point.frame.length;
        const bool stationary = is_stationary(state.value, slope);
        const bool nearly = slope.size < NEARLY_STATIONARY * slope.scale;
        for (int tries = 0, noisy = 0; idle < MOST_IDLE && noisy < MOST_NOISY; ++tries) {
            Step step = steps.step(radius);
            if (std::isnan(step.gain)) return false;
            const double gained = tries == 0 ? pace() : INFINITY;
            if (tries == 0 && state.value.objective - ceiling > PACE_MARGIN * gained)
                return !(given_up = true);
            const bool flat = is_within_grain(step, gained);
            const bool in_noise = !(step.gain > state.value.noise);
            const bool last = step.whole && norm(step.x) < SAME_HESSIAN * length;
            if (tries == 0 && (nearly || last || flat)) {
                answer = response(problem, curvature, steps);
                doubt = norm(step.whole ? step.x : steps.solve(slope.gradient)) / length;
            }
            if (flat) return !(converged = true);
            if (stationary && (in_noise || !step.escapes)) break;
            ++iterations;
            idle = in_noise ? idle + 1 : 0;
            const size_t constraints = slope.active.size();
            const double granted = radius;
            int pinned = 0;
            if (try_step(step, in_noise, pinned)) {
                const State& next = current();
                converged = last && tries == 0 && !pinned &&
                            next.slope.active.size() == constraints &&
                            is_stationary(next.value, next.slope);
                if (converged) doubt = norm(steps.solve(next.slope.gradient)) / length;
                return true;
            }
            if (state.point.missed.rows && step.gain < norm(state.point.missed) * slope.scale) {
                radius = granted;  // the fault may lie with where the step began
                return tighten();
            }
            noisy += in_noise;
        }
        converged = nearly;
        return false;
    }

    // Where a step leads, within `loose` of the constraints. Adds the bounds it met to `pinned`.
    std::optional<Point> moved(const State& from, const Matrix& x, double loose,
                               int& pinned) const {
        std::optional<Point> point = from.point;
        Point& to = *point;
        to.frame.move(x);
        to.frame.tidy(problem.floor);
        const int met = restore(problem, to, 0, loose);
        to.frame.length = norm(to.frame.R) / std::sqrt(problem.n);
        if (met < 0) point.reset();
        else pinned += met;
        return point;
    }

    // Beside a continuous family, F has a nearly flat valley that curves away under any straight
    // step. A few conjugate gradients bring the step back down its steep walls.
    bool correct(const State& next, double size, double loose, int& pinned) {
        if (!std::isfinite(next.slope.size)) return false;
        Curvature curvature(problem, next.point.frame, next.value, next.slope);
        auto point = moved(next, IterativeSteps::correction(curvature, size), loose, pinned);
        if (!point) return false;
        Value value(problem, point->frame);
        if (!(value.objective < next.value.objective)) return false;
        states.propose(problem, std::move(*point), std::move(value));
        return true;
    }

    NATIVE_OUTLINE bool try_step(const Step& step, bool in_noise, int& pinned) {
        const State& state = current();
        const double size = norm(step.x), granted = radius;
        const double loose = strict ? 0 : LOOSE * step.gain / state.slope.scale;
        radius = std::min(radius, size) / 4;
        std::optional<Point> trial = moved(state, step.x, loose, pinned);
        if (!trial) return false;
        Value value(problem, trial->frame);
        const double length = trial->frame.length, least = in_noise ? -state.value.noise : 0;
        const bool in_valley = !in_noise && size > SHORTEST_CURVED * length &&
                               step.gain < VALLEY_SLOPE * state.value.E * size / length;
        double gain = state.value.objective - value.objective;
        if (!(gain > least || (in_valley && std::isfinite(gain)))) return false;
        const State& next = states.propose(problem, std::move(*trial), std::move(value));
        for (int round = 0; in_valley && round < MOST_CORRECTIONS; ++round) {
            if (gain > FULL_GAIN * step.gain || !correct(next, size, loose, pinned)) break;
            gain = state.value.objective - next.value.objective;
        }
        if (!(gain > least)) return false;
        // A long step along a curved valley raises the gradient, and the next one repairs that.
        const double least_slope = LAST_DIGITS * state.value.rounding;
        const bool last_digits = in_noise && state.slope.size < least_slope * state.slope.scale;
        if ((last_digits || size < LAST_DIGITS * length) && !(next.slope.size < state.slope.size))
            return false;
        states.accept();
        // A step that met a new bound says nothing of the quadratic model.
        if (in_noise || pinned > 0 || gain > 0.25 * step.gain) radius = granted;
        else radius *= 2;
        if (gain > GOOD_GAIN * step.gain)
            radius = std::max(radius, std::min(2 * size, reach * length));
        return true;
    }
};

}  // namespace
}  // namespace polish
