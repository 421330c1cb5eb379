// The instruction set of one path. Its source file defines NATIVE_LANES, includes every library
// header, and only then turns the set on, so that no inline function shared between paths is
// compiled with it.
#pragma once

#define NATIVE_PRAGMA(words) _Pragma(#words)
#ifdef __clang__
#define NATIVE_PUSH(set) \
    NATIVE_PRAGMA(clang attribute push(__attribute__((target(set))), apply_to = function))
#define NATIVE_POP NATIVE_PRAGMA(clang attribute pop)
#else
#define NATIVE_PUSH(set) NATIVE_PRAGMA(GCC push_options) NATIVE_PRAGMA(GCC target(set))
#define NATIVE_POP NATIVE_PRAGMA(GCC pop_options)
#endif

#if NATIVE_LANES == 2  // which the compiler maps to whatever the processor has
#define NATIVE_NAME "generic"
#define NATIVE_BEGIN
#define NATIVE_END
#define NATIVE_RUNS true
#elif defined(NATIVE_ONLY_LANES) && NATIVE_ONLY_LANES != NATIVE_LANES
// A build for one processor leaves this path out.
#elif defined(__x86_64__)
#include <immintrin.h>
#define NATIVE_END NATIVE_POP
#if NATIVE_LANES == 4
#define NATIVE_NAME "avx2"
#define NATIVE_BEGIN NATIVE_PUSH("avx2,fma")
#define NATIVE_RUNS (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#define NATIVE_NAME "avx512"
#define NATIVE_BEGIN NATIVE_PUSH("avx512f,avx512dq,fma")
#define NATIVE_RUNS (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
#endif
#endif
