// The objective at a point, with its gradient and Hessian along the active constraints.
// model/quantities.py holds the same formulas in plain NumPy.
#pragma once

#include "constraints.hpp"

namespace polish {

struct Value {
    Matrix G, M;  // in the frame
    double E, S, objective, noise;

    Value(const Problem& problem, const Frame& frame) : G(frame.R) {
        S = -invert(G);
        M = product(G * frame.into(problem.C), 'N', G, 'T');
        E = trace(M);
        double T = problem.fixed_entropy ? 0 : problem.level;
        objective = E - T * S;
        noise = VALUE_NOISE * (E + T * (std::abs(S) + frame.n));
    }
};

struct Slope {
    std::vector<Constraint> active;
    Normals normals;
    Matrix gradient;     // in x, along the constraints
    Matrix multipliers;  // positive where a bound holds the point back
    Matrix force;        // Γ: the Lagrangian's gradient in Qᵀ(I+W)Q, the floor's part left out
    double T, scale, size;

    Slope(const Problem& problem, const Point& point, const Value& value)
        : active(active_constraints(problem, point)), normals(point.frame, active) {
        const Frame& frame = point.frame;
        // ∂F/∂W = T Gᵀ − 2 Gᵀ M
        force = product(value.G, 'T', value.M, 'N').scale(-2);
        scale = norm(force);
        Matrix Gt = transposed(value.G);
        T = problem.fixed_entropy ? 0 : problem.level;
        gradient = frame.pull(force.add(T, Gt));
        multipliers = normals.project(gradient);
        multipliers.add(1, normals.project(gradient));  // once more, for what the ridge left
        size = normals.valid ? norm(gradient) : NAN;

        Matrix entries(frame.n, frame.n);
        for (size_t k = 0; k < active.size(); ++k)
            if (active[k].kind == Constraint::DIAGONAL || active[k].kind == Constraint::ZERO)
                entries[active[k].index] = multipliers[k];
        force.add(-1, frame.into(entries));
        if (problem.fixed_entropy) {
            T = multipliers[multipliers.rows - 1];
            force.add(T, Gt);
        }
    }
};

// The Lagrangian's Hessian in x. A step changes Qᵀ(I+W)Q by X + [K, (D + X)/2], with
// X = D + [K, R], so the Hessian of F in X gains a term from Γ and that second-order change.
struct Curvature {
    const Frame& frame;
    const Value& value;
    const Slope& slope;

    Matrix times(const Matrix& x) const {
        if (frame.blocks.empty()) return flat_times(x);
        Matrix D = x, K = frame.take_angles(D), X = D;
        add_commutator(X, 1, K, frame.R);
        Matrix twist(frame.n, frame.n), Y = flat_times(X);
        add_commutator(twist, 0.5, slope.force, K);
        Y.add(1, twist);
        D.add(1, X);
        Matrix turn = product(Y, 'N', frame.R, 'T');
        add_product(turn, -1, frame.R, 'T', Y, 'N');
        add_product(turn, 0.5, slope.force, 'T', D, 'N');
        add_product(turn, -0.5, D, 'N', slope.force, 'T');
        frame.put_angles(Y.add(1, twist), turn);
        return Y;
    }

    // The same as an N²×N² matrix.
    Matrix dense() const {
        Matrix H = flat_dense();
        if (frame.blocks.empty()) return H;
        std::vector<int> angles;
        frame.each_angle([&](int a, int b) { angles.push_back(a + b * frame.n); });
        Matrix J = commutators(frame.R, -1), V = commutators(slope.force, 1);
        Matrix mixed = H * J;
        Matrix turns = product(J, 'T', mixed, 'N');
        Matrix twists = product(J, 'T', V, 'N');
        mixed.add(1, V);
        // Entries of R meet V twice, through D and through X, at one half each.
        for (int p = 0; p < J.cols; ++p)
            for (int k = 0; k < H.rows; ++k) H(k, angles[p]) = H(angles[p], k) = mixed(k, p);
        for (int p = 0; p < J.cols; ++p)
            for (int q = 0; q < J.cols; ++q)
                H(angles[q], angles[p]) = turns(q, p) + (twists(q, p) + twists(p, q)) / 2;
        return H;
    }

    // factor * [X, K] for each unit angle K, one a column.
    Matrix commutators(const Matrix& X, double factor) const {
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
    static void add_commutator(Matrix& out, double factor, const Matrix& a, const Matrix& b) {
        add_product(out, factor, a, 'N', b, 'N');
        add_product(out, -factor, b, 'N', a, 'N');
    }

    // 2 Gᵀ ((Y + Yᵀ) M + M Yᵀ − T Yᵀ / 2), with Y = G X
    Matrix flat_times(const Matrix& X) const {
        Matrix Y = value.G * X, inner = transposed(Y);
        Matrix both = Y;
        both.add(1, inner);
        inner.scale(-slope.T / 2);
        add_product(inner, 1, both, 'N', value.M, 'N');
        add_product(inner, 1, value.M, 'N', Y, 'T');
        return product(value.G, 'T', inner, 'N').scale(2);
    }

    // 2 (G_li K_kj + G_jk K_il + P_ik M_jl − T G_jk G_li / 2), with K = GᵀM and P = GᵀG
    Matrix flat_dense() const {
        const Matrix &G = value.G, &M = value.M;
        Matrix Gt = transposed(G), K = (Gt * M).scale(2), P = (Gt * G).scale(2);
        int n = frame.n;
        Matrix H(n * n, n * n);
        for (int l = 0; l < n; ++l)
            for (int k = 0; k < n; ++k)
                for (int j = 0; j < n; ++j) {
                    double first = K(k, j) - slope.T * G(j, k), second = G(j, k), third = M(j, l);
                    double* __restrict out = H.column(k + l * n) + j * n;
                    for (int i = 0; i < n; ++i)
                        out[i] = first * Gt(i, l) + second * K(i, l) + third * P(i, k);
                }
        return H;
    }
};

}  // namespace polish
