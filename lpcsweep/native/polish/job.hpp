// What Python hands to the polish and gets back, and the entry points of each instruction set.
// Arrays are row-major here.
#pragma once

#include <cstdint>

#include "../energies/given.hpp"
#include "../wiring.hpp"

namespace polish {

struct Job {
    int n;
    const energies::Given* energy;
    const double* signature;   // kept by just the relabellings and sign flips that keep the energy
    const std::int8_t* rules;  // of wiring::Rule
    double level;              // T, or S at fixed entropy
    double floor;
    bool fixed_entropy;
};

// search/minima.py says what these mean.
struct Slopes {
    double chi, dF_dc, dS_dc;
};
struct Structure {
    bool ideal, confined;
    int on_floor, real_on_floor, zeros, classes, twins, undirected;
};
struct Evidence {
    bool converged, proved;
    double residual, rounding, grain;
    int iterations;
};
struct Report {
    double objective, T, E, S, fingerprint;
    Slopes slopes;
    Structure structure;
    Evidence evidence;
};

// A descent that cannot end under `ceiling` may be given up. One that ends under it, but cannot
// end under `bar`, may stop short of its minimum.
struct Aim {
    double ceiling, bar;
};
enum class Outcome { POLISHED, ESTIMATED, GIVEN_UP };

// One problem, and the descent from one start after another.
class Polisher {
  public:
    virtual ~Polisher() = default;
    // False if no valid point is found near W.
    virtual bool begin(const double* W, double reach, int most_steps, Aim aim) = 0;
    // True when finished. It returns in between, so that Python can look at signals.
    virtual bool resume() = 0;
    virtual Outcome outcome() const = 0;
    virtual Report write(double* W) const = 0;
    // In its place, where the descent has stopped short: about where the objective would end.
    virtual double write_estimate(double* W) const = 0;
    // In place of a W that rounding scatters `missing` under the floor, the detuned minimum that
    // costs the least once it is lifted clear. False if none costs less than lifting W does.
    virtual bool write_detuned(double missing, double* W) const = 0;
    // The second derivative along the bounds that bind, over the largest curvature, and the change
    // of W for each of its coordinates, one a row. Returns how many those are: at most N².
    virtual int shape(double* hessian, double* motion) const = 0;
    // E at any W, and its gradient in all N² entries. Unless X is null, also its Hessian times X.
    virtual double differentiate(const double* W, double* gradient, const double* X,
                                 double* product) const = 0;
    // swaps.hpp says what these do.
    virtual int pairs_by_cost(const double* W, const bool* allowed, int* pairs) const = 0;
    virtual void cheapen(const double* W, const bool* allowed, int* order) const = 0;
};

struct Path {
    const char* name;
    Polisher* (*open)(const Job&);
};

// Each is null where the processor lacks the instructions.
const Path* avx512_path();
const Path* avx2_path();
const Path* generic_path();

}  // namespace polish
