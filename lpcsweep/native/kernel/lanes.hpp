// Numbers that hold one value for each of several restarts, on GCC's and clang's vector types.
//
// Each path compiles these headers anew with its own KERNEL_LANES; the unnamed namespace keeps
// the copies apart. No lane's value ever depends on another lane.
#pragma once

#define KERNEL_INLINE inline __attribute__((always_inline))
#define KERNEL_OUTLINE __attribute__((noinline))

namespace kernel {
namespace {

constexpr int lanes = KERNEL_LANES;

typedef double Real __attribute__((vector_size(8 * lanes)));
typedef std::uint64_t Bits __attribute__((vector_size(8 * lanes)));
using Mask = decltype(Real{} < Real{});  // all ones or all zeros in each lane

// Defined by each path.
inline bool any(Mask mask);
inline Real sqrt(Real x);

constexpr std::uint64_t sign_bit = 1ull << 63;
constexpr std::uint64_t bits_of_one = 0x3ffull << 52;
constexpr std::uint64_t mantissa_bits = (1ull << 52) - 1;

KERNEL_INLINE Real splat(double x) { return x - Real{}; }
KERNEL_INLINE Real abs(Real x) { return Real(Bits(x) & ~sign_bit); }
KERNEL_INLINE Real min(Real a, Real b) { return a < b ? a : b; }
KERNEL_INLINE Real max(Real a, Real b) { return a > b ? a : b; }

KERNEL_INLINE Real select(Mask mask, Real yes, Real no) {
    return Real((Mask(yes) & mask) | (Mask(no) & ~mask));
}

KERNEL_INLINE Real with_sign_of(Real sign, Real magnitude) {
    return Real(Bits(magnitude) | (Bits(sign) & sign_bit));
}

// For positive, normal x = 2^e m with m in [1/√2, √2): ln x = e ln 2 + 2 artanh((m-1)/(m+1)).
KERNEL_INLINE Real log(Real x) {
    constexpr std::uint64_t bits_of_root_half = 0x3fe6a09e667f3bcd;
    const Bits shifted = Bits(x) + (bits_of_one - bits_of_root_half);
    const Real e = Real((shifted >> 52) | Bits(splat(0x1p52))) - (0x1p52 + 1023);
    const Real m = Real((shifted & mantissa_bits) + bits_of_root_half);
    const Real s = (m - 1) / (m + 1), s2 = s * s, s4 = s2 * s2, s8 = s4 * s4;
    const Real low = (2 + s2 * (2. / 3)) + s4 * (2. / 5 + s2 * (2. / 7));
    const Real high = (2. / 9 + s2 * (2. / 11)) + s4 * (2. / 13 + s2 * (2. / 15) + s4 * (2. / 17));
    return e * 0.6931471805599453 + s * (low + s8 * high);
}

}  // namespace
}  // namespace kernel
