// Every library header that the kernel uses. A path includes this before it turns on its
// instruction set, so that no inline function shared between paths is compiled with that set.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>

#include "job.hpp"
