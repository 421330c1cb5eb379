// The kernel for one instruction set.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>

#include "../schur.hpp"
#include "../target.hpp"
#include "job.hpp"

#define NATIVE_KERNEL

#ifdef NATIVE_NAME
NATIVE_BEGIN
#include "entry.hpp"
NATIVE_END

const kernel::Path* kernel::NATIVE_PATH() {
    static const Path path{NATIVE_NAME, lanes, anneal, judge};
    return NATIVE_RUNS ? &path : nullptr;
}
#else
const kernel::Path* kernel::NATIVE_PATH() { return nullptr; }
#endif
