// The weights that exist, and the sign that each must keep.
#pragma once

#include "matrix.hpp"

namespace kernel {
namespace {

template <int N>
struct Weights {
    struct Place {
        std::uint8_t i, j;
    };

    std::int8_t rule[capacity<N>][capacity<N>];
    Place present[capacity<N> * capacity<N>];
    int count = 0;
    int in_line[2][capacity<N>] = {};  // how many are present in each column, and in each row
    bool ruled = false;                // some weight is not free

    explicit Weights(const Problem& problem) {
        for (int i = 0; i < problem.n; ++i)
            for (int j = 0; j < problem.n; ++j) {
                rule[i][j] = problem.rules[i * problem.n + j];
                ruled |= i != j && rule[i][j] != wiring::FREE;
                if (rule[i][j] == wiring::ABSENT) continue;
                present[count++] = {std::uint8_t(i), std::uint8_t(j)};
                ++in_line[false][j], ++in_line[true][i];
            }
    }
};

}  // namespace
}  // namespace kernel
