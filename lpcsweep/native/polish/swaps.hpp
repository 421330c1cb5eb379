// What it costs when units trade places. A walk asks before most of its moves.
#pragma once

#include "energy.hpp"

namespace polish {
namespace {

// Of the pairs i < j that are `allowed`, as i N + j, the cheapest first. Returns their number.
NATIVE_OUTLINE int pairs_by_cost(const Energy& energy, Matrix A, const bool* allowed, int* pairs) {
    const int n = A.rows;
    invert(A);
    const Matrix costs = energy.swap_costs(A);
    int count = 0;
    for (int i = 0; i < n; ++i)
        for (int pair = i * n + i + 1; pair < (i + 1) * n; ++pair) {
            if (!allowed[pair]) continue;
            int place = count++;
            for (; place && costs[pairs[place - 1]] > costs[pair]; --place)
                pairs[place] = pairs[place - 1];
            pairs[place] = pair;
        }
    return count;
}

// Changes an order of the units by the best allowed swap, for as long as that lowers E.
NATIVE_OUTLINE void cheapen(const Energy& energy, Matrix A, const bool* allowed, int* order) {
    const int n = A.rows;
    invert(A);
    for (int round = 0; round < n * n; ++round) {
        Matrix G(n, n, Unset{});
        for (int j = 0; j < n; ++j)
            for (int i = 0; i < n; ++i) G(i, j) = A(order[i], order[j]);
        const Matrix costs = energy.swap_costs(G);
        int best = 0;  // a unit with itself, at no cost
        for (int pair = 0; pair < n * n; ++pair)
            if (allowed[pair] && costs[pair] < costs[best]) best = pair;
        if (best == 0) return;
        std::swap(order[best / n], order[best % n]);
    }
}

}  // namespace
}  // namespace polish
