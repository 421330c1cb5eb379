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
        : Energy(2, true), root(root_of(from_rows(n, given.array(0, n * n)))),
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

    // Its own term is P X M, with P = 2 GᵀG.
    void prepare(Hessian& hessian) const override {
        const Matrix& G = hessian.activity.G;
        hessian.kept[0].reset(G.rows, G.rows);
        multiply(hessian.kept[0], 2, hessian.Gt, G, false, false);
    }

    void add_own_term(const Hessian& hessian, const Matrix& X, Matrix& sum) const override {
        add_product(sum, 1, hessian.kept[0] * X, hessian.activity.M);
    }

    Matrix dense(const Hessian& hessian) const override {
        const double *P = hessian.kept[0].data, *M = hessian.activity.M.data;
        return with_size<LARGEST_UNROLLED>(hessian.frame.n, SIZED(n) {
            return hessian.dense_with(n, OwnTerm{P, M, n});
        });
    }

    Matrix dM_dc(const Hessian& hessian) const override {
        return change_of_m(hessian.frame, hessian.Gt);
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
    const Matrix root, dC_dc;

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
