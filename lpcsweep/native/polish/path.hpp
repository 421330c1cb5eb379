// The polish for one instruction set.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <memory>
#include <numeric>
#include <optional>
#include <type_traits>
#include <utility>

#include "../schur.hpp"
#include "../target.hpp"
#include "job.hpp"
#include "pool.hpp"

#ifdef NATIVE_NAME
NATIVE_BEGIN
#include "polisher.hpp"
NATIVE_END

const polish::Path* polish::NATIVE_PATH() {
    static const Path path{NATIVE_NAME, open};
    return NATIVE_RUNS ? &path : nullptr;
}
#else
const polish::Path* polish::NATIVE_PATH() { return nullptr; }
#endif
