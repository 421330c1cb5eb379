// The Polisher of job.hpp.
#pragma once

#include "../energies/choice.hpp"
#include "detune.hpp"

namespace polish {
namespace {

class NewtonPolisher final : public Polisher {
  public:
    NewtonPolisher(const Job& job, const Energy* made) : energy(made), problem(job, made) {}

    bool begin(const double* W, double reach, int most_steps, double ceiling) override {
        Matrix A = from_rows(problem.n, W);
        for (const Constraint& entry : problem.always)
            A[entry.index] = entry.kind == Constraint::DIAGONAL;
        if (!std::isfinite(norm(A))) return false;
        std::optional<Point> start = valid_start(problem, A);
        if (!start) return false;
        if (most_steps > 0) shrink_if_singular(*start);
        descent.emplace(problem, *start, reach, ceiling);
        steps_left = most_steps;
        return true;
    }

    bool resume() override {
        auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
        while (steps_left-- > 0 && descent->advance())
            if (std::chrono::steady_clock::now() > deadline) return false;
        if (!descent->given_up) descent->tighten();
        return true;
    }

    bool given_up() const override { return descent->given_up; }

    Report write(double* W) const override {
        write_weights(descent->current().point, W);
        return descent->report();
    }

    bool write_detuned(double missing, double* W) const override {
        const double exact = Value(problem, Frame(from_rows(problem.n, W).shift(1))).objective;
        const std::optional<Point> point = detuned(problem, descent->current(), exact, missing);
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
        Hessian hessian(frame, value, Gt, energy->degree, 0);
        std::memcpy(gradient, transposed(hessian.K).scale(-1).data, Gt.bytes());
        if (!X) return value.E;
        energy->prepare(hessian);
        const Matrix image = energy->times(hessian, from_rows(problem.n, X));
        std::memcpy(product, transposed(image).data, image.bytes());
        return value.E;
    }

  private:
    std::unique_ptr<const Energy> energy;
    Problem problem;
    std::optional<Descent> descent;
    int steps_left = 0;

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
        State state = descent->current();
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
