// The Lagrangian's Hessian in the chart.
#pragma once

#include "site.hpp"

namespace polish {
namespace {

// With Z = 2 d M − T, the multipliers Φ of the blocks and the gradient Ξ that is left, all in Y,
//     yᵀ H y = the energy's own term + ⟨Z, Y²⟩ + ⟨Ξ, 2 S² + 2 S Ω + Ω²⟩ − ⟨Φ, N K − (V + K) N⟩,
// where N = 2 Y − V.
class Bend {
  public:
    NATIVE_OUTLINE Bend(const Problem& problem, const Site& site, const Value& value,
                        const Matrix& multipliers)
        : site(site), energy(*problem.energy),
          hessian(site.point.frame, value, site.Gt,
                  problem.fixed_entropy ? multipliers[site.count - 1] : problem.level) {
        const Frame& frame = site.point.frame;
        const int n = frame.n;
        energy.prepare(hessian);
        Matrix entries(n, n), floors(n, n);
        for (int k = 0; k < site.count; ++k) {
            const Constraint& bound = site.active[k];
            if (bound.kind <= Constraint::ZERO) entries[bound.index] = bound.sign * multipliers[k];
            if (bound.kind != Constraint::FLOOR) continue;
            const int first = frame.start(bound.index), size = frame.blocks[bound.index].size;
            for (int b = first; b < first + size; ++b)
                for (int a = first; a < n; ++a)
                    floors(a, b) = multipliers[k] / size * frame.R(b, a);
        }
        // Φ is `floors`, and below the blocks what leaves Ξ symmetric, as Ω is not free there.
        Matrix left = value.M, Z = value.M;
        left.scale(-energy.degree).shift(hessian.T).add(-1, floors);
        add_product(left, -1, transposed(frame.R), frame.into(entries));
        Z.scale(2 * energy.degree).shift(-hessian.T);
        Phi = transposed(left);
        each_register(n * n, ENTRIES {
            const Real lower = at(site.chart.below) * (at(left) - at(Phi));
            put(Phi, (lower + at(floors)) / 2), put(left, at(left) - lower);
        });
        Phit = transposed(Phi);
        const Matrix Zt = transposed(Z), leftt = transposed(left);
        for (Matrix* each : {&SS, &SO, &OO, &S, &K, &O, &Y, &N, &V, &gS, &gO, &gN, &gK, &work})
            each->reset(n, n);
        each_register(n * n, ENTRIES {
            const Real z = (at(Z) + at(Zt)) / 2, xi = (at(left) + at(leftt)) / 2;
            put(SS, z + 2 * xi), put(OO, z + xi), put(SO, (at(Z) - at(Zt)) / 2 + at(left));
        });
    }

    NATIVE_OUTLINE Matrix times(const Matrix& y) {
        const Chart& chart = site.chart;
        const Matrix& R = site.point.frame.R;
        const int count = y.size();
        auto set = [](Matrix& out, double factor, const Matrix& a, Right b) {
            multiply(out, factor, a, b, false, false);
        };
        chart.split(y, S, K);
        set(work, 1, K, R), set(V, 1, site.G, work);  // V + K
        each_register(count, ENTRIES { put(O, at(chart.below) * (at(V) - at(K) - at(S))); });
        const Matrix Ot = transposed(O);
        each_register(count, ENTRIES {
            const Real turn = at(O) - at(Ot) - at(chart.within) * at(K), whole = at(S) + turn;
            put(O, turn), put(Y, whole), put(N, 2 * whole - at(V) + at(K)), put(work, Real{});
        });
        // And back the same way, with V for the gradient in V + K once it has served.
        energy.add_own_term(hessian, Y, work);
        set(gN, 1, Phi, K), add_product(gN, 1, transposed(V), Phi);
        set(gS, 1, S, SS), add_product(gS, 1, O, flip(SO));
        set(gO, 1, S, SO), add_product(gO, -1, O, OO);
        each_register(count, ENTRIES {
            const Real both = at(work) + 2 * at(gN);
            put(gS, at(gS) + both), put(gO, at(gO) + both);
        });
        const Matrix gOt = transposed(gO);
        each_register(count, ENTRIES {
            const Real w = at(chart.below) * (at(gO) - at(gOt)), v = w - at(gN);
            put(gS, at(gS) - w), put(V, v), put(gK, -v - at(chart.within) * at(gO));
        });
        add_product(V, 1, Phi, flip(N)), add_product(gK, 1, Phit, N);
        set(work, 1, site.Gt, V), add_product(gK, 1, work, flip(R));
        return chart.join(gS, gK);
    }

  private:
    const Site& site;
    const Energy& energy;
    Hessian hessian;
    Matrix Phi, Phit;   // half of Φ
    Matrix SS, SO, OO;  // what multiplies S², 2 S Ω and Ω²
    // Room for one product. O is Ω, and gX is half the gradient of yᵀ H y in X.
    Matrix S, K, O, Y, N, V, gS, gO, gN, gK, work;
};

}  // namespace
}  // namespace polish
