"""How to draw, as opposed to what."""

from dataclasses import dataclass

from lpcsweep.model.wiring import Wiring
from lpcsweep.plots.legends import Palette
from lpcsweep.plots.style import Scale


@dataclass(frozen=True)
class Options:
    palette: Palette
    wiring: Wiring
    quantities: tuple[str, ...]
    scale: Scale | None  # of the T axis; None follows the grid's spacing
    legend: bool
    title: str  # ready for matplotlib
    metastable: tuple[str, ...] | None  # the phases whose branches to draw; None for all
