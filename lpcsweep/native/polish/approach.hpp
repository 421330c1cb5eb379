// The long way down: trust-region steps in the chart, by conjugate gradients.
//
// It never meets the constraints exactly. What they lack is made up within the next step, and each
// point is judged by the objective that it would have on them. The last digits are left to the
// descent, and so is any point where these steps make no headway.
#pragma once

#include "bend.hpp"
#include "steps.hpp"

namespace polish {
namespace {

class Approach {
  public:
    Outcome outcome = Outcome::POLISHED;
    double estimate = NAN;  // the objective at the end of the last step that was planned
    int iterations = 0;

    Approach(const Problem& problem, const Point& start, double reach, Aim aim)
        : problem(problem), aim(aim), longest(reach * std::sqrt(problem.n) / 2),
          radius(std::min((reach > WARM_REACH ? COLD_STEP : 1) * reach, longest)) {
        const Value& value = values[0].emplace(problem, start.frame);
        sites[0].emplace(problem, Point(start), Matrix(value.G), give_at(value));
    }

    const Point& point() const { return sites[present]->point; }

    // One accepted step. False once there is none to take.
    NATIVE_OUTLINE bool advance() {
        Site& site = *sites[present];
        const Value& value = *values[present];
        if (!site.valid || iterations > MOST_STEPS || may_merge(site.point.frame)) return false;
        const Matrix whole = slope(site, value);
        Matrix gradient = whole, multipliers = site.project(gradient);
        while (release(site, multipliers, norm(gradient))) {
            if (!site.gram.factor(site.squares)) return false;
            multipliers = site.project(gradient = whole);
        }
        Bend bend(problem, site, value, multipliers);
        Matrix image = bend.times(site.back);
        const double curved = dot(image, site.back) / 2;
        const double objective = value.objective + dot(whole, site.back) + curved;
        site.project(image), gradient.add(1, image);
        for (int tries = 0; tries < MOST_TRIES; ++tries) {
            const Step step = conjugate_gradients(site, bend, gradient, objective);
            const double size = norm(step.x);
            estimate = objective - step.gain;
            if (step.whole) outcome = verdict(objective, step.gain);
            if (outcome != Outcome::POLISHED || is_last(value, step)) return false;
            ++iterations;
            int pinned = 0;
            const double gain = objective - land(step.x, slack(value, step.gain), pinned);
            if (!(gain > 0)) {
                radius = size / 3;
                // No shorter step can help if the fault lies with the way back.
                if (const double back = norm(site.back); back > radius) return tighten(back / 10);
                continue;
            }
            // A step that met a new bound says nothing of the quadratic model.
            if (gain < step.gain / 4 && !pinned) radius = size / 2;
            if (gain > GOOD_GAIN * step.gain)
                radius = std::clamp(STEP_GROWTH * size, radius, longest);
            present = !present;
            return true;
        }
        return false;
    }

    // Comes back until the rest of the way is shorter than `enough`. False if that fails.
    bool tighten(double enough) {
        if (!sites[present]->valid || norm(sites[present]->back) < enough) return true;
        int pinned = 0;
        ++iterations;
        if (std::isnan(land(Matrix(problem.n, problem.n), enough, pinned))) return false;
        present = !present;
        return true;
    }

  private:
    static constexpr int MOST_STEPS = 150, MOST_TRIES = 6, MOST_RETURNS = 8, MOST_PRODUCTS = 60;
    const Problem& problem;
    Aim aim;
    double longest, radius;
    std::optional<Site> sites[2];  // the present one, and the next beside it
    std::optional<Value> values[2];
    bool present = false;

    // At fixed entropy, that of a gas with this E.
    double temperature(const Value& value) const {
        return problem.fixed_entropy ? problem.energy->degree * value.E / problem.n : problem.level;
    }

    // Turns bend F by about how far M is from that of a gas. This unit makes stretches as soft.
    double give_at(const Value& value) const {
        Matrix misfit = value.M;
        misfit.scale(problem.energy->degree / temperature(value)).shift(-1);
        const double far = norm(misfit) / std::sqrt(problem.n);
        const double unit = problem.signs.empty() ? GIVE : SIGNED_GIVE * GIVE;
        return std::clamp(unit * std::sqrt(far), LEAST_GIVE, MOST_GIVE);
    }

    // How long a way back may wait, after a step with this gain. A stretch curves F by 4 T give².
    double slack(const Value& value, double gain) const {
        const double share = LOOSE_RETURN * gain / temperature(value);
        return std::min(LONGEST_RETURN, std::sqrt(share) / (2 * give_at(value)));
    }

    Matrix slope(const Site& site, const Value& value) const {
        const double T = problem.fixed_entropy ? 0 : problem.level;
        return site.pull(Matrix(value.M).scale(-problem.energy->degree).shift(T));
    }

