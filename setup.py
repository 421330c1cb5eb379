"""The compiled extensions. Everything else is declared in pyproject.toml."""

import os
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Semaphore

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

NATIVE = Path("lpcsweep/native")
FLAGS = ("-std=c++17", "-O3", "-g0", "-fno-math-errno", "-ffp-contract=fast")
# Its loops are too short to gain from the compiler's vectors, or to bear Python's -fwrapv.
POLISH_FLAGS = ("-fno-tree-vectorize", "-fno-wrapv")
# A build for one processor spends little on the wrappers, and on the path kept for lesser ones.
HASTY = ("generic", "_kernel", "_polish", "_records")
MOST_JOBS = 4  # each compiler takes about half a gigabyte
OLDEST_MACOS = (10, 14)  # the first whose C++ library has over-aligned `new`


def lanes_here() -> int | None:
    """Those of this processor's widest path, if LPCSWEEP_BUILD=native asks for no other."""
    if os.environ.get("LPCSWEEP_BUILD") != "native":
        return None
    compiler = shlex.split(os.environ.get("CXX") or sysconfig.get_config_var("CXX") or "c++")
    probe = [*compiler, "-march=native", "-dM", "-E", "-x", "c++", os.devnull]
    try:
        macros = set(subprocess.run(probe, capture_output=True, text=True).stdout.split())
    except OSError:  # the build itself says so more clearly
        return None
    if {"__AVX512F__", "__AVX512DQ__"} <= macros:
        return 8
    return 4 if {"__AVX2__", "__FMA__"} <= macros else None


ONLY_LANES = lanes_here()


def extension(name: str, *flags: str) -> Extension:
    # No -march: each path turns on its own instructions, and one is picked at run time.
    return Extension(
        f"lpcsweep._{name}",
        sources=[f"lpcsweep/_{name}.pyx", *native_files(f"{name}/**/*.cpp")],
        depends=native_files("**/*.hpp"),
        include_dirs=[NATIVE.as_posix()],
        language="c++",
        define_macros=[("NATIVE_ONLY_LANES", str(ONLY_LANES))] if ONLY_LANES else [],
        extra_compile_args=[*FLAGS, *flags],
    )


def native_files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in NATIVE.glob(pattern))


class SideBySide(build_ext):
    """Compiles the source files in parallel; setuptools does so only for whole extensions."""

    def build_extensions(self) -> None:
        compile_files = self.compiler.compile
        jobs = Semaphore(min(os.cpu_count() or 1, MOST_JOBS))

        def compile_each(
            sources: list[str], extra_postargs: list[str], **options: object
        ) -> list[str]:
            def compile_one(source: str) -> str:
                haste = ["-Og"] if ONLY_LANES and Path(source).stem in HASTY else []
                with jobs:
                    print(f"lpcsweep: compiling {source}", flush=True)
                    return compile_files(
                        [source], extra_postargs=extra_postargs + haste, **options
                    )[0]

            with ThreadPoolExecutor(len(sources)) as pool:
                return list(pool.map(compile_one, sources))

        self.compiler.compile = compile_each
        self.parallel = len(self.extensions)
        super().build_extensions()


def raise_macos_target() -> None:
    name = "MACOSX_DEPLOYMENT_TARGET"
    target = str(os.environ.get(name) or sysconfig.get_config_var(name) or "0")
    if tuple(map(int, target.split("."))) < OLDEST_MACOS:
        os.environ[name] = ".".join(map(str, OLDEST_MACOS))


if sys.platform == "darwin":
    raise_macos_target()

# Cython is not thread-safe, so it runs here, before anything is compiled.
setup(
    ext_modules=cythonize(
        [
            extension("kernel"),
            extension("polish", *POLISH_FLAGS),
            extension("paths"),
            extension("records"),
        ]
    ),
    cmdclass={"build_ext": SideBySide},
)
