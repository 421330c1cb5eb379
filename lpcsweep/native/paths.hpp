// Rating paths through all the units. model/paths.py says what a path's ratio is.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#define NATIVE_LANES 2
#include "lanes.hpp"

namespace paths {
using namespace simd;

// Ratios this close differ by rounding alone; symmetric networks are full of them.
constexpr double TIE = 1e-13;

inline double ratio(double forward, double backward, double noise) {
    const double a = std::abs(forward), b = std::abs(backward), larger = std::max(a, b);
    return larger <= noise ? 1 : std::min(a, b) / larger;
}

// The least ratio of any head joined to any tail of the same split. Each array holds the forward
// sums by split and ordering, and then the backward ones. The orderings of a tail come in pairs.
inline double least_joined(int splits, int heads, int tails, const double* head, const double* tail,
                           double noise) {
    double least = 1;
    for (int split = 0; split < splits; ++split) {
        const double *forward = tail + split * tails, *backward = forward + splits * tails;
        for (int k = split * heads; k < (split + 1) * heads; ++k) {
            const double out = head[k], back = head[k + splits * heads];
            // Few heads can win, so each is first tried without division.
            const double clearly = least - TIE;
            Mask wins{};
            for (int t = 0; t < tails; t += lanes) {
                const Real a = abs(out + read(forward + t)), b = abs(back + read(backward + t));
                wins |= min(a, b) < clearly * max(a, b);
            }
            for (int t = 0; any(wins) && t < tails; ++t)
                least = std::min(least, ratio(out + forward[t], back + backward[t], noise));
        }
    }
    return least;
}

// Takes the best of some orders of the positions until none lowers the ratio, and returns that.
inline double descend(int n, const double* W, const std::int32_t* start, int count,
                      const std::int32_t* orders, double noise) {
    std::vector<std::int32_t> path(start, start + n), before(n);
    std::vector<Real> steps(n * n);  // both ways between two positions
    for (double least = INFINITY;;) {
        for (int i = 0; i < n; ++i)
            for (int j = 0; j < n; ++j)
                steps[i * n + j] = Real{W[path[i] * n + path[j]], W[path[j] * n + path[i]]};
        const std::int32_t* best = nullptr;
        for (const std::int32_t* order = orders; order < orders + count * n; order += n) {
            Real sums{};
            for (int k = 1; k < n; ++k) sums += steps[order[k - 1] * n + order[k]];
            const double rated = ratio(sums[0], sums[1], noise);
            if (rated < least) least = rated, best = order;
        }
        if (!best) return least;
        path.swap(before);
        for (int k = 0; k < n; ++k) path[k] = before[best[k]];
    }
}

}  // namespace paths
