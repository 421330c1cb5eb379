#define NATIVE_LANES 4
#define NATIVE_PATH avx2_path
#include "path.hpp"
