// The two functions of the normal distribution that ⟨|x|⟩ is made of, in vector lanes.
//
// Both are good to about 5e-16 of their largest value. The polynomials were fitted in 50 digits:
// that of 2^r at Chebyshev's nodes, and the ratio by reweighted least squares on the error of erf.
#pragma once

#include "../../lanes.hpp"

namespace energies::absolute {
using namespace simd;
namespace {

constexpr double KAPPA = 0.7978845608028654;  // √(2/π), the mean of |z|
constexpr double FARTHEST = 12;               // from here on the bell is under 1e-31

// exp(−z²/2) = 2^whole 2^r, with |r| ≤ 1/2.
NATIVE_INLINE Real bell(Real z) {
    constexpr double ROUNDER = 0x1.8p52;  // a sum with it has the whole number in its last bits
    const Real power = min(z * z, splat(FARTHEST * FARTHEST)) * -0.7213475204444817;
    const Real rounded = power + ROUNDER, r = power - (rounded - ROUNDER), r2 = r * r;
    // The even and the odd terms go side by side, which halves the wait for each sum.
    Real even = 7.070977866508138e-09 * r2 + 1.3215451633221434e-06;
    Real odd = 1.0205905413765595e-07 * r2 + 1.5252672924850737e-05;
    even = even * r2 + 0.00015403530424776529, odd = odd * r2 + 0.0013333558200794592;
    even = even * r2 + 0.009618129107618665, odd = odd * r2 + 0.05550410866465167;
    even = even * r2 + 0.24022650695910075, odd = odd * r2 + 0.6931471805599462;
    return Real(Bits((even * r + odd) * r + 1) + (Bits(rounded) << 52));
}

// erf(z/√2), the mean sign of z plus a standard normal, from `height` = bell(z).
NATIVE_INLINE Real mean_sign(Real z, Real height) {
    const Real x = min(abs(z), splat(FARTHEST));
    Real above = 0.00015979851538303302 * x + 0.0031754431735960473;
    Real below = (0.00020027402642918207 * x + 0.003979981261351748) * x + 0.036430369207323565;
    above = above * x + 0.028909918538351197, below = below * x + 0.19686417999272576;
    above = above * x + 0.15386636321361002, below = below * x + 0.6729465875824624;
    above = above * x + 0.5086656207860085, below = below * x + 1.4465453442840481;
    above = above * x + 1.0042304244169502, below = below * x + 1.8021149852198226;
    return with_sign_of(z, 1 - height * ((above * x + 1) / (below * x + 1)));
}

}  // namespace
}  // namespace energies::absolute