    // Only the descent can make a pair of two real eigenvalues on the floor.
    static bool may_merge(const Frame& frame) {
        int reals = 0;
        for (const Block& block : frame.blocks) reals += block.pinned && block.size == 1;
        return reals > 1;
    }

    // Whether the caller would know enough, if a whole Newton step from here gained so much.
    Outcome verdict(double objective, double gain) const {
        const double lowest = objective - REST_PER_STEP * gain;
        if (lowest > aim.ceiling) return Outcome::GIVEN_UP;
        return lowest > aim.bar && objective < aim.ceiling ? Outcome::ESTIMATED : Outcome::POLISHED;
    }

    bool is_last(const Value& value, const Step& step) const {
        const double grain = GRAIN_PACE * problem.energy->grain * value.E / PACE_STEPS;
        return !(step.gain > std::max(10 * value.noise, grain)) ||
               (step.whole && norm(step.x) < LAST_APPROACH && estimate < aim.bar);
    }

    // Lets go of the bounds that pull the point back by more than the gradient that is `left` can
    // explain. As in the descent, the pairs of a Jordan block leave the floor one at a time.
    static bool release(Site& site, const Matrix& multipliers, double left) {
        bool zeros = false;
        int block = -1;
        for (int k = 0; k < site.count; ++k) {
            if (multipliers[k] >= 0) continue;
            const Constraint::Kind kind = site.active[k].kind;
            const double pull = -multipliers[k] * std::sqrt(site.squares(k, k));
            if (kind == Constraint::FLOOR && pull > left) block = k;
            if (kind == Constraint::ZERO && pull > EAGER_RELEASE * left)
                site.release(k), zeros = true;
        }
        if (zeros || block < 0 || site.point.frame.has_released()) return zeros;
        site.release(block);
        return true;
    }

    // Steihaug's method. It ends once further rounds add little to the gain.
    NATIVE_OUTLINE Step conjugate_gradients(const Site& site, Bend& bend, Matrix residual,
                                            double objective) const {
        Matrix y(problem.n, problem.n), direction = residual.scale(-1);
        double square = dot(residual, residual), gain = 0;
        const double first = square, damping = CHART_DAMPING * std::sqrt(square);
        for (int round = 1; square > 0; ++round) {
            Matrix image = bend.times(direction);
            const double curve = dot(direction, image.add(damping, direction));
            const double most = share_to_edge(y, direction, radius);
            const bool inside = curve * most > square;
            const double share = inside ? square / curve : most;
            const double gained = share * (square - share * curve / 2);
            y.add(share, direction), gain += gained;
            if (!inside || round == MOST_PRODUCTS) return {y, gain, false, false};
            site.project(residual.add(-share, image));
            const double before = std::exchange(square, dot(residual, residual));
            const bool decisive = verdict(objective, gain) != Outcome::POLISHED;
            const double little = decisive ? DECISIVE_ROUNDS : SETTLED_ROUNDS;
            if (round * gained < little * gain && square < little * first) break;
            direction.scale(square / before).add(1, residual);
        }
        return {y, gain, false, true};
    }

    // Takes the step, pins the bounds that it crosses, and comes back to within `enough` of the
    // constraints. That is the next site. Returns the objective that it would have on them, or NaN.
    NATIVE_OUTLINE double land(const Matrix& y, double enough, int& pinned) {
        const Site& from = *sites[present];
        Point point = from.point;
        Frame& frame = point.frame;
        Matrix G = from.G;
        double S = from.chart.move(frame, G, Matrix(y).add(1, from.back));
        if (!std::isfinite(S)) return NAN;
        if (frame.has_released()) frame.tidy(problem.floor), invert(G = frame.R);
        const double give = give_at(*values[present]);
        const bool loose = norm(y) > 0;  // with no step, the way back is all that is asked for
        double before = 2 * norm(y) + norm(from.back);
        for (int round = 0; round < MOST_RETURNS && std::isfinite(S); ++round) {
            int met = frame.pin_below(problem.floor);
            if (met < 0) break;
            if (met) invert(G = frame.R);
            met += pin_weights_below(problem, point, 0), pinned += met;
            const Site& site =
                sites[!present].emplace(problem, std::move(point), std::move(G), give);
            const double size = norm(site.back);
            if (site.valid && size < (pinned && loose ? PINNED_RETURN : 1) * enough) {
                const Value& found = values[!present].emplace(problem, site.point.frame, site.G, S);
                return found.objective + dot(slope(site, found), site.back);
            }
            if (!(site.valid && size < (met ? 1 : before))) break;
            before = size, point = site.point, G = site.G;
            S = site.chart.move(frame, G, site.back);
        }
        return NAN;
    }
};

}  // namespace
}  // namespace polish
