"""What a sweep finds: its types, selections from it, its tables and its file."""

from lpcsweep.results.sheets import (
    UNRESOLVED,
    Boundary,
    Columns,
    Patch,
    Sheet,
    SpecialPoint,
    Status,
    Transition,
)
from lpcsweep.results.whole import Results

__all__ = [
    "UNRESOLVED",
    "Boundary",
    "Columns",
    "Patch",
    "Results",
    "Sheet",
    "SpecialPoint",
    "Status",
    "Transition",
]
