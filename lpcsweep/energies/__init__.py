"""The one place that chooses an energy. Each has a folder here, and another in native/energies/."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lpcsweep.model.energy import Energy

DEFAULT = "squared"
NAMES = ("squared",)


def named(name: str = DEFAULT) -> type["Energy"]:
    """The energy of one of the NAMES. It is loaded only once it is chosen."""
    if name != "squared":
        raise KeyError(f"there is no energy {name!r}")
    from lpcsweep.energies.squared.energy import Squared

    return Squared
