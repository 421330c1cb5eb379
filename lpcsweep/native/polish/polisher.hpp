// The Polisher of job.hpp.
#pragma once

#include "../energies/choice.hpp"
#include "course.hpp"
#include "detune.hpp"
#include "swaps.hpp"

namespace polish {
namespace {

class NewtonPolisher final : public Polisher {
  public:
    NewtonPolisher(const Job& job, const Energy* made) : energy(made), problem(job, made) {}

    bool begin(const double* W, double reach, int most_steps, Aim aim) override {
        Matrix A = from_rows(problem.n, W);
        for (const Constraint& entry : problem.always)
            A[entry.index] = entry.kind == Constraint::DIAGONAL;
        if (!std::isfinite(norm(A))) return false;
        const bool cold = most_steps > 0 && reach > WARM_REACH;
        std::optional<Point> start = valid_start(problem, A, cold ? LOOSE_START : 0);
        if (!start) return false;
        if (most_steps > 0) shrink_if_singular(*start);
        course.emplace(problem, std::move(*start), reach, most_steps, aim);
        return true;
    }

    bool resume() override {
        auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
        while (course->advance())
            if (std::chrono::steady_clock::now() > deadline) return false;
        return true;
    }

    Outcome outcome() const override { return course->outcome; }

    Report write(double* W) const override {
        write_weights(course->end().point, W);
        return course->report();
    }

    double write_estimate(double* W) const override {
        write_weights(course->point, W);
        return course->estimate();
    }

    bool write_detuned(double missing, double* W) const override {
        const double exact = Value(problem, Frame(from_rows(problem.n, W).shift(1))).objective;
        const std::optional<Point> point = detuned(problem, course->end(), exact, missing);
        if (point) write_weights(*point, W);
        return point.has_value();
    }

    int shape(double* hessian, double* motion) const override {
        const State state = binding_only();
        const Frame& frame = state.point.frame;
        const Reduced reduced(Curvature(problem, frame, state.value, state.slope));
        const std::ptrdiff_t size = reduced.H.rows;
        for (int k = 0; k < size; ++k) {
            for (int i = k; i < size; ++i)
                hessian[i * size + k] = hessian[k * size + i] = reduced.H(i, k) / reduced.largest;
            Matrix unit(int(size), 1);
            unit[k] = 1;
            Matrix X = reduced.scatter(unit), turn = frame.take_angles(X);
            add_product(X, 1, turn, frame.R), add_product(X, -1, frame.R, turn);
            X = frame.Q * flip(frame.Q * X);  // the transpose of Q X Qᵀ, as rows are wanted
            std::memcpy(motion + std::ptrdiff_t(k) * X.size(), X.data, X.bytes());
        }
        return int(size);
    }

    double differentiate(const double* W, double* gradient, const double* X,
                         double* product) const override {
        const Frame frame(from_rows(problem.n, W).shift(1));
        const Value value(problem, frame);
        const Matrix Gt = transposed(value.G);
        Hessian hessian(frame, value, Gt, 0);
        std::memcpy(gradient, transposed(Gt * value.M).scale(-energy->degree).data, Gt.bytes());
        if (!X) return value.E;
        energy->prepare(hessian);
        const Matrix image = energy->times(hessian, from_rows(problem.n, X));
        std::memcpy(product, transposed(image).data, image.bytes());
        return value.E;
    }

    int pairs_by_cost(const double* W, const bool* allowed, int* pairs) const override {
        return polish::pairs_by_cost(*energy, from_rows(problem.n, W).shift(1), allowed, pairs);
    }

    void cheapen(const double* W, const bool* allowed, int* order) const override {
        polish::cheapen(*energy, from_rows(problem.n, W).shift(1), allowed, order);
    }

  private:
    std::unique_ptr<const Energy> energy;
    Problem problem;
    std::optional<Course> course;

    // From beside a pole of E, Newton's steps gain only a third each; smaller weights are clear of
    // it at once.
    void shrink_if_singular(Point& start) const {
        const List<Block>& blocks = start.frame.blocks;
        auto is_real = [](const Block& block) { return block.size == 1; };
        if (problem.fixed_entropy || std::none_of(blocks.begin(), blocks.end(), is_real)) return;
        auto shrunk = valid_start(problem, start.frame.matrix().scale(SHRUNK).shift(1 - SHRUNK));
        const double now = Value(problem, start.frame).objective;
        if (shrunk && Value(problem, shrunk->frame).objective < now) start = std::move(*shrunk);
    }

    // The present state, with the bounds that only touch let go.
    State binding_only() const {
        State state = course->end();
        state.point.zeros.clear();
        for (size_t k = 0; k < state.slope.active.size(); ++k) {
            const Constraint& bound = state.slope.active[k];
            bool held = binds(problem, state.value, state.slope, k);
            if (bound.kind == Constraint::FLOOR) state.point.frame.blocks[bound.index].pinned = held;
            if (bound.kind == Constraint::ZERO && held) state.point.zeros.push_back(bound.index);
        }
        state.point.frame.tidy(problem.floor);
        state.value = Value(problem, state.point.frame);
        state.slope = Slope(problem, state.point, state.value);
        return state;
    }

    void write_weights(const Point& point, double* out) const {
        Matrix W = point.frame.matrix();
        for (const Constraint& entry : problem.always) W[entry.index] = 0;
        for (int index : point.zeros) W[index] = 0;
        for (const Constraint& bound : problem.signs)
            if (bound.sign * W[bound.index] < 0) W[bound.index] = 0;
        std::memcpy(out, transposed(W).data, W.bytes());
    }
};

template <class Chosen>
struct Open {
    static Polisher* run(const Job& job) {
        return new NewtonPolisher(job, new Chosen(job.n, *job.energy));
    }
};

Polisher* open(const Job& job) { return energies::with_energy<Open>(job.energy->name, job); }

}  // namespace
}  // namespace polish
