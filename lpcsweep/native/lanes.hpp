// Several numbers in one register, on GCC's and clang's vector types.
//
// Each path compiles these headers anew with its own NATIVE_LANES; the unnamed namespace keeps
// the copies apart.
#pragma once

#define NATIVE_INLINE inline __attribute__((always_inline))
#define NATIVE_OUTLINE __attribute__((noinline))

namespace simd {
namespace {

constexpr int lanes = NATIVE_LANES;

typedef double Real __attribute__((vector_size(8 * lanes)));
typedef std::uint64_t Bits __attribute__((vector_size(8 * lanes)));
using Mask = decltype(Real{} < Real{});  // all ones or all zeros in each lane

// `Some` reads and writes only the first so many lanes; the others read as zero.
#if NATIVE_LANES == 8
NATIVE_INLINE bool any(Mask mask) { return _mm512_movepi64_mask(__m512i(mask)); }
NATIVE_INLINE Real sqrt(Real x) { return _mm512_maskz_sqrt_pd(0xff, x); }
struct Some {
    __mmask8 mask;
    NATIVE_INLINE explicit Some(int count) : mask((1u << count) - 1) {}
    NATIVE_INLINE Real read(const double* from) const { return _mm512_maskz_loadu_pd(mask, from); }
    NATIVE_INLINE void write(double* to, Real x) const { _mm512_mask_storeu_pd(to, mask, x); }
};
#elif NATIVE_LANES == 4
NATIVE_INLINE bool any(Mask mask) { return _mm256_movemask_pd(__m256d(mask)); }
NATIVE_INLINE Real sqrt(Real x) { return _mm256_sqrt_pd(x); }
struct Some {
    __m256i mask;
    int count;  // at least one
    NATIVE_INLINE explicit Some(int count)
        : mask(__m256i(Mask{0, 1, 2, 3} < count)), count(count) {}
    NATIVE_INLINE Real read(const double* from) const { return _mm256_maskload_pd(from, mask); }
    // In pieces, since a masked store is slow on AMD's processors.
    NATIVE_INLINE void write(double* to, Real x) const {
        if (count >= 4) return _mm256_storeu_pd(to, x);
        if (count == 1) to[0] = x[0];
        else _mm_storeu_pd(to, _mm256_castpd256_pd128(x));
        if (count == 3) to[2] = x[2];
    }
};
#else
NATIVE_INLINE bool any(Mask mask) { return mask[0] | mask[1]; }
NATIVE_INLINE Real sqrt(Real x) { return Real{std::sqrt(x[0]), std::sqrt(x[1])}; }
struct Some {
    int count;  // at least one
    NATIVE_INLINE explicit Some(int count) : count(count) {}
    NATIVE_INLINE Real read(const double* from) const {
        return Real{from[0], count > 1 ? from[1] : 0};
    }
    NATIVE_INLINE void write(double* to, Real x) const {
        to[0] = x[0];
        if (count > 1) to[1] = x[1];
    }
};
#endif

typedef double Unaligned __attribute__((vector_size(8 * lanes), aligned(8)));
NATIVE_INLINE Real read(const double* from) { return *reinterpret_cast<const Unaligned*>(from); }
NATIVE_INLINE void write(double* to, Real x) { *reinterpret_cast<Unaligned*>(to) = x; }

#if NATIVE_LANES == 2
NATIVE_INLINE double lane_sum(Real x) { return x[0] + x[1]; }

// to[k] += factor times the sum of the lanes of the k-th number.
NATIVE_INLINE void add_lane_sums(double* to, double factor, Real a, Real b, Real c, Real d) {
    to[0] += factor * lane_sum(a), to[1] += factor * lane_sum(b);
    to[2] += factor * lane_sum(c), to[3] += factor * lane_sum(d);
}

// A square of so many rows, whose columns lie `apart` where they are read, and `across` after.
constexpr int TILE = 2;
NATIVE_INLINE void transpose_tile(double* to, int across, const double* from, int apart) {
    write(to, Real{from[0], from[apart]}), write(to + across, Real{from[1], from[apart + 1]});
}
#else
#if NATIVE_LANES == 8
NATIVE_INLINE __m256d folded(Real x) {
    return _mm512_maskz_extractf64x4_pd(0xf, x, 0) + _mm512_maskz_extractf64x4_pd(0xf, x, 1);
}
#else
NATIVE_INLINE __m256d folded(Real x) { return x; }
#endif

NATIVE_INLINE double lane_sum(Real x) {
    const __m256d four = folded(x);
    const __m128d two = _mm256_castpd256_pd128(four) + _mm256_extractf128_pd(four, 1);
    return two[0] + two[1];
}

NATIVE_INLINE void add_lane_sums(double* to, double factor, Real a, Real b, Real c, Real d) {
    const __m256d left = _mm256_hadd_pd(folded(a), folded(b));
    const __m256d right = _mm256_hadd_pd(folded(c), folded(d));
    const __m256d crossed = _mm256_permute2f128_pd(left, right, 0x21);
    const __m256d sums = crossed + _mm256_blend_pd(left, right, 12);
    _mm256_storeu_pd(to, _mm256_loadu_pd(to) + factor * sums);
}

NATIVE_INLINE __m256d two_pairs(const double* low, const double* high) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}

constexpr int TILE = 4;
NATIVE_INLINE void transpose_tile(double* to, int across, const double* from, int apart) {
    for (int half = 0; half < 2; ++half, from += 2, to += 2 * across) {
        const __m256d even = two_pairs(from, from + 2 * apart);
        const __m256d odd = two_pairs(from + apart, from + 3 * apart);
        _mm256_storeu_pd(to, _mm256_unpacklo_pd(even, odd));
        _mm256_storeu_pd(to + across, _mm256_unpackhi_pd(even, odd));
    }
}
#endif

constexpr std::uint64_t sign_bit = 1ull << 63;
constexpr std::uint64_t bits_of_one = 0x3ffull << 52;
constexpr std::uint64_t mantissa_bits = (1ull << 52) - 1;

NATIVE_INLINE Real splat(double x) { return x - Real{}; }
NATIVE_INLINE Real abs(Real x) { return Real(Bits(x) & ~sign_bit); }
NATIVE_INLINE Real min(Real a, Real b) { return a < b ? a : b; }
NATIVE_INLINE Real max(Real a, Real b) { return a > b ? a : b; }

NATIVE_INLINE Real select(Mask mask, Real yes, Real no) {
    return Real((Mask(yes) & mask) | (Mask(no) & ~mask));
}

NATIVE_INLINE Real with_sign_of(Real sign, Real magnitude) {
    return Real(Bits(magnitude) | (Bits(sign) & sign_bit));
}

// For positive, normal x = 2^e m with m in [1/√2, √2): ln x = e ln 2 + 2 artanh((m-1)/(m+1)).
NATIVE_INLINE Real log(Real x) {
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
}  // namespace simd
