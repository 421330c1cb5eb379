// What the polish asks of an energy. Every matrix is in the frame.
//
// E is a function of G = (I+W)⁻¹, of some degree d. Its gradient is given as M = (∂E/∂G) Gᵀ / d,
// so that tr M = E and ∂E/∂W = −d GᵀM. In a gas nothing holds I+W, and M = (T/d) I.
#pragma once

#include "frame.hpp"

namespace polish {
namespace {

// The energy at one point.
struct Activity {
    Matrix G, M;
    Matrix kept;  // whatever else the energy wants to find here again
    double E;

    explicit Activity(const Matrix& G) : G(G) {}
};

// The Hessian of F at one point. With Y = G X, it takes a change X of I+W to Gᵀ times
// d (Yᵀ M + M Yᵀ) − T Yᵀ, which comes from the inverse and the entropy, plus the energy's own term:
// (∂²E/∂G²)[Y G] Gᵀ.
struct Hessian {
    const Frame& frame;
    const Activity& activity;
    const Matrix& Gt;
    double T;
    Matrix kept[3];  // what the energy has prepared for its term

    Hessian(const Frame& frame, const Activity& activity, const Matrix& Gt, double T)
        : frame(frame), activity(activity), Gt(Gt), T(T) {}

    // As an N²×N² matrix: H[ij, kl] = G_li J_kj + G_jk K_il + the energy's term, of which
    // own(some, i, k, l)(j) gives one register, from row i on. K = d GᵀM, and J = K − T Gᵀ.
    template <class Own>
    NATIVE_INLINE Matrix dense_with(int n, int degree, Own own) const {
        const Matrix K = product(degree, Gt, activity.M), J = Matrix(K).add(-T, Gt);
        Matrix H(n * n, n * n, Unset{});
        const double *Gts = Gt.data, *Gs = activity.G.data, *Js = J.data, *Ks = K.data;
        double* const Hs = H.data;
        for (int l = 0; l < n; ++l)
            for (int k = 0; k < n; ++k)
                for (int i = 0; i < n; i += lanes) {
                    const Some some(std::min(lanes, n - i));
                    const Real first = some.read(Gts + l * n + i);
                    const Real second = some.read(Ks + l * n + i);
                    const auto third = own(some, i, k, l);
                    const double *Jk = Js + k, *Gk = Gs + k * n;
                    double* out = Hs + (k + l * n) * n * n + i;
                    for (int j = 0; j < n; ++j, out += n)
                        some.write(out, first * Jk[j * n] + second * Gk[j] + third(j));
                }
        return H;
    }
};

// A basis V in which M is about diagonal, and the energy's own term too: for X = (I+W) V Y Vᵀ it
// is Σ stiffness_kl Y_kl². kronecker.hpp makes a preconditioner of that.
struct Decoupled {
    Matrix V, moments, stiffness;  // `moments` is the diagonal of Vᵀ M V
};

class Energy {
  public:
    int degree;
    bool gas_is_optimal;  // a gas meets a lower bound on F, so it is proved
    // Where minima split into ever finer ones without end, the share of E under which they count
    // as one; otherwise 0.
    double grain;

    Energy(int degree, bool gas_is_optimal, double grain = 0)
        : degree(degree), gas_is_optimal(gas_is_optimal), grain(grain) {}
    virtual ~Energy() {}

    // Fills in the rest, from G.
    virtual void evaluate(const Frame& frame, Activity& activity) const = 0;
    virtual double dE_dc(const Frame& frame, const Activity& activity) const = 0;

    // Fills in `kept`, which those below then use.
    virtual void prepare(Hessian&) const {}
    virtual void add_own_term(const Hessian& hessian, const Matrix& Y, Matrix& sum) const = 0;
    virtual Matrix dense(const Hessian& hessian) const = 0;
    virtual Matrix dM_dc(const Hessian& hessian) const = 0;
    // For each pair of units, about how E changes if the two trade places. G is out of the frame.
    virtual Matrix swap_costs(const Matrix& G) const { return Matrix(G.rows, G.rows); }
    // False if the energy knows no such basis.
    virtual bool decouple(const Hessian&, Decoupled&) const { return false; }

    Matrix times(const Hessian& hessian, const Matrix& X) const {
        const Matrix &M = hessian.activity.M, Y = hessian.activity.G * X;
        Matrix Yt = transposed(Y), sum = product(degree, Yt, M);
        add_product(sum.add(-hessian.T, Yt), degree, M, Yt);
        add_own_term(hessian, Y, sum);
        return hessian.Gt * sum;
    }
};

inline Matrix from_rows(int n, const double* rows) {
    Matrix out(n, n, Unset{});
    std::memcpy(out.data, rows, out.bytes());
    return transposed(out);
}

// The lower triangle L with L Lᵀ = C. Through it, G C Gᵀ keeps its digits when C is near singular.
inline Matrix root_of(const Matrix& C) {
    const int n = C.rows;
    Matrix root(n, n);
    for (int j = 0; j < n; ++j) {
        set_scaled(&root(j, j), 1, C.column(j) + j, n - j);
        for (int k = 0; k < j; ++k) add_scaled(&root(j, j), -root(j, k), &root(j, k), n - j);
        set_scaled(&root(j, j), 1 / std::sqrt(root(j, j)), &root(j, j), n - j);
    }
    return root;
}

}  // namespace
}  // namespace polish
