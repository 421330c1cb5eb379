#define NATIVE_LANES 2
#define NATIVE_PATH generic_path
#include "path.hpp"
