"""What a sweep finds: its types, selections from it, its tables and its file."""

from lpcsweep.results.sheets import (
    UNRESOLVED,
    Boundary,
    Columns,
    Patch,
    Results,
    Sheet,
    SpecialPoint,
    Status,
    Transition,
)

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
