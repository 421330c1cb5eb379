// E = Σ ⟨|x_i|⟩ for the polish. docs/features.md has the formulas, and means.hpp their letters.
//
// It is a sum over the rows of G, which a rotation would mix. So each row is taken as it is, and
// its derivatives are turned into the frame afterwards.
#pragma once

#include "../../polish/energy.hpp"
#include "means.hpp"

namespace energies::absolute {
namespace {

// What one unit leaves of a feature goes mostly to a second, the rest to a third, and so on, and
// each gains the fourth power of its share. Ways to share it out among the last ones differ by
// up to 2e-7 of E, and overtake one another all the time. Samples, which span all directions,
// leave no such gas.
constexpr double GRAIN = 1e-6;

class Absolute final : public Energy {
  public:
    Absolute(int n, const Given& given) : Absolute(n, Inputs(n, given)) {}

    // Only for Gaussian inputs is a bound known.
    Absolute(int n, const Inputs& inputs)
        : Energy(1, inputs.count == 0, 0 < inputs.count && inputs.count < n ? GRAIN : 0), n(n),
          inputs(inputs),
          root(root_of(from_rows(n, inputs.noise))), dnoise_dc(from_rows(n, inputs.dnoise_dc)) {}

    void evaluate(const Frame& frame, Activity& activity) const override {
        const Rows rows(*this, frame, activity.G);
        Matrix signal(n, n), density(n, 1);
        add_first_means(inputs, gains(rows), signal.data, density.data);
        activity.E = dot(density, rows.sigma) + dot(signal, rows.G);
        // ∂E/∂g = scale ⟨e p⟩ + ⟨b⟩ v, with v = Σ g/σ
        Matrix M = signal * flip(rows.outputs);
        add_product(M, 1, by_rows(density, rows.direction), flip(rows.noise));
        activity.M = frame.blocks.empty() ? std::move(M) : transposed(frame.Q) * M;
        activity.kept.reset(n, n + 1);
        std::memcpy(activity.kept.data, signal.data, signal.bytes());
        std::memcpy(activity.kept.column(n), density.data, density.bytes());
    }

    double dE_dc(const Frame& frame, const Activity& activity) const override {
        const Rows rows(*this, frame, activity.G);
        const Matrix dnoise = rows.G * dnoise_dc;
        double sum = inputs.dlnscale_dc * dot(activity.kept.data, rows.G.data, n * n);
        for (int j = 0; j < n; ++j)
            for (int i = 0; i < n; ++i)
                sum += activity.kept(i, n) * rows.unit(i, j) * dnoise(i, j) / 2;
        return sum;
    }

    // The Hessian of a row is (Π S Πᵀ + ⟨b⟩ (Σ − v vᵀ))/σ, with S = scale² ⟨b p pᵀ⟩ and
    // Π = I − v gᵀ/σ. Taken to the outputs, it is a bend B.
    void prepare(Hessian& hessian) const override {
        const Rows rows(*this, hessian.frame, hessian.activity.G);
        const Matrix means = second_means(inputs, gains(rows)), units = transposed(rows.unit);
        const Matrix noise = rows.noise * flip(rows.noise), vs = rows.noise * flip(rows.direction);
        Matrix &bends = hessian.kept[BENDS], &pulls = hessian.kept[PULLS], S(n, n, Unset{});
        bends.reset(n * n, n), pulls = Matrix(n, n);
        for (int i = 0; i < n; ++i) {
            const double *packed = means.column(i), *g = units.column(i), *v = vs.column(i);
            for (int b = 0; b < n; ++b)
                for (int a = b; a < n; ++a) S(a, b) = S(b, a) = *packed++;
            add_column_dots(pulls.column(i), 1, S, g);
            const double density = hessian.activity.kept(i, n), per_sigma = 1 / rows.sigma[i];
            // Π S Πᵀ − ⟨b⟩ v vᵀ = S − v wᵀ − w vᵀ
            const double along = (density - dot(pulls.column(i), g, n)) / 2;
            Matrix w(n, 1, Unset{}), B = (rows.outputs * S) * flip(rows.outputs);
            Product{w.data, rows.outputs.data, pulls.column(i), n, n, 1, 0, n, 1, false}.run(n, 1);
            add_scaled(w.data, along, v, n);
            for (int a = 0; a < n; a += lanes) {
                const Some some(std::min(lanes, n - a));
                const Real va = some.read(v + a), wa = some.read(w.data + a);
                for (int b = 0, at = a; b < n; ++b, at += n) {
                    const Real whole = some.read(B.data + at) + density * some.read(noise.data + at);
                    some.write(bends.column(i) + at, per_sigma * (whole - va * w[b] - wa * v[b]));
                }
            }
        }
        hessian.kept[TURN] = transposed(hessian.frame.Q);
    }

