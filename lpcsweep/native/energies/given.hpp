// An energy as Python hands it over: its name, and arrays whose meaning only its folder knows.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

namespace energies {

struct Array {
    const double* data;  // row-major, and kept alive by the caller
    std::size_t size;
};

struct Given {
    std::string name;
    std::vector<Array> arrays;

    const double* array(std::size_t index, std::size_t size) const {
        if (index >= arrays.size() || arrays[index].size != size)
            throw std::invalid_argument("the arrays of the " + name + " energy do not fit W");
        return arrays[index].data;
    }
};

}  // namespace energies
