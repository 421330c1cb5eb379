// The inputs of the absolute energy, as energies/absolute/energy.py lays them out: Gaussian noise,
// plus a signal that is either silent or `scale` times one of some equally likely points.
#pragma once

namespace energies::absolute {
namespace {

struct Inputs {
    const double *noise, *dnoise_dc;  // a covariance, and its slope
    int count;
    const double* points;  // one after another
    double scale, dlnscale_dc;
    double silent, weight;  // the probability of silence, and of each point

    Inputs(int n, const Given& given)
        : noise(given.array(0, n * n)), dnoise_dc(given.array(1, n * n)),
          count(int(given.arrays.at(2).size / n)), points(given.array(2, std::size_t(count) * n)) {
        const double* numbers = given.array(3, 3);
        scale = numbers[0], dlnscale_dc = numbers[1], silent = numbers[2];
        weight = count ? (1 - silent) / count : 0;
    }
};

}  // namespace
}  // namespace energies::absolute
