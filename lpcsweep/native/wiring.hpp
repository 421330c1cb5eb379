// What one weight may be. The numbers are those of model/wiring.py.
#pragma once

#include <cstdint>

namespace wiring {

enum Rule : std::int8_t { AT_MOST_ZERO = -1, FREE = 0, AT_LEAST_ZERO = 1, ABSENT = 2 };

// 1 or -1 for a weight that has one sign, and otherwise 0.
constexpr int sign(int rule) { return rule == ABSENT ? 0 : rule; }

}  // namespace wiring
