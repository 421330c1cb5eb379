// Coordinates in which the valleys of F are straight.
//
// Turning the outputs, G → U G, keeps the entropy and changes an energy little or not at all. So F
// is stiff only against stretching them. A step y holds the angles of a skew K below its diagonal,
// and a symmetric stretch S, in units of `give`, on and above it. It leads to
//     Q' = Q C,   R'⁻¹ = U (I − S) R⁻¹ C,
// where C is Cayley's rotation for K, and U the least rotation that keeps the blocks.
#pragma once

#include "problem.hpp"

namespace polish {
namespace {

// Calls `work` with a reader and a writer for each register of so many entries.
template <class Work>
NATIVE_INLINE void each_register(int count, Work work) {
    int k = 0;
    for (; k + lanes <= count; k += lanes)
        work([k](const Matrix& a) ALWAYS { return read(a.data + k); },
             [k](Matrix& a, Real x) ALWAYS { write(a.data + k, x); });
    if (k == count) return;
    const Some rest(count - k);
    work([&](const Matrix& a) ALWAYS { return rest.read(a.data + k); },
         [&](Matrix& a, Real x) ALWAYS { rest.write(a.data + k, x); });
}
#define ENTRIES [&](auto at, auto put) ALWAYS

struct Chart {
    int n;
    double give;
    List<int> ends;  // of the block that each column is in
    // Ones below the blocks, within them, and below the diagonal; and what S takes of each entry.
    Matrix below, within, angles, stretches;

    NATIVE_OUTLINE Chart(const Frame& frame, double give)
        : n(frame.n), give(give), ends(n, n), below(n, n), within(n, n), angles(n, n),
          stretches(n, n) {
        int first = 0;
        for (const Block& block : frame.blocks)
            std::fill_n(&ends[first], block.size, first + block.size), first += block.size;
        for (int b = 0; b < n; ++b) {
            for (int a = 0; a < b; ++a) stretches(a, b) = give;
            stretches(b, b) = give * std::sqrt(0.5);
            for (int a = b; a < ends[b]; ++a) within(a, b) = within(b, a) = 1;
            for (int a = b + 1; a < n; ++a) angles(a, b) = 1;
            for (int a = ends[b]; a < n; ++a) below(a, b) = 1;
        }
    }

    NATIVE_OUTLINE void split(const Matrix& y, Matrix& S, Matrix& K) const {
        each_register(n * n, ENTRIES {
            put(S, at(stretches) * at(y)), put(K, at(angles) * at(y));
        });
        const Matrix St = transposed(S), Kt = transposed(K);
        each_register(n * n, ENTRIES { put(S, at(S) + at(St)), put(K, at(K) - at(Kt)); });
    }

    // The gradient in y, from those in S and K.
    NATIVE_OUTLINE Matrix join(const Matrix& S, const Matrix& K) const {
        Matrix y = transposed(S);
        const Matrix Kt = transposed(K);
        each_register(n * n, ENTRIES {
            put(y, at(stretches) * (at(S) + at(y)) + at(angles) * (at(K) - at(Kt)));
        });
        return y;
    }

    // Takes the step, and leaves the inverse of the new R in G. Returns its entropy.
    NATIVE_OUTLINE double move(Frame& frame, Matrix& G, const Matrix& y) const {
        Matrix S(n, n, Unset{}), C(n, n, Unset{});
        split(y, S, C);
        invert(C.scale(-0.5).shift(1));
        C.scale(2).shift(-1), S.scale(-1).shift(1);
        if (frame.blocks.empty()) G = C * (S * G);
        else frame.Q = frame.Q * C, G = with_blocks(transposed(S * (G * C)));
        frame.R = G;
        const double entropy = invert(frame.R);
        each_register(n * n, ENTRIES { put(frame.R, at(frame.R) - at(below) * at(frame.R)); });
        frame.length = norm(frame.R) / std::sqrt(n);
        return entropy;
    }

  private:
    // U Z from Zᵀ, a block at a time. A pair is made triangular meanwhile.
    NATIVE_OUTLINE Matrix with_blocks(Matrix Zt) const {
        auto rotate = [&](int k, double c, double s) {
            for (int i = k; i < n; ++i) {
                const double first = Zt(i, k), second = Zt(i, k + 1);
                Zt(i, k) = c * first + s * second, Zt(i, k + 1) = c * second - s * first;
            }
        };
        for (int k = 0; ends[k] < n; k = ends[k]) {
            if (ends[k] == k + 1) {
                clear_row(Zt, k);
                continue;
            }
            const double size = std::sqrt(Zt(k, k) * Zt(k, k) + Zt(k, k + 1) * Zt(k, k + 1));
            const double c = Zt(k, k) / size, s = Zt(k, k + 1) / size;
            rotate(k, c, s), clear_row(Zt, k), clear_row(Zt, k + 1), rotate(k, c, -s);
        }
        return transposed(Zt);
    }

    // Turns column k in one plane with those beyond its block, until row k has nothing in those.
    NATIVE_OUTLINE void clear_row(Matrix& Zt, int k) const {
        const int end = ends[k];
        const Matrix room(n, 1, Unset{});
        double square = Zt(k, k) * Zt(k, k), *const row = room.data;
        for (int j = end; j < n; ++j) row[j] = Zt(k, j), square += row[j] * row[j];
        const double size = std::copysign(std::sqrt(square), Zt(k, k)), lead = Zt(k, k) + size;
        const double weight = 1 / (size * lead);
        for (int i = 0; i < n; i += lanes) {
            const Some some(std::min(lanes, n - i));
            const Real own = some.read(&Zt(i, k));
            Real along = lead * own;
            for (int j = end; j < n; ++j) along += row[j] * some.read(&Zt(i, j));
            along *= weight;
            for (int j = end; j < n; ++j)
                some.write(&Zt(i, j), some.read(&Zt(i, j)) - row[j] * along);
            some.write(&Zt(i, k), lead * along - own);
        }
        for (int j = end; j < n; ++j) Zt(k, j) = 0;
    }
};

}  // namespace
}  // namespace polish
