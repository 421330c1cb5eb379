#define NATIVE_LANES 8
#define NATIVE_PATH avx512_path
#include "path.hpp"
