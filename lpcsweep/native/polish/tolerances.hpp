// The tolerances of the polish. Gradients are relative to |∂E/∂W|, curvatures to the largest
// one, and lengths to the root-mean-square singular value of I+W.
#pragma once

namespace polish {

// Rounding leaves about a tenth of this in the gradient.
constexpr double STATIONARY = 2e-13;
// A stalled polish still counts as converged under this gradient; F is then good to its square.
constexpr double NEARLY_STATIONARY = 1e-7;
// Under this gradient or step, a step has to lower the gradient, or it only stirs the rounding.
constexpr double LAST_DIGITS = 1e-12;
// Changes in F under this share of its terms are rounding, and cannot judge a step.
constexpr double VALUE_NOISE = 2e-14;
// Up to this condition number of I+W the tolerances here hold as they are. Beyond it, those that
// allow for rounding grow in proportion, as far as WORST_CONDITIONING.
constexpr double SHARP_CONDITIONING = 50;
// Flat directions of a continuous family are damped by this curvature.
constexpr double FLAT = 1e-10;
// The same for conjugate gradients, which cannot resolve a smaller curvature in bounded time.
constexpr double FLAT_ITERATIVE = 1e-8;
// Curvatures span the square of the condition number of I+W. Past this one a saddle looks flat,
// so no point is vouched for as a minimum.
constexpr double WORST_CONDITIONING = 2e4;
// Makes dependent constraints share their multiplier evenly.
constexpr double CONSTRAINT_RIDGE = 1e-13;
// Constraints hold to rounding.
constexpr double FEASIBLE = 4e-15;
// A start this near a bound begins on it: a warm start is off it only by rounding.
constexpr double START_MARGIN = 1e-7;
// Rounding scatters the largest Jordan blocks about this far.
constexpr double STALL_MARGIN = 1e-2;
// Such a block's real parts lie at most so many times as far above the floor as below it.
constexpr double SCATTER_REACH = 3;
// Such a block is detuned by this share of its size at least, and then so many times more each try.
constexpr double LEAST_DETUNING = 1e-5, DETUNING_FACTOR = 2.15;
// LAPACK may scatter it so many times as far as our own Schur form does; so far does no harm.
constexpr double SCATTER_MARGIN = 3, HARMLESS_SCATTER = 5e-10;
// A released block this far above the floor is distinct enough to be swapped past the others.
constexpr double CLEAR_MARGIN = 1e-3;
// A multiplier above this binds. It moves a located kink by about the same share of T.
constexpr double BINDING = 1e-9;
// M is this near to a multiple of I in an ideal gas. It too moves a kink by about the same share.
constexpr double IDEAL = 1e-9;
// Units are alike when their multipliers agree to this many times the remaining Newton step. A
// fixed tolerance would either blur a kink or see a symmetry wherever two multipliers cross.
constexpr double ALIKE_PER_DOUBT = 30;
constexpr double LEAST_ALIKE = 1e-8;
// A broken symmetry splits them as the root of the distance to its kink, so the kink moves by
// at most about the square of this.
constexpr double MOST_ALIKE = 3e-4;
// Beside an ideal gas all multipliers are tiny, and differ by this much through rounding.
constexpr double ALIKE_NOISE = 1e-10;
// Entries of a signature that differ by this share of its diagonal differ by rounding.
constexpr double SAME_ENTRY = 1e-13;
// Powers that grow past this before they fall have lost too many digits to show stability.
constexpr double LARGEST_POWER = 1e3;
// Routh's determinants show it if they exceed this share of their terms.
constexpr double ROUTH_MARGIN = 1e-12;
// After a step that is to gain much, the constraints may be missed by what is worth this share of
// that. The next step makes up for it.
constexpr double LOOSE = 0.02;
// Over this gradient, what the ridge leaves in it does not matter.
constexpr double RIDGE_SHOWS = 1e-5;
// The rest of a descent is taken to gain less than so many times what so many last steps did.
constexpr double PACE_MARGIN = 3;
constexpr int PACE_STEPS = 5;
// Under an energy with a grain, a descent ends once so many steps gain under the first share of
// that, and the gradient is under one grain. A multiplier binds above so many grains.
constexpr double GRAIN_PACE = 2e-4, GRAIN_BINDING = 30;
// Across a step this short the Hessian stays as it was, so its verdict and χ still hold.
constexpr double SAME_HESSIAN = 1e-6;
// A step runs along a curved valley if it is longer than the first, and gains less than the
// second, as a share of E, for each unit of length.
constexpr double SHORTEST_CURVED = 1e-3, VALLEY_SLOPE = 1e-2;
// A step that gains the first share of what its model predicts may grow, and one that gains the
// second needs no correction.
constexpr double GOOD_GAIN = 0.7, FULL_GAIN = 0.9;
// The share of its weights that a start keeps if it is nearly singular.
constexpr double SHRUNK = 0.6;

// Up to this size the descent factors the N²×N² Hessian; above it, it takes conjugate gradients.
constexpr int LARGEST_DENSE = 20;

// The approach pays from the first size on, and off the floor up to the second; there, only while
// no more than so many entries are held for each unit. A start with a longer reach is a cold one.
struct Sizes {
    int least, most_off_floor;
};
constexpr Sizes COLD_APPROACH{5, 64}, WARM_APPROACH{7, LARGEST_DENSE};
constexpr int HELD_PER_UNIT = 8;
constexpr double WARM_REACH = 0.3;
// It takes a cold start that misses the constraints by up to this, in the unit of the weights.
constexpr double LOOSE_START = 0.05;
// Its unit of stretch is the first times the root of how far M is from a gas, within the others.
constexpr double GIVE = 0.45, LEAST_GIVE = 0.02, MOST_GIVE = 0.7;
// Where weights have signs, stretches take them across zero, so that unit is this share as long.
constexpr double SIGNED_GIVE = 0.55;
// Its first step from a cold start is so many times the reach, and a good step grows by the second.
constexpr double COLD_STEP = 1.4, STEP_GROWTH = 1.3;
// Its way back to the constraints may wait for the next step if it is no longer than the first,
// and twice its cost in second order is under the second share of the last step's gain. In the end
// it comes back to within the third, so that the plain return does not climb the valley's walls.
constexpr double LONGEST_RETURN = 0.15, LOOSE_RETURN = 0.1, CLOSE_RETURN = 0.01;
// After a step that met a bound it may be so many times longer: coming back would meet more.
constexpr double PINNED_RETURN = 2;
// From a Newton step this short, the descent needs only about two more.
constexpr double LAST_APPROACH = 1e-4;
// It lets go of a zero that pulls by this share of the gradient that is left.
constexpr double EAGER_RELEASE = 0.5;
// Its steps are damped by this times the gradient, so that they do not wander along a family.
constexpr double CHART_DAMPING = 0.6;
// Its conjugate gradients end once a round gains under the first share of what the mean one did,
// and the square of the residual has fallen as far. Soft directions show late, so the second
// holds for a step whose small gain would end the polish.
constexpr double SETTLED_ROUNDS = 0.35, DECISIVE_ROUNDS = 0.01;
// The rest of it is taken to gain less than so many times what a whole Newton step is to.
constexpr double REST_PER_STEP = 20;

}  // namespace polish