    // Y changes output i by −Σ_j (Q Y)_ij x_j. Its own term is Σ_i Q_i Q_iᵀ Y B_i.
    void add_own_term(const Hessian& hessian, const Matrix& Y, Matrix& sum) const override {
        const Matrix &bends = hessian.kept[BENDS], &turn = hessian.kept[TURN];
        const bool turned = !hessian.frame.blocks.empty();
        const Matrix mixed = turned ? transposed(Y) * turn : transposed(Y);
        Matrix bent(n, n, Unset{});
        for (int a = 0; a < n; a += lanes) {
            const Some some(std::min(lanes, n - a));
            for (int i = 0; i < n; ++i) {
                const double *B = bends.column(i) + a, *y = mixed.column(i);
                Real total{};
                for (int b = 0; b < n; ++b) total += some.read(B + b * n) * y[b];
                some.write(bent.column(i) + a, total);
            }
        }
        if (turned) add_product(sum, 1, turn, flip(bent));
        else sum.add(1, transposed(bent));
    }

    Matrix dense(const Hessian& hessian) const override {
        const Matrix levers = hessian.Gt * hessian.kept[TURN];
        Matrix squares(n * n, n, Unset{});
        for (int i = 0; i < n; ++i)
            for (int k = 0; k < n; ++k)
                set_scaled(squares.column(i) + k * n, levers(k, i), levers.column(i), n);
        const Matrix own = squares * flip(hessian.kept[BENDS]);
        return hessian.dense_with(n, degree, OwnTerm{own.data, n});
    }

    // z changes at the rate z (r − s), where r and s are the slopes of ln scale and of ln σ.
    Matrix dM_dc(const Hessian& hessian) const override {
        const Rows rows(*this, hessian.frame, hessian.activity.G);
        const Matrix &kept = hessian.activity.kept, &pulls = hessian.kept[PULLS];
        const Matrix dnoise = rows.unit * dnoise_dc, v = rows.direction * flip(root);
        const double r = inputs.dlnscale_dc;
        Matrix change(n, n, Unset{});
        for (int i = 0; i < n; ++i) {
            double s = 0, along = 0;
            for (int j = 0; j < n; ++j)
                s += rows.unit(i, j) * dnoise(i, j) / 2, along += rows.unit(i, j) * pulls(j, i);
            for (int j = 0; j < n; ++j)
                change(i, j) = r * kept(i, j) + (r - s) * (pulls(j, i) - along * v(i, j)) +
                               kept(i, n) * (dnoise(i, j) - s * v(i, j));
        }
        return transposed(hessian.frame.Q) * (change * flip(rows.outputs));
    }

    // As far as the outputs are independent, which a good network makes them.
    bool decouple(const Hessian& hessian, Decoupled& out) const override {
        out = {identity(n), Matrix(n, 1), Matrix(n, n)};
        for (int k = 0; k < n; ++k) {
            out.moments[k] = hessian.activity.M(k, k);
            for (int l = 0; l < n; ++l) out.stiffness(k, l) = hessian.kept[BENDS](l * (n + 1), k);
        }
        return true;
    }

  private:
    // Each has a column for each unit: B, S g/σ, and its row of Q.
    enum { BENDS, PULLS, TURN };

    const int n;
    const Inputs inputs;
    const Matrix root, dnoise_dc;

    struct Rows {
        Matrix outputs, noise;  // in the frame, for each input and for each column of the root of Σ
        Matrix G, sigma;        // out of the frame
        Matrix unit, direction;  // each row of G over its σ, and that times the root

        NATIVE_OUTLINE Rows(const Absolute& energy, const Frame& frame, const Matrix& framed)
            : outputs(frame.blocks.empty() ? framed : framed * flip(frame.Q)),
              noise(outputs * energy.root), G(frame.blocks.empty() ? outputs : frame.Q * outputs),
              sigma(frame.n, 1), direction(frame.blocks.empty() ? noise : frame.Q * noise) {
            Matrix inverse(frame.n, 1, Unset{});
            for (int i = 0; i < frame.n; ++i) {
                double variance = 0;
                for (int j = 0; j < frame.n; ++j) variance += direction(i, j) * direction(i, j);
                sigma[i] = std::sqrt(variance), inverse[i] = 1 / sigma[i];
            }
            unit = by_rows(inverse, G), direction = by_rows(inverse, direction);
        }
    };

    // Reads a product whose rows are the pairs (i, k), and whose columns are (j, l).
    struct OwnTerm {
        const double* product;
        int n;

        struct Line {
            const Some& some;
            const double* first;
            int apart;
            NATIVE_INLINE Real operator()(int j) const { return some.read(first + j * apart); }
        };
        NATIVE_INLINE Line operator()(const Some& some, int i, int k, int l) const {
            return {some, product + i + k * n + l * n * n * n, n * n};
        }
    };

    static Matrix by_rows(const Matrix& factors, const Matrix& X) {
        Matrix out(X.rows, X.cols, Unset{});
        for (int i = 0; i < X.rows; i += lanes) {
            const Some some(std::min(lanes, X.rows - i));
            const Real factor = some.read(factors.data + i);
            for (int j = 0; j < X.cols; ++j)
                some.write(out.column(j) + i, factor * some.read(X.column(j) + i));
        }
        return out;
    }

    Matrix gains(const Rows& rows) const { return std::move(Matrix(rows.unit).scale(inputs.scale)); }
};

}  // namespace
}  // namespace energies::absolute
