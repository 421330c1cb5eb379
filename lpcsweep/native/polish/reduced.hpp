// The Hessian along the constraints, in the cheapest coordinates for them.
#pragma once

#include "derivatives.hpp"

namespace polish {
namespace {

class Reduced {
  public:
    // Only its lower triangle is valid. Coordinates across the constraints, where any are left,
    // have the curvature `largest`.
    Matrix H;
    double largest = 0;

    NATIVE_OUTLINE explicit Reduced(const Curvature& curvature)
        : H(curvature.dense()), n(curvature.frame.n) {
        for (int k = 0; k < H.rows; ++k) largest = std::max(largest, std::abs(H(k, k)));
        const Normals& normals = curvature.slope.normals;
        if (!normals.held.empty()) drop(normals.held);
        if (normals.B.rows == 0) return;
        stiffen(normals.gram.divide(whole ? transposed(normals.B) : gather(normals.B)));
    }

    // A step in these coordinates, and back.
    Matrix gather(const Matrix& x) const {
        if (whole) return x;
        Matrix part(int(kept.size()), 1, Unset{});
        for (int k = 0; k < part.rows; ++k) part[k] = x[kept[k]];
        return part;
    }

    Matrix scatter(const Matrix& part) const {
        Matrix x(n, n);
        if (whole) std::memcpy(x.data, part.data, x.bytes());
        else
            for (int k = 0; k < part.rows; ++k) x[kept[k]] = part[k];
        return x;
    }

  private:
    bool whole = true;  // no coordinate was dropped
    int n;
    List<int> kept;

    void drop(const List<Constraint>& held) {
        List<char> gone(H.rows);
        for (const Constraint& entry : held) gone[entry.index] = true;
        kept.reserve(H.rows);
        for (int k = 0; k < H.rows; ++k)
            if (!gone[k]) kept.push_back(k);
        Matrix part(int(kept.size()), int(kept.size()), Unset{});
        for (int j = 0; j < part.cols; ++j)
            for (int i = 0; i < part.rows; ++i) part(i, j) = H(kept[i], kept[j]);
        H = std::move(part), whole = false;
    }

    // (I − UUᵀ) H (I − UUᵀ) + largest UUᵀ = H − U Zᵀ − Z Uᵀ
    void stiffen(const Matrix& U) {
        Matrix Z = H * U;
        add_product(Z, -0.5, U, (transposed(U) * Z).shift(largest));
        add_lower_product(H, -1, U, flip(Z));
        add_lower_product(H, -1, Z, flip(U));
    }
};

}  // namespace
}  // namespace polish
