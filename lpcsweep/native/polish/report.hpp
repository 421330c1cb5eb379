// What is known of a polished point. search/minima.py names the same fields in the same order.
#pragma once

#include <numeric>

#include "steps.hpp"

namespace polish {

struct Report {
    double objective, T, E, S, chi;
    double spread;  // tr M², an invariant that two branches rarely share
    double drift;   // the objective's slope in a uniform c
    double residual, converged, iterations, proved;
    double ideal, on_floor, real_on_floor, zeros, classes, twins, plain;
};

// In an ideal gas M is T/2 times the identity.
inline bool is_ideal(const Problem& problem, const Value& value, double tolerance) {
    double half = problem.fixed_entropy ? value.E / value.M.rows : problem.level / 2;
    Matrix excess = value.M;
    return norm(excess.shift(-half)) < tolerance * value.E;
}

// Two units have too few weights to stay on the bound: they only touch it, which is no phase.
inline bool has_gas_phase(int n) { return n > 2; }

// Whether all weights among some units are equal, so that nothing circulates among them. With
// uncorrelated inputs each unit may flip its sign, and only reciprocal weights must agree in it.
inline bool is_plain(const Matrix& A, const Matrix& C, const int* units, int count, double within) {
    double first = A(units[0], units[1]);
    for (int a = 0; a < count; ++a)
        for (int b = 0; b < a; ++b) {
            int i = units[a], j = units[b];
            double wanted = C(i, j) == 0 ? std::copysign(first, A(i, j)) : first;
            if (std::abs(A(i, j) - wanted) > within || std::abs(A(j, i) - wanted) > within)
                return false;
        }
    return true;
}

// Units that a symmetry exchanges have equal multipliers on their diagonal entries, and so do
// those that a continuous family mixes. Unlike W, the pattern is the same across a family.
inline void count_alike(const Matrix& C, const Frame& frame, const Slope& slope, double doubt,
                        Report& report) {
    const Matrix& y = slope.multipliers;
    Matrix A = frame.matrix();
    std::vector<int> units(frame.n);
    std::iota(units.begin(), units.end(), 0);
    std::sort(units.begin(), units.end(), [&](int a, int b) { return y[a] < y[b]; });
    double share = std::clamp(ALIKE_PER_DOUBT * doubt, LEAST_ALIKE, MOST_ALIKE);
    double largest = std::max(-y[units.front()], y[units.back()]);
    double tolerance = share * largest + ALIKE_NOISE * slope.scale;
    for (int first = 0, end = 1; first < frame.n; first = end++) {
        while (end < frame.n && y[units[end]] - y[units[end - 1]] < tolerance) ++end;
        int count = end - first;
        bool plain = count < 2 || is_plain(A, C, &units[first], count, MOST_ALIKE * frame.length);
        // Nothing can circulate between two units, so unequal weights make them unlike.
        bool unlike = count == 2 && !plain;
        report.classes += 1 + unlike;
        report.twins += count * (count - 1) / 2 - unlike;
        if (count > 2 && plain) report.plain += count;
    }
}

// Bounds that only touch do not count: another member of the same family is clear of them.
inline void count_binding(const Frame& frame, const Slope& slope, Report& report) {
    for (size_t k = 0; k < slope.active.size(); ++k) {
        if (slope.multipliers[k] < BINDING * slope.scale) continue;
        if (slope.active[k].kind == Constraint::ZERO) ++report.zeros;
        if (slope.active[k].kind != Constraint::FLOOR) continue;
        int size = frame.blocks[slope.active[k].index].size;
        report.on_floor += size;
        report.real_on_floor += size == 1;
    }
}

// χ = dE/dT = T dS/dT, from the response of the minimum along its constraints.
template <class Steps>
double susceptibility(const Problem& problem, const Curvature& curvature, const Steps& steps) {
    const Slope& slope = curvature.slope;
    if (!problem.fixed_entropy) {
        Matrix push = curvature.frame.pull(transposed(curvature.value.G));
        slope.normals.project(push);
        return slope.T * dot(push, steps.solve(push));
    }
    Matrix change(int(slope.active.size()), 1);
    change[change.rows - 1] = 1;
    Matrix x = slope.normals.shortest_step(curvature.frame.n, change), push = curvature.times(x);
    double stiffness = dot(x, push);
    slope.normals.project(push);
    return slope.T / (stiffness - dot(push, steps.solve(push)));
}

// `doubt` is the relative length of the Newton step that remains.
inline Report describe(const Problem& problem, const Frame& frame, const Value& value,
                       const Slope& slope, double doubt) {
    Report report{};
    report.objective = value.objective;
    report.T = slope.T, report.E = value.E, report.S = value.S;
    report.spread = dot(value.M, value.M);
    Matrix ones(frame.n, 1);
    std::fill(ones.data.begin(), ones.data.end(), 1.0);
    Matrix common = value.G * column_dots(frame.Q, ones);
    report.drift = dot(common, common) - dot(value.G, value.G);
    report.residual = slope.size / slope.scale;
    report.proved = is_ideal(problem, value, IDEAL);
    report.ideal = report.proved && has_gas_phase(frame.n);
    report.chi = report.ideal ? frame.n / 2.0 : NAN;
    if (!report.ideal) {
        count_binding(frame, slope, report);
        count_alike(problem.C, frame, slope, doubt, report);
    }
    return report;
}

}  // namespace polish
