// The Hessian's inverse, nearly, where only the diagonal of I+W is held.
//
// Write a step as X = (I+W) V Y Vᵀ, in the energy's `Decoupled` basis. The Hessian then couples each
// Y_kl with Y_lk alone, so it is inverted pair by pair, and the N constraints leave an N×N system.
#pragma once

#include "derivatives.hpp"

namespace polish {
namespace {

class Kronecker {
  public:
    bool valid;

    static bool applies(const Curvature& curvature) {
        const Normals& normals = curvature.slope.normals;
        return normals.B.rows == 0 && int(normals.held.size()) == curvature.frame.n;
    }

    NATIVE_OUTLINE Kronecker(const Curvature& curvature, double damping)
        : n(curvature.frame.n), mirrored(n, n) {
        Decoupled basis;
        valid = curvature.energy.decouple(curvature, basis);
        if (!valid) return;
        V = std::move(basis.V), own = std::move(basis.stiffness);
        U = curvature.frame.R * V, Ut = transposed(U);
        for (int k = 0; k < n; ++k) {
            const double damped = damping * dot(U.column(k), U.column(k), n);
            for (int l = 0; l < n; ++l) own(k, l) += damped;
        }
        const Matrix& m = basis.moments;
        const int degree = curvature.energy.degree;
        for (int k = 0; k < n; ++k)
            for (int l = 0; l <= k; ++l)
                invert_pair(k, l, degree * (m[k] + m[l]) - curvature.slope.T, damping);
        valid = system.factor(constraint_system());
    }

    // A step with no diagonal, for a gradient.
    NATIVE_OUTLINE Matrix solve(const Matrix& gradient) const {
        Matrix x = unconstrained(Ut * (gradient * V)), pulled = V;
        const Matrix pulls = system.solve(diagonal(x));
        for (int l = 0; l < n; ++l)
            for (int i = 0; i < n; ++i) pulled(i, l) *= pulls[i];
        x.add(-1, unconstrained(Ut * pulled));
        for (int i = 0; i < n; ++i) x(i, i) = 0;
        return x;
    }

  private:
    int n;
    Matrix V, U, Ut;       // U = (I+W) V
    Matrix own, mirrored;  // Y_kl = own_kl R_kl + mirrored_kl R_lk, for a gradient R in Y
    Cholesky system;

    // With the absolute values of the pair's two curvatures, so that the whole is definite.
    void invert_pair(int k, int l, double coupling, double damping) {
        const double mean = (own(k, l) + own(l, k)) / 2, half = own(k, l) - mean;
        const double radius = std::sqrt(half * half + coupling * coupling) + 1e-300;
        const double stiff = 1 / (mean + radius);
        const double soft = 1 / std::max(std::abs(mean - radius), damping);
        const double even = (stiff + soft) / 2, odd = (stiff - soft) / (2 * radius);
        own(k, l) = even + odd * half, own(l, k) = even - odd * half;
        mirrored(k, l) = mirrored(l, k) = odd * coupling;
    }

    Matrix by_pairs(const Matrix& R) const {
        Matrix Y = transposed(R);
        for (int k = 0; k < Y.size(); ++k) Y[k] = own[k] * R[k] + mirrored[k] * Y[k];
        return Y;
    }

    Matrix unconstrained(const Matrix& R) const { return U * by_pairs(R) * flip(V); }

    Matrix diagonal(const Matrix& X) const {
        Matrix out(n, 1, Unset{});
        for (int i = 0; i < n; ++i) out[i] = X(i, i);
        return out;
    }

    // How far a pull on each diagonal entry moves each other one.
    Matrix constraint_system() const {
        Matrix out(n, n), R(n, n, Unset{});
        for (int j = 0; j < n; ++j) {
            for (int l = 0; l < n; ++l) set_scaled(R.column(l), V(j, l), Ut.column(j), n);
            const Matrix moved = U * by_pairs(R);
            for (int l = 0; l < n; ++l)
                for (int i = j; i < n; ++i) out(i, j) += moved(i, l) * V(i, l);
        }
        return out;
    }
};

}  // namespace
}  // namespace polish
