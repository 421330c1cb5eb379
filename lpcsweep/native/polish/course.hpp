// One polish from its start to its end: the approach, where that pays, and then the descent.
#pragma once

#include "approach.hpp"
#include "descent.hpp"

namespace polish {
namespace {

class Course {
  public:
    Outcome outcome = Outcome::POLISHED;
    Point point;  // the start, and then where the approach has ended

    Course(const Problem& problem, Point&& start, double reach, int most_steps, Aim aim)
        : point(std::move(start)), problem(problem), reach(reach), steps_left(most_steps),
          aim(aim) {
        if (calls_for_approach(point)) approach.emplace(problem, point, reach, aim);
        else descend();
    }

    // One step. False once there is none to take.
    NATIVE_OUTLINE bool advance() {
        if (outcome != Outcome::POLISHED) return false;
        if (!descent) {
            if (!calls_for_approach(approach->point())) return leave_approach();
            --steps_left;
            approached = !approach->advance();
            return true;
        }
        if (steps_left-- > 0 && descent->advance()) {
            if (!calls_for_approach(end().point)) return true;
            approach.emplace(problem, end().point, reach, aim);
            earlier_steps += descent->iterations, descent.reset();
            return true;
        }
        if (descent->given_up) outcome = Outcome::GIVEN_UP;
        else descent->tighten();
        return false;
    }

    const State& end() const { return descent->current(); }
    double estimate() const { return approach->estimate; }

    Report report() const {
        Report out = descent->report();
        out.evidence.iterations += earlier_steps;
        return out;
    }

  private:
    const Problem& problem;
    double reach;
    int steps_left, earlier_steps = 0;
    Aim aim;
    bool approached = false;
    std::optional<Approach> approach;
    std::optional<Descent> descent;

    bool calls_for_approach(const Point& from) const {
        const int n = problem.n, held = int(problem.always.size() + from.zeros.size());
        const Sizes sizes = reach > WARM_REACH ? COLD_APPROACH : WARM_APPROACH;
        if (approached || steps_left <= 0 || n < sizes.least) return false;
        if (!from.frame.blocks.empty()) return true;
        // Off the floor, the descent holds an entry at no cost, where the approach needs a normal.
        return n <= sizes.most_off_floor && held <= HELD_PER_UNIT * n;
    }

    // Bounds that cannot all hold may come close to it. Then the descent takes the whole way.
    bool leave_approach() {
        if ((outcome = approach->outcome) == Outcome::GIVEN_UP) return false;
        approach->tighten(CLOSE_RETURN);
        earlier_steps += approach->iterations;
        Point exact = approach->point();
        if (restore(problem, exact, 0) >= 0) point = std::move(exact);
        else outcome = Outcome::POLISHED, approached = true;
        return outcome == Outcome::POLISHED && descend();
    }

    NATIVE_OUTLINE bool descend() {
        if (point.missed.rows && restore(problem, point, 0) < 0) outcome = Outcome::GIVEN_UP;
        else descent.emplace(problem, point, reach, aim.ceiling);
        return descent.has_value();
    }
};

}  // namespace
}  // namespace polish
