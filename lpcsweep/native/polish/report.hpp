// What is known of a polished point.
#pragma once

#include "derivatives.hpp"

namespace polish {
namespace {

// Whether M is that of a gas, for an energy under which that proves the minimum.
inline bool is_ideal(const Problem& problem, const Value& value, double tolerance) {
    const Energy& energy = *problem.energy;
    if (!energy.gas_is_optimal) return false;
    double each = problem.fixed_entropy ? value.E / value.M.rows : problem.level / energy.degree;
    Matrix excess = value.M;
    return norm(excess.shift(-each)) < tolerance * value.rounding * value.E;
}

// Two units have too few weights to stay on the bound: they only touch it, which is no phase.
inline bool has_gas_phase(int n) { return n > 2; }

// Whether nothing circulates among some units: each pair has equal weights both ways. Where all
// pairs are correlated and wired alike, so are their weights; with uncorrelated inputs each unit
// may flip its sign, and then only their sizes agree.
inline bool is_undirected(const Problem& problem, const Matrix& A, const int* units, int count,
                          double within) {
    if (count < 2) return true;
    const Matrix& signature = problem.signature;
    const int first = units[0] + units[1] * problem.n;
    bool even = true, equal = true;
    for (int a = 0; a < count; ++a)
        for (int b = 0; b < a; ++b) {
            const int i = units[a], j = units[b], index = i + j * problem.n;
            if (std::abs(A(i, j) - A(j, i)) > within) return false;
            even &= problem.rules[index] == problem.rules[first] &&
                    std::abs(signature[index] - signature[first]) <= SAME_ENTRY * signature(i, i);
            double wanted = signature[index] == 0 ? std::copysign(A[first], A[index]) : A[first];
            equal &= std::abs(A[index] - wanted) <= within;
        }
    return equal || !even;
}

// For each unit, a number that tells how many of its weights, in and out, follow each rule.
inline List<int> wiring_patterns(const Problem& problem) {
    const int n = problem.n;
    List<int> patterns(n);
    if (problem.signs.empty() && int(problem.always.size()) == n) return patterns;
    List<List<int>> counts(n, List<int>(8));
    for (int j = 0; j < n; ++j)
        for (int i = 0; i < n; ++i) {
            const int kind = problem.rules[i + j * n] - wiring::AT_MOST_ZERO;
            ++counts[i][kind], ++counts[j][4 + kind];
        }
    for (int i = 0; i < n; ++i)
        patterns[i] = int(std::find(counts.begin(), counts.end(), counts[i]) - counts.begin());
    return patterns;
}

// Units that a symmetry exchanges have equal multipliers on their diagonal entries, and so do
// those that a continuous family mixes. Unlike W, the pattern is the same across a family.
inline void count_alike(const Problem& problem, const Frame& frame, const Value& value,
                        const Slope& slope, double doubt, Structure& structure) {
    const Matrix& y = slope.multipliers;
    Matrix A = frame.matrix();
    const List<int> wired = wiring_patterns(problem);
    List<int> units(frame.n);
    std::iota(units.begin(), units.end(), 0);
    std::sort(units.begin(), units.end(), [&](int a, int b) {
        return std::pair(wired[a], y[a]) < std::pair(wired[b], y[b]);
    });
    double share = std::clamp(ALIKE_PER_DOUBT * doubt, LEAST_ALIKE, MOST_ALIKE);
    double largest = 0;
    for (int unit : units) largest = std::max(largest, std::abs(y[unit]));
    double tolerance = share * largest + ALIKE_NOISE * slope.scale / std::sqrt(value.rounding);
    // Under a grain, only the units that are held the hardest are told from the others.
    const bool coarse = problem.energy->grain > 0;
    if (coarse) tolerance += ALIKE_PER_DOUBT * slope.size;
    auto same_rules = [&](int k) { return wired[units[k]] == wired[units[k - 1]]; };
    List<char> joined(frame.n + 1);  // whether each is of one kind with the one before it
    for (int k = frame.n - 1, lumps = false; k > 0; --k) {
        joined[k] = same_rules(k) && (lumps || y[units[k]] - y[units[k - 1]] < tolerance);
        lumps = coarse && same_rules(k) && (lumps || !joined[k]);
    }
    for (int first = 0, end = 1; first < frame.n; first = end++) {
        while (joined[end]) ++end;
        int count = end - first;
        bool undirected = is_undirected(problem, A, &units[first], count, MOST_ALIKE * frame.length);
        // Nothing can circulate between two units, so unequal weights make them unlike.
        bool unlike = count == 2 && !undirected;
        structure.classes += 1 + unlike;
        structure.twins += count * (count - 1) / 2 - unlike;
        if (count > 2 && undirected) structure.undirected += count;
    }
}

// Bounds that only touch do not count: another member of the same family is clear of them.
inline bool binds(const Problem& problem, const Value& value, const Slope& slope, size_t k) {
    const double least = std::max(BINDING, GRAIN_BINDING * problem.energy->grain);
    return slope.multipliers[k] >= least * slope.scale / std::sqrt(value.rounding);
}

inline void count_binding(const Problem& problem, const Frame& frame, const Value& value,
                          const Slope& slope, Structure& structure) {
    for (size_t k = 0; k < slope.active.size(); ++k) {
        if (!binds(problem, value, slope, k)) continue;
        if (slope.active[k].kind == Constraint::ZERO) ++structure.zeros;
        if (slope.active[k].kind != Constraint::FLOOR) continue;
        int size = frame.blocks[slope.active[k].index].size;
        structure.on_floor += size;
        structure.real_on_floor += size == 1;
    }
}

// If not, and the floor holds nothing either, I+W may change its scale freely, as in an ideal gas.
inline bool holds_diagonal(const Slope& slope, int n) {
    const double least = std::max(BINDING * slope.scale, ALIKE_PER_DOUBT * slope.size);
    for (int unit = 0; unit < n; ++unit)
        if (std::abs(slope.multipliers[unit]) > least) return true;
    return false;
}

struct Response {
    double chi = NAN, dS_dc = NAN;
};

// χ = dE/dT = T dS/dT and dS/dc, from the response of the minimum along its constraints.
template <class Steps>
Response response(const Problem& problem, const Curvature& curvature, const Steps& steps) {
    const Slope& slope = curvature.slope;
    if (!problem.fixed_entropy) {
        Matrix push = curvature.frame.pull(slope.Gt);
        slope.normals.project(push);
        const Matrix motion = steps.solve(push);
        const Energy& energy = curvature.energy;
        const Matrix pushed = curvature.frame.pull(slope.Gt * energy.dM_dc(curvature));
        return {slope.T * dot(push, motion), -energy.degree * dot(pushed, motion)};
    }
    Matrix change(int(slope.active.size()), 1);
    change[change.rows - 1] = 1;
    Matrix x = slope.normals.shortest_step(curvature.frame.n, change), push = curvature.times(x);
    double stiffness = dot(x, push);
    slope.normals.project(push);
    return {slope.T / (stiffness - dot(push, steps.solve(push)))};
}

// `doubt` is the relative length of the Newton step that remains.
inline Report describe(const Problem& problem, const Frame& frame, const Value& value,
                       const Slope& slope, double doubt) {
    Report report{};
    report.objective = value.objective;
    report.T = slope.T, report.E = value.E, report.S = value.S;
    report.fingerprint = dot(value.M, value.M);
    report.slopes.dF_dc = problem.energy->dE_dc(frame, value);
    report.evidence.rounding = value.rounding;
    report.evidence.grain = problem.energy->grain;
    report.evidence.residual = slope.size / slope.scale;
    report.evidence.proved = is_ideal(problem, value, IDEAL);
    Structure& structure = report.structure;
    structure.ideal = report.evidence.proved && has_gas_phase(frame.n);
    if (!structure.ideal) {
        count_binding(problem, frame, value, slope, structure);
        count_alike(problem, frame, value, slope, doubt, structure);
        structure.confined = problem.energy->gas_is_optimal && has_gas_phase(frame.n) &&
                             !structure.on_floor && !holds_diagonal(slope, frame.n);
    }
    return report;
}

}  // namespace
}  // namespace polish
