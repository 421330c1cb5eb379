// The kernel in 8 lanes of AVX-512.
#include "standard.hpp"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,fma")
#endif

#define KERNEL_LANES 8
#include "lanes.hpp"

namespace kernel {
namespace {
inline bool any(Mask mask) { return _mm512_movepi64_mask(__m512i(mask)); }
inline Real sqrt(Real x) { return _mm512_maskz_sqrt_pd(0xff, x); }
}  // namespace
}  // namespace kernel

#include "entry.hpp"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const kernel::Path* kernel::avx512_path() {
    static const Path path{"avx512", lanes, anneal, judge};
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? &path : nullptr;
}
#else
const kernel::Path* kernel::avx512_path() { return nullptr; }
#endif
