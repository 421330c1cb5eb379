"""The one place that chooses an energy. Each has a folder here, and another in native/energies/."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lpcsweep.model.energy import Energy

DEFAULT = "squared"
NAMES = ("squared", "absolute")


def named(name: str = DEFAULT) -> type["Energy"]:
    """The energy of one of the NAMES. It is loaded only once it is chosen."""
    if name not in NAMES:
        raise KeyError(f"there is no energy {name!r}")
    return getattr(import_module(f"{__name__}.{name}.energy"), name.title())
