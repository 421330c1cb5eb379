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

// The sums along every path that starts at one unit and visits a set of others, both ways.
struct Arms {
    std::vector<double> out, back;

    void fill(int n, const double* W, int joint, unsigned others) {
        out.clear(), back.clear();
        grow(n, W, joint, others, 0, 0);
        if (out.size() % lanes) grow(n, W, joint, others, 0, 0);  // whole registers, by repeating
    }

  private:
    void grow(int n, const double* W, int last, unsigned others, double there, double home) {
        if (!others) out.push_back(there), back.push_back(home);
        for (unsigned left = others; left; left &= left - 1) {
            const int next = __builtin_ctz(left);
            const double a = there + W[last * n + next], b = home + W[next * n + last];
            if (const unsigned rest = others ^ (1u << next)) grow(n, W, next, rest, a, b);
            else out.push_back(a), back.push_back(b);
        }
    }
};

// A path beats a small ratio only if its head and tail nearly cancel one way. This marks the
// tails' sums in bins as wide as that "nearly", so that most heads are ruled out by one look.
class Sieve {
  public:
    // No sum along any path is larger than `most`.
    Sieve(double most, int bins) : most(most), bins(bins), marks(bins + 4) {}

    void mark(const std::vector<double>& sums, double least) {
        if (++stamp == 0) std::fill(marks.begin(), marks.end(), 0), stamp = 1;
        scale = 1 / (most * std::max(least, 2.0 / bins));
        for (double sum : sums) marks[bin(sum)] = stamp;
    }

    bool may_cancel(double sum) const {
        const int k = bin(-sum);
        return marks[k - 1] == stamp || marks[k] == stamp || marks[k + 1] == stamp;
    }

  private:
    double most, scale = 0;
    int bins;
    std::uint8_t stamp = 0;
    std::vector<std::uint8_t> marks;

    int bin(double sum) const { return 1 + int((sum + most) * scale); }
};

// `least`, or the lower ratio of a head that runs into the joint and a tail that runs out of it.
inline double least_joined(const Arms& heads, const Arms& tails, Sieve (&sieves)[2], double least,
                           double noise) {
    sieves[0].mark(tails.out, least), sieves[1].mark(tails.back, least);
    const double *forward = tails.out.data(), *backward = tails.back.data();
    const int count = int(tails.out.size());
    for (size_t k = 0; k < heads.out.size(); ++k) {
        const double in = heads.back[k], out = heads.out[k], clearly = least - TIE;
        if (!sieves[0].may_cancel(in) && !sieves[1].may_cancel(out)) continue;
        // Few of the rest can win, so each is first tried without division.
        Real margin{};
        for (int t = 0; t < count; t += lanes) {
            const Real a = abs(in + read(forward + t)), b = abs(out + read(backward + t));
            margin = min(margin, min(a, b) - clearly * max(a, b));
        }
        for (int t = 0; any(margin < 0) && t < count; ++t)
            least = std::min(least, ratio(in + forward[t], out + backward[t], noise));
    }
    return least;
}

// Over all paths through 2 to 16 units. Each is cut at a joint, so that sums serve many paths.
inline double least_of_all(int n, const double* W, double noise) {
    const unsigned all = (1u << n) - 1;
    double least = 1, most = TIE;
    for (int k = 0; k < n * n; ++k) {
        if (!std::isfinite(W[k] * n * 4)) return NAN;
        most = std::max(most, n * std::abs(W[k]));
    }
    const Sieve blank(most, 1 << std::min(n + 5, 15));
    Sieve sieves[2] = {blank, blank};
    Arms heads, tails;
    for (int joint = 0; joint < n; ++joint)
        for (unsigned before = 0; before < all; ++before) {
            if (before >> joint & 1 || __builtin_popcount(before) != (n - 1) / 2) continue;
            const unsigned after = all ^ before ^ (1u << joint);
            const unsigned half = n % 2 ? before : all ^ after;
            // Reversal swaps the two halves, so only paths with the lowest unit in the first count.
            if (__builtin_ctz(half) > __builtin_ctz(after)) continue;
            heads.fill(n, W, joint, before), tails.fill(n, W, joint, after);
            least = least_joined(heads, tails, sieves, least, noise);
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
