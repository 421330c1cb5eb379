// Epochs, step sizes and the best W so far, for one batch of restarts after another.
#pragma once

#include "entropy_moves.hpp"
#include "temperature_moves.hpp"

namespace kernel {
namespace {

constexpr int refresh_trials = 64;   // a few percent of the time, and drift stays near rounding
constexpr double tied_share = 0.25;  // of the trials under wiring rules at fixed S
constexpr double step_max = 1e6;     // only keeps a step whose trials all pass from overflowing

// Asks Python about signals often enough for a person, and too seldom to cost time.
class Watch {
public:
    Watch(const Job& job, std::int64_t work) : job(job), work(work) {}

    bool stopped = false;

    NATIVE_INLINE void count_trial() {
        if ((done += work) >= work_between_looks) look();
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr int work_between_looks = 1 << 15;
    static constexpr std::chrono::milliseconds patience{50};

    const Job& job;
    const std::int64_t work;  // of one trial
    std::int64_t done = 0;
    Clock::time_point asked = Clock::now();

    NATIVE_OUTLINE void look() {
        done = 0;
        if (Clock::now() - asked < patience) return;
        stopped = job.interrupted(job.context);
        asked = Clock::now();
    }
};

template <int N, class Energy>
class alignas(sizeof(Real)) Annealer {
public:
    explicit Annealer(const Job& job)
        : job(job),
          schedule(job.schedule),
          grow(std::exp(schedule.gain * (1 - schedule.acceptance))),
          shrink(std::exp(-schedule.gain * schedule.acceptance)),
          chain(job.problem),
          watch(job, chain.n * chain.n * chain.n + chain.energy.work()) {}

    void run() {
        for (std::int64_t first = 0; first < job.restarts && !watch.stopped; first += lanes) {
            const int count = int(std::min(std::int64_t{lanes}, job.restarts - first));
            begin(first, count);
            if (chain.weights.count) follow_schedule();
            finish(first, count);
        }
    }

private:
    const Job& job;
    const Schedule schedule;
    const double grow, shrink;
    SplitMix order{};
    Real step[move_kinds], least_step[move_kinds];  // the least within this epoch
    Real best_cost;
    Matrix<N> best;
    Chain<N, Energy> chain;
    Watch watch;

    void begin(std::int64_t first, int count) {
        load(chain.n, job.starts + first * chain.n * chain.n, count, best);
        copy(chain.n, best, chain.w);
        copy(chain.n, best, chain.trial_w);
        for (int lane = 0; lane < lanes; ++lane)
            chain.random.seed(lane, job.seeds[first + std::min(lane, count - 1)]);
        chain.live = first_lanes(count);
        order = SplitMix{};
        for (int kind = 0; kind < move_kinds; ++kind)
            step[kind] = least_step[kind] = splat(schedule.step_start);
    }

    void finish(std::int64_t first, int count) {
        store(chain.n, best, count, job.best + first * chain.n * chain.n);
        store(chain.n, chain.w, count, job.last + first * chain.n * chain.n);
        for (int lane = 0; lane < count; ++lane)
            for (int kind = 0; kind < move_kinds; ++kind)
                job.steps[(first + lane) * move_kinds + kind] = step[kind][lane];
    }

    void follow_schedule() {
        double kappa = schedule.kappa_start;
        for (std::int64_t done = 0; done < schedule.epochs && !watch.stopped; ++done) {
            epoch(1 / kappa, schedule.epoch_trials);
            kappa *= schedule.kappa_factor;
        }
        // The finish runs in epochs too, so that a step size at its bound is still reset.
        for (auto left = schedule.greedy_trials; left > 0 && !watch.stopped;
             left -= schedule.epoch_trials)
            epoch(0, std::min(left, schedule.epoch_trials));
    }

    NATIVE_OUTLINE void epoch(double noise, std::int64_t trials) {
        chain.noise = noise;
        copy(chain.n, best, chain.w);
        chain.refresh();
        best_cost = chain.cost;
        for (int kind = 0; kind < move_kinds; ++kind) {
            const Mask at_bound = least_step[kind] <= schedule.step_min;
            step[kind] = select(at_bound, splat(schedule.step_reset), step[kind]);
            least_step[kind] = splat(step_max);
        }
        for (std::int64_t done = 1; done <= trials && !watch.stopped; ++done) {
            const Turn turn(order, chain.weights.count);
            if (job.problem.fixed_entropy) try_at_entropy(turn);
            else try_at_temperature(turn);
            keep_best();
            if (done % refresh_trials == 0) chain.refresh();
            watch.count_trial();
        }
    }

    NATIVE_INLINE void try_at_temperature(const Turn& turn) {
        const auto [i, j] = chain.weights.present[turn.weight];
        if (turn.kind < schedule.single_share) steer(0, move_one(chain, i, j, step[0]));
        else steer(1, move_all(chain, step[1]));
    }

    NATIVE_INLINE void try_at_entropy(const Turn& turn) {
        const auto [i, j] = chain.weights.present[turn.weight];
        const double lines = chain.weights.ruled ? 1 - tied_share : 1;
        const bool row = turn.kind < lines * schedule.single_share;
        if (turn.kind >= lines || chain.weights.in_line[row][row ? i : j] < 2)
            return steer(2, move_tied(chain, i, step[2]));
        steer(!row, move_line(chain, row, row ? i : j, step[!row]));
    }

    NATIVE_INLINE void steer(int kind, Mask accepted) {
        const Real steered = step[kind] * select(accepted, splat(grow), splat(shrink));
        step[kind] = min(max(steered, splat(schedule.step_min)), splat(step_max));
        least_step[kind] = min(least_step[kind], step[kind]);
    }

    NATIVE_INLINE void keep_best() {
        const Mask better = chain.cost < best_cost;
        if (!any(better)) return;
        copy_where(chain.n, better, chain.w, best);
        best_cost = min(chain.cost, best_cost);
    }
};

}  // namespace
}  // namespace kernel
