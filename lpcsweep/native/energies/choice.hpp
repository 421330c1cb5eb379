// The one place that knows every energy. Each folder defines its own twice: for the kernel,
// as kernel/chain.hpp asks, and for the polish, as polish/energy.hpp does.
#pragma once

#ifdef NATIVE_KERNEL
#include "absolute/kernel.hpp"
#include "squared/kernel.hpp"
#else
#include "absolute/polish.hpp"
#include "squared/polish.hpp"
#endif

namespace energies {
namespace {

// Calls Use<Energy>::run(task), with the energy of that name.
template <template <class> class Use, class Task>
auto with_energy(const std::string& name, const Task& task) {
    if (name == "squared") return Use<squared::Squared>::run(task);
    if (name == "absolute") return Use<absolute::Absolute>::run(task);
    throw std::invalid_argument("no energy named " + name + " is compiled");
}

}  // namespace
}  // namespace energies
