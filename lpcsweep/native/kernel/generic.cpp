// The kernel in 2 lanes, which the compiler maps to whatever the processor has.
#include "standard.hpp"

#define KERNEL_LANES 2
#include "lanes.hpp"

namespace kernel {
namespace {
inline bool any(Mask mask) { return mask[0] | mask[1]; }
inline Real sqrt(Real x) { return Real{std::sqrt(x[0]), std::sqrt(x[1])}; }
}  // namespace
}  // namespace kernel

#include "entry.hpp"

const kernel::Path* kernel::generic_path() {
    static const Path path{"generic", lanes, anneal, judge};
    return &path;
}
