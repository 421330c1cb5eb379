// What Python hands to the kernel, and the entry points of each instruction set.
#pragma once

#include <cstdint>

#include "../energies/given.hpp"
#include "../wiring.hpp"

namespace kernel {

constexpr int max_units = 64;
constexpr int move_kinds = 3;

struct Problem {
    int n;
    const energies::Given* energy;
    double level;  // T, or S at fixed entropy
    double floor;
    bool fixed_entropy;
    const std::int8_t* rules;  // (n, n), of wiring::Rule
};

struct Schedule {
    double kappa_start, kappa_factor;
    std::int64_t epochs, epoch_trials, greedy_trials;
    double single_share, acceptance;
    double step_start, step_min, step_reset;
    double gain;  // a trial changes ln(step) by gain * (accepted - acceptance)
};

struct Job {
    Problem problem;
    Schedule schedule;
    bool (*interrupted)(void* context);
    void* context;
    std::int64_t restarts;
    const double* starts;        // (restarts, n, n)
    const std::uint64_t* seeds;  // (restarts)
    double* best;                // (restarts, n, n)
    double* last;                // (restarts, n, n)
    double* steps;               // (restarts, move_kinds), as they ended
};

// Stability verdicts on given matrices, by the test that the trials use.
struct Query {
    int n;
    double floor;
    std::int64_t count;
    const double* weights;    // (count, n, n)
    std::uint8_t* stable;     // (count)
    std::uint8_t* by_schur;   // (count)
};

struct Path {
    const char* name;
    int lanes;
    void (*anneal)(const Job&);
    void (*judge)(const Query&);
};

// Each is null where the processor lacks the instructions.
const Path* avx512_path();
const Path* avx2_path();
const Path* generic_path();

}  // namespace kernel
