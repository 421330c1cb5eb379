// The entry points of one path: choose the code for the energy and for N, allocate once, and run.
#pragma once

#include "../energies/choice.hpp"
#include "annealer.hpp"

namespace kernel {
namespace {

template <int N>
class alignas(sizeof(Real)) Judge {
public:
    explicit Judge(const Query& query)
        : query(query),
          n{query.n},
          fallback(n),
          stability(n, query.floor, fallback) {}

    void run() {
        for (std::int64_t first = 0; first < query.count; first += lanes) {
            const int count = int(std::min(std::int64_t{lanes}, query.count - first));
            load(n, query.weights + first * n * n, count, w);
            const Mask stable = stability.among(first_lanes(count), w);
            const Mask unsure = stability.in_lanes(w).unsure;
            for (int lane = 0; lane < count; ++lane) {
                query.stable[first + lane] = stable[lane] != 0;
                query.by_schur[first + lane] = unsure[lane] != 0;
            }
        }
    }

private:
    const Query& query;
    const Size<N> n;
    Fallback<N> fallback;
    Stability<N> stability;
    Matrix<N> w;
};

// The paper's sizes get loops of known length; each one more adds seconds to the build.
template <template <int> class Worker, class Task>
void run_sized(int n, const Task& task) {
    switch (n) {
        case 2: return std::make_unique<Worker<2>>(task)->run();
        case 3: return std::make_unique<Worker<3>>(task)->run();
        case 4: return std::make_unique<Worker<4>>(task)->run();
        case 5: return std::make_unique<Worker<5>>(task)->run();
        case 10: return std::make_unique<Worker<10>>(task)->run();
        default: return std::make_unique<Worker<any_size>>(task)->run();
    }
}

template <class Energy>
struct Anneal {
    template <int N>
    using Worker = Annealer<N, Energy>;

    static void run(const Job& job) {
        if constexpr (Energy::sized) run_sized<Worker>(job.problem.n, job);
        else std::make_unique<Worker<any_size>>(job)->run();
    }
};

void anneal(const Job& job) { energies::with_energy<Anneal>(job.problem.energy->name, job); }
void judge(const Query& query) { run_sized<Judge>(query.n, query); }

}  // namespace
}  // namespace kernel
