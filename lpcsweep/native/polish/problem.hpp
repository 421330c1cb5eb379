// The problem, a point of it, and the constraints that are active there.
#pragma once

#include "energy.hpp"

namespace polish {
namespace {

struct Constraint {
    enum Kind { DIAGONAL, ABSENT, ZERO, FLOOR, ENTROPY } kind;
    int index;     // a flat index into I+W, or a block
    int sign = 1;  // of the weight that a ZERO holds back
};

struct Problem {
    int n;
    const Energy* energy;
    Matrix signature;
    double level;  // T, or S when fixed_entropy
    bool fixed_entropy;
    double floor;
    List<int> rules;          // by flat index
    List<Constraint> always;  // the diagonal and the absent weights
    List<Constraint> signs;   // one for each weight that has a sign

    Problem(const Job& job, const Energy* energy)
        : n(job.n), energy(energy), signature(from_rows(n, job.signature)), level(job.level),
          fixed_entropy(job.fixed_entropy), floor(job.floor), rules(n * n) {
        always.reserve(n), signs.reserve(n * n);
        for (int i = 0; i < n; ++i) always.push_back({Constraint::DIAGONAL, i * (n + 1)});
        for (int j = 0; j < n; ++j)
            for (int i = 0; i < n; ++i) {
                int index = i + j * n, rule = rules[index] = job.rules[i * n + j];
                if (rule == wiring::ABSENT && i != j) always.push_back({Constraint::ABSENT, index});
                if (wiring::sign(rule)) signs.push_back({Constraint::ZERO, index, rule});
            }
    }
};

struct Point {
    Frame frame;
    List<int> zeros;  // flat indices of the weights of one sign that are held at zero
    Matrix missed;    // what each active constraint lacks; empty if that is only rounding
};

// Those on entries come first, and the entropy last.
inline List<Constraint> active_constraints(const Problem& problem, const Point& point) {
    const Frame& frame = point.frame;
    List<Constraint> active;
    active.reserve(problem.always.size() + point.zeros.size() + frame.blocks.size() + 1);
    active.assign(problem.always.begin(), problem.always.end());
    for (int index : point.zeros) active.push_back({Constraint::ZERO, index, problem.rules[index]});
    for (size_t b = 0; b < frame.blocks.size(); ++b)
        if (frame.blocks[b].pinned) active.push_back({Constraint::FLOOR, int(b)});
    if (problem.fixed_entropy) active.push_back({Constraint::ENTROPY, 0});
    return active;
}

}  // namespace
}  // namespace polish
