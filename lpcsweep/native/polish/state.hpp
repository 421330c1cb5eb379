// Where a descent stands.
#pragma once

#include "derivatives.hpp"

namespace polish {
namespace {

// A point with its value and slope, after letting go of the bounds that pull it back.
struct State {
    Point point;
    Value value;
    Slope slope;

    State(const Problem& problem, Point&& start, Value&& found)
        : point(std::move(start)), value(std::move(found)), slope(problem, point, value) {
        // The objective as it would be on the constraints, which the next step is judged against.
        if (point.missed.rows) value.objective += dot(slope.multipliers, point.missed);
        while (release_zeros()) slope = Slope(problem, point, value);
        if (release_block() || merge_real_pair()) slope = Slope(problem, point, value);
    }

    State(const Problem& problem, const Point& start)
        : State(problem, Point(start), Value(problem, start.frame)) {}

  private:
    // Multipliers are trusted only where they exceed the gradient that is left.
    double trusted() const {
        return std::max(slope.size, 10 * STATIONARY * value.rounding * slope.scale);
    }

    // The bounds of one kind that pull about as hard as the worst.
    List<int> pulling(Constraint::Kind kind) const {
        double worst = 0;
        for (size_t k = 0; k < slope.active.size(); ++k)
            if (slope.active[k].kind == kind) worst = std::min(worst, slope.multipliers[k]);
        List<int> indices;
        for (size_t k = 0; k < slope.active.size() && worst < -trusted(); ++k)
            if (slope.active[k].kind == kind && slope.multipliers[k] < 0.7 * worst)
                indices.push_back(slope.active[k].index);
        return indices;
    }

    bool release_zeros() {
        List<int> indices = pulling(Constraint::ZERO);
        for (int index : indices)
            point.zeros.erase(std::find(point.zeros.begin(), point.zeros.end(), index));
        return !indices.empty();
    }

    // The pairs of a Jordan block share one multiplier, yet only one can leave the floor at a
    // time: let go together, they would scatter across it.
    bool release_block() {
        List<int> blocks = pulling(Constraint::FLOOR);
        if (!blocks.empty()) point.frame.blocks[blocks.back()].pinned = false;
        return !blocks.empty();
    }

    // Two real eigenvalues on the floor become a complex pair where that lowers the objective.
    bool merge_real_pair() {
        List<Block>& blocks = point.frame.blocks;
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

// One at a time is the present state, and the next is made beside it, so that none is copied.
class States {
  public:
    State& now() { return *places[present]; }
    const State& now() const { return *places[present]; }

    template <class... Parts>
    State& propose(Parts&&... parts) {
        return places[!present].emplace(std::forward<Parts>(parts)...);
    }
    void accept() { present = !present; }

  private:
    std::optional<State> places[2];
    bool present = false;
};

}  // namespace
}  // namespace polish
