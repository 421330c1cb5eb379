// The kernel in 4 lanes of AVX2.
#include "standard.hpp"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#define KERNEL_LANES 4
#include "lanes.hpp"

namespace kernel {
namespace {
inline bool any(Mask mask) { return _mm256_movemask_pd(__m256d(mask)); }
inline Real sqrt(Real x) { return _mm256_sqrt_pd(x); }
}  // namespace
}  // namespace kernel

#include "entry.hpp"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const kernel::Path* kernel::avx2_path() {
    static const Path path{"avx2", lanes, anneal, judge};
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &path : nullptr;
}
#else
const kernel::Path* kernel::avx2_path() { return nullptr; }
#endif
