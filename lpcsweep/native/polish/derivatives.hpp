// The objective at a point, with its gradient and Hessian along the active constraints.
// model/ holds the same formulas in plain NumPy.
#pragma once

#include "restore.hpp"

namespace polish {
namespace {

struct Value : Activity {
    double S, objective;
    double conditioning;  // of I+W
    double rounding;      // how many times the usual rounding this leaves in M and the gradient
    double noise;         // the rounding in the objective

    NATIVE_OUTLINE Value(const Problem& problem, const Frame& frame) : Activity(frame.R) {
        S = -invert(G);
        fill(problem, frame);
    }
    NATIVE_OUTLINE Value(const Problem& problem, const Frame& frame, const Matrix& G, double S)
        : Activity(G), S(S) {
        fill(problem, frame);
    }

  private:
    NATIVE_OUTLINE void fill(const Problem& problem, const Frame& frame) {
        problem.energy->evaluate(frame, *this);
        double T = problem.fixed_entropy ? 0 : problem.level;
        objective = E - T * S;
        conditioning = norm(G) * frame.length;
        rounding =
            std::clamp(conditioning, SHARP_CONDITIONING, WORST_CONDITIONING) / SHARP_CONDITIONING;
        noise = rounding * VALUE_NOISE * (E + T * (std::abs(S) + frame.n));
    }
};

struct Slope {
    List<Constraint> active;
    Normals normals;
    Matrix Gt;
    Matrix force;  // Γ: the Lagrangian's gradient in Qᵀ(I+W)Q, the floor's part left out
    double T, scale;
    Matrix gradient;     // in x, along the constraints
    Matrix multipliers;  // positive where a bound holds the point back
    double size;

    NATIVE_OUTLINE Slope(const Problem& problem, const Point& point, const Value& value)
        : active(active_constraints(problem, point)), normals(point.frame, active),
          // ∂F/∂W = T Gᵀ − d Gᵀ M
          Gt(transposed(value.G)), force(product(-problem.energy->degree, Gt, value.M)),
          T(problem.fixed_entropy ? 0 : problem.level), scale(norm(force)),
          gradient(point.frame.pull(force.add(T, Gt))),
          multipliers(normals.valid ? normals.project(gradient) : Matrix(int(active.size()), 1)),
          size(normals.valid ? norm(gradient) : NAN) {
        if (!normals.valid) return;
        const Frame& frame = point.frame;
        // Once more, for what the ridge left.
        if (normals.B.rows && size < RIDGE_SHOWS * scale)
            multipliers.add(1, normals.project(gradient)), size = norm(gradient);

        Matrix entries(frame.n, frame.n);
        for (size_t k = 0; k < active.size() && active[k].kind <= Constraint::ZERO; ++k)
            entries[active[k].index] = active[k].sign * multipliers[k];
        force.add(-1, frame.into(entries));
        if (problem.fixed_entropy) {
            T = multipliers[multipliers.rows - 1];
            force.add(T, Gt);
        }
    }
};

// The Lagrangian's Hessian in x. A step changes Qᵀ(I+W)Q by X + [K, (D + X)/2], with
// X = D + [K, R], so the Hessian of F in X gains a term from Γ and that second-order change.
struct Curvature : Hessian {
    const Energy& energy;
    const Value& value;
    const Slope& slope;

    Curvature(const Problem& problem, const Frame& frame, const Value& value, const Slope& slope)
        : Hessian(frame, value, slope.Gt, slope.T), energy(*problem.energy), value(value),
          slope(slope) {
        energy.prepare(*this);
    }

    NATIVE_OUTLINE Matrix times(const Matrix& x) const {
        if (frame.blocks.empty()) return energy.times(*this, x);
        const Matrix &R = frame.R, &force = slope.force;
        Matrix D = x, turn = frame.take_angles(D), X = D;
        add_product(X, 1, turn, R), add_product(X, -1, R, turn);
        Matrix Y = energy.times(*this, X), twist = product(0.5, force, turn);
        add_product(twist, -0.5, turn, force);
        Y.add(1, twist), D.add(1, X);
        // Only the skew part counts, so each term that starts with a transpose is turned round.
        Matrix torque = Y * flip(R);
        add_product(torque, 1, transposed(Y), R);
        add_product(torque, -0.5, transposed(D), force);
        add_product(torque, -0.5, D, flip(force));
        frame.put_angles(Y.add(1, twist), torque);
        return Y;
    }

    // The same as an N²×N² matrix.
    NATIVE_OUTLINE Matrix dense() const {
        Matrix H = energy.dense(*this);
        if (frame.blocks.empty()) return H;
        List<int> angles;
        frame.each_angle([&](int a, int b) { angles.push_back(a + b * frame.n); });
        // Entries of R meet the twist twice, through D and through X, at one half each.
        Matrix mixed = commutators(slope.force, 1);
        add_turned(mixed, H);
        Matrix rows = transposed(mixed), turns(mixed.cols, mixed.cols);
        add_turned(turns, rows);
        for (int k = 0; k < H.rows; ++k)
            for (int p = 0; p < rows.rows; ++p) H(angles[p], k) = rows(p, k);
        for (int p = 0; p < mixed.cols; ++p) {
            set_scaled(H.column(angles[p]), 1, mixed.column(p), H.rows);
            for (int q = 0; q < mixed.cols; ++q)
                H(angles[q], angles[p]) = (turns(q, p) + turns(p, q)) / 2;
        }
        return H;
    }

    // factor * [X, K] for each unit angle K, one a column.
    NATIVE_OUTLINE Matrix commutators(const Matrix& X, double factor) const {
        int n = frame.n, count = 0;
        frame.each_angle([&](int, int) { ++count; });
        Matrix out(n * n, count);
        factor /= frame.length;
        count = 0;
        frame.each_angle([&](int a, int b) {
            double* column = out.column(count++);
            for (int k = 0; k < n; ++k) {
                column[k + b * n] += factor * X(k, a);
                column[k + a * n] -= factor * X(k, b);
                column[a + k * n] -= factor * X(b, k);
                column[b + k * n] += factor * X(a, k);
            }
        });
        return out;
    }

  private:
    // out += Y commutators(R, −1), where only four lines of R enter each column.
    NATIVE_OUTLINE void add_turned(Matrix& out, const Matrix& Y) const {
        const Matrix& R = frame.R;
        const int n = frame.n, rows = Y.rows, wide = n * rows;
        const double factor = 1 / frame.length;
        double* to = out.data;
        int b = 0;
        for (const Block& block : frame.blocks) {
            const int first = b, end = b + block.size, count = n - end;
            for (; b < end && count; ++b, to += count * rows) {
                Product{to, Y.column(b * n), R.column(end), rows, rows, 1, n, n, -factor, true}
                    .run(rows, count);
                Product{to, Y.column(b + end * n), R.column(end) + end, rows, wide, n, 1, count,
                        -factor, true}
                    .run(rows, count);
                Product{to, Y.column(end + first * n), R.column(first) + b, rows, wide, n, 1,
                        n - first, factor, true}
                    .run(rows * count, 1);
                for (int a = 0; a < count; ++a)
                    Product{to + a * rows, Y.column((end + a) * n), R.column(b), rows, rows, 1, n,
                            end, factor, true}
                        .run(rows, 1);
            }
        }
    }
};

}  // namespace
}  // namespace polish
