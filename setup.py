"""The two compiled extensions. Everything else is declared in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

NATIVE = Path("lpcsweep/native")


def native_files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in NATIVE.glob(pattern))


# No -march: each kernel source turns on its own instructions, and one is picked at run time.
KERNEL = Extension(
    "lpcsweep._kernel",
    sources=["lpcsweep/_kernel.pyx", *native_files("kernel/*.cpp")],
    depends=native_files("kernel/*.hpp"),
    include_dirs=[NATIVE.as_posix()],
    language="c++",
    extra_compile_args=["-std=c++17", "-O3", "-g0", "-fno-math-errno", "-ffp-contract=fast"],
)

POLISH = Extension(
    "lpcsweep._polish",
    sources=["lpcsweep/_polish.pyx"],
    depends=native_files("polish/*.hpp"),
    include_dirs=[NATIVE.as_posix()],
    language="c++",
    extra_compile_args=["-std=c++17", "-O3", "-g0"],
)

# Cython is not thread-safe, so it runs here, before the two are compiled side by side.
setup(ext_modules=cythonize([KERNEL, POLISH]), options={"build_ext": {"parallel": 2}})
