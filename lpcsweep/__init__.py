"""Phase diagrams of linear lateral predictive coding.

The model is that of Huang, Zhou, Huang and Zhou, Sci. China Phys. Mech. Astron. 67, 260511 (2024).
Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from lpcsweep.errors import InputError, RunError
from lpcsweep.version import __version__

if TYPE_CHECKING:
    from lpcsweep.api import (
        Solution,
        load,
        plot,
        plot_style,
        run_sweep,
        save_figure,
        solve,
    )
    from lpcsweep.results import Results

__all__ = [
    "InputError",
    "Results",
    "RunError",
    "Solution",
    "__version__",
    "load",
    "plot",
    "plot_style",
    "run_sweep",
    "save_figure",
    "solve",
]


def __getattr__(name: str) -> object:
    # On first use, so that the command line starts without NumPy.
    if name in __all__:
        return getattr(
            import_module("lpcsweep.results" if name == "Results" else "lpcsweep.api"), name
        )
    raise AttributeError(f"module 'lpcsweep' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
