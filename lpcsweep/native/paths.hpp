// Rating paths through all the units. model/paths.py says what a path's ratio is.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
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
    const double *out, *back;
    int count;
};

// Each arm is one step and a shorter arm, so the arms through up to `longest` others are kept.
class Table {
  public:
    Table(int n, const double* W, int longest) : n(n), W(W), places(size_t(n) << n, -1) {
        size_t size = 1, paths = n;
        for (int length = 1; length <= longest; ++length) size += paths *= n - length;
        spare = int(size), size += factorial(longest + 1) + lanes;
        out.reset(new double[size]), back.reset(new double[size]);
        out[0] = back[0] = 0;
        for (int joint = 0; joint < n; ++joint) places[joint] = 0;
    }

    Arms kept(int joint, unsigned others) {
        int& place = places[others * n + joint];
        const int count = factorial(__builtin_popcount(others));
        if (place < 0) place = used, used += count, write(place, joint, others);
        return {&out[place], &back[place], count};
    }

    // These last until the next such call, and fill whole registers by repeating the first.
    Arms passing(int joint, unsigned others) {
        int end = write(spare, joint, others);
        for (; (end - spare) % lanes; ++end) out[end] = out[spare], back[end] = back[spare];
        return {&out[spare], &back[spare], end - spare};
    }

  private:
    int n, used = 1, spare;
    const double* W;
    std::vector<int> places;
    std::unique_ptr<double[]> out, back;

    static int factorial(int k) { return k < 2 ? 1 : k * factorial(k - 1); }

    int write(int place, int joint, unsigned others) {
        for (unsigned left = others; left; left &= left - 1) {
            const int next = __builtin_ctz(left);
            const Arms rest = kept(next, others ^ (1u << next));
            const double there = W[joint * n + next], home = W[next * n + joint];
            for (int k = 0; k < rest.count; ++k) out[place + k] = there + rest.out[k];
            for (int k = 0; k < rest.count; ++k) back[place + k] = home + rest.back[k];
            place += rest.count;
        }
        return place;
    }
};

// A path beats a small ratio only if its head and tail nearly cancel one way. This marks the
// tails' sums in bins as wide as that "nearly", so that most heads are ruled out by one look.
class Sieve {
  public:
    // No sum along any path is larger than `most`.
    Sieve(double most, int bins) : most(most), bins(bins), marks(bins + 4) {}

    void mark(const double* sums, int count, double least) {
        if (++stamp == 0) std::fill(marks.begin(), marks.end(), 0), stamp = 1;
        scale = 1 / (most * std::max(least, 2.0 / bins));
        for (int k = 0; k < count; ++k) marks[bin(sums[k])] = stamp;
    }

    bool may_cancel(double sum) const {
        const int k = bin(-sum);
        return marks[k - 1] == stamp || marks[k] == stamp || marks[k + 1] == stamp;
    }

  private:
    double most, scale = 0;
    int bins;
    std::uint16_t stamp = 0;
    std::vector<std::uint16_t> marks;

    int bin(double sum) const { return 1 + int((sum + most) * scale); }
};

// `least`, or the lower ratio of a head that runs into the joint and a tail that runs out of it.
inline double least_joined(const Arms& heads, const Arms& tails, Sieve (&sieves)[2], double least,
                           double noise) {
    const auto [forward, backward, count] = tails;
    sieves[0].mark(forward, count, least), sieves[1].mark(backward, count, least);
    for (int k = 0; k < heads.count; ++k) {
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

// Then every path has the same sum both ways, and no sum is small by cancelling.
inline bool is_mutual_and_of_one_sign(int n, const double* W) {
    for (int i = 0; i < n; ++i)
        for (int j = 0; j < i; ++j) {
            const double a = W[i * n + j], b = W[j * n + i];
            if (a * W[1] < 0 || std::abs(a - b) > TIE * std::abs(a)) return false;
        }
    return W[1] != 0;
}

// Over all paths through 2 to 12 units. Each is cut at a joint, so that sums serve many paths.
inline double least_of_all(int n, const double* W, double noise) {
    const unsigned all = (1u << n) - 1;
    double least = 1, most = TIE;
    for (int k = 0; k < n * n; ++k) {
        if (!std::isfinite(W[k] * n * 4)) return NAN;
        most = std::max(most, n * std::abs(W[k]));
    }
    if (is_mutual_and_of_one_sign(n, W)) return 1;
    const Sieve blank(most, 1 << std::min(n + 5, 15));
    Sieve sieves[2] = {blank, blank};
    Table table(n, W, (n - 1) / 2);
    for (int joint = 0; joint < n; ++joint)
        for (unsigned before = 0; before < all; ++before) {
            if (before >> joint & 1 || __builtin_popcount(before) != (n - 1) / 2) continue;
            const unsigned after = all ^ before ^ (1u << joint);
            const unsigned half = n % 2 ? before : all ^ after;
            // Reversal swaps the two halves, so only paths with the lowest unit in the first count.
            if (__builtin_ctz(half) > __builtin_ctz(after)) continue;
            const Arms heads = table.kept(joint, before), tails = table.passing(joint, after);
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
