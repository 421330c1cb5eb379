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
        Matrix U = normals.gram.divide(form == WHOLE ? transposed(normals.B) : gather(normals.B));
        if (form == WHOLE && U.cols > CROWDED * U.rows) span_the_rest(U);
        else stiffen(U);
    }

    // A step in these coordinates, and back.
    Matrix gather(const Matrix& x) const {
        if (form != SOME) return form == WHOLE ? x : column_dots(basis, x);
        Matrix part(int(kept.size()), 1, Unset{});
        for (int k = 0; k < part.rows; ++k) part[k] = x[kept[k]];
        return part;
    }

    Matrix scatter(const Matrix& part) const {
        Matrix x(n, n);
        if (form == WHOLE) std::memcpy(x.data, part.data, x.bytes());
        else if (form == SPANNED) add_product(x, 1, basis, part);
        else
            for (int k = 0; k < part.rows; ++k) x[kept[k]] = part[k];
        return x;
    }

  private:
    enum { WHOLE, SOME, SPANNED } form = WHOLE;
    int n;
    List<int> kept;
    Matrix basis;

    void drop(const List<Constraint>& held) {
        List<char> gone(H.rows);
        for (const Constraint& entry : held) gone[entry.index] = true;
        kept.reserve(H.rows);
        for (int k = 0; k < H.rows; ++k)
            if (!gone[k]) kept.push_back(k);
        Matrix part(int(kept.size()), int(kept.size()), Unset{});
        for (int j = 0; j < part.cols; ++j)
            for (int i = 0; i < part.rows; ++i) part(i, j) = H(kept[i], kept[j]);
        H = std::move(part), form = SOME;
    }

    // (I − UUᵀ) H (I − UUᵀ) + largest UUᵀ = H − U Zᵀ − Z Uᵀ
    void stiffen(const Matrix& U) {
        Matrix Z = H * U;
        add_product(Z, -0.5, U, (transposed(U) * Z).shift(largest));
        add_lower_product(H, -1, U, flip(Z));
        add_lower_product(H, -1, Z, flip(U));
    }

    // The pivoted Cholesky factor of the projector I − UUᵀ has orthonormal columns.
    void span_the_rest(const Matrix& U) {
        const int size = U.rows;
        Matrix projector = product(-1, U, flip(U)), left(size, 1, Unset{});
        projector.shift(1);
        for (int i = 0; i < size; ++i) left[i] = projector(i, i);
        basis = Matrix(size, size, Unset{});
        int count = 0;
        for (; count < size; ++count) {
            const int pivot = int(std::max_element(left.data, left.data + size) - left.data);
            if (!(left[pivot] > 0.5 / size)) break;
            const double factor = 1 / std::sqrt(left[pivot]);
            double* column = basis.column(count);
            set_scaled(column, factor, projector.column(pivot), size);
            const double* row = basis.data + pivot;
            Product{column, basis.data, row, size, size, size, 1, count, -factor, true}
                .run(size, 1);
            for (int i = 0; i < size; ++i) left[i] -= column[i] * column[i];
        }
        Matrix part(size, count, Unset{});
        std::memcpy(part.data, basis.data, part.bytes());
        basis = std::move(part);
        const Matrix image = H * basis;
        H = Matrix(count, count, Unset{}), form = SPANNED;
        multiply(H, 1, transposed(basis), image, false, true);
    }
};

}  // namespace
}  // namespace polish
