// E = tr M with M = G C Gᵀ, for the polish. No rotation changes it, so it is taken in the frame.
// The arrays are C and dC/dc.
#pragma once

#include "../../polish/energy.hpp"

namespace energies::squared {
using namespace polish;
namespace {

class Squared final : public Energy {
  public:
    Squared(int n, const Given& given)
        : Energy(2, true), C(from_rows(n, given.array(0, n * n))), root(root_of(C)),
          dC_dc(from_rows(n, given.array(1, n * n))) {}

    void evaluate(const Frame& frame, Activity& activity) const override {
        const Matrix& G = activity.G;
        const Matrix response = (frame.blocks.empty() ? G : G * flip(frame.Q)) * root;
        activity.M.reset(frame.n, frame.n);
        multiply(activity.M, 1, response, flip(response), false, false);
        activity.E = trace(activity.M);
    }

    double dE_dc(const Frame& frame, const Activity& activity) const override {
        return trace(change_of_m(frame, transposed(activity.G)));
    }

    void add_own_term(const Hessian& hessian, const Matrix& Y, Matrix& sum) const override {
        add_product(sum, 2, Y, hessian.activity.M);
    }

    // In X its own term is P X M, with P = 2 GᵀG.
    Matrix dense(const Hessian& hessian) const override {
        const Matrix gains = product(2, hessian.Gt, hessian.activity.G);
        const double *P = gains.data, *M = hessian.activity.M.data;
        return with_size<LARGEST_UNROLLED>(hessian.frame.n, SIZED(n) {
            return hessian.dense_with(n, degree, OwnTerm{P, M, n});
        });
    }

    Matrix dM_dc(const Hessian& hessian) const override {
        return change_of_m(hessian.frame, hessian.Gt);
    }

    // E = Σ (GᵀG) ∘ C, so every swap is priced at once, and exactly.
    Matrix swap_costs(const Matrix& G) const override {
        const Matrix gain = transposed(G) * G, both = gain * C;
        const double noise = VALUE_NOISE * norm(gain) * norm(C);
        Matrix costs(G.rows, G.rows);
        for (int j = 0; j < G.rows; ++j)
            for (int i = 0; i < j; ++i) {
                auto apart = [&](const Matrix& X) { return X(i, i) + X(j, j) - X(i, j) - X(j, i); };
                const double cost = apart(gain) * apart(C) - 2 * apart(both);
                if (std::abs(cost) > noise) costs(i, j) = costs(j, i) = cost;
            }
        return costs;
    }

    // In the eigenvectors of M this is exact.
    bool decouple(const Hessian& hessian, Decoupled& out) const override {
        const int n = hessian.frame.n;
        Matrix M = hessian.activity.M;
        out = {identity(n), Matrix(n, 1), Matrix(n, n)};
        if (!schur::Form{n, M.data, out.V.data}.triangularise()) return false;
        for (int l = 0; l < n; ++l) {
            out.moments[l] = M(l, l);
            std::fill_n(out.stiffness.column(l), n, 2 * M(l, l));
        }
        return true;
    }

  private:
    const Matrix C, root, dC_dc;

    // P_ik M_jl
    struct OwnTerm {
        const double *P, *M;
        int n;

        struct Line {
            Real P;
            const double* M;
            NATIVE_INLINE Real operator()(int j) const { return P * M[j]; }
        };
        NATIVE_INLINE Line operator()(const Some& some, int i, int k, int l) const {
            return {some.read(P + k * n + i), M + l * n};
        }
    };

    Matrix change_of_m(const Frame& frame, const Matrix& Gt) const {
        const Matrix turned = frame.Q * Gt;
        return transposed(turned) * (dC_dc * turned);
    }
};

}  // namespace
}  // namespace energies::squared
