"""Which view suits a part of the results. Needs no matplotlib."""

from lpcsweep.errors import InputError
from lpcsweep.results.selection import Part

VIEWS = ("auto", "phases", "map", "curves", "entropy", "tangents", "network")
MOST_CURVES = 7  # lines that one panel can tell apart by colour
MOST_PANELS = 12  # sizes N in one figure; more would be too small to read


def spans_levels(part: Part) -> bool:
    return part.level_window is not None and len(part.sheet.grid.levels) > 1


def spans_c(part: Part) -> bool:
    return part.c_window is not None and len(part.sheet.grid.c) > 1


def spans_plane(part: Part) -> bool:
    return spans_levels(part) and spans_c(part) and part.sheet.grid.matrices is None


def choose_view(part: Part, view: str, quantity_given: bool) -> str:
    """The view to draw, or an InputError that says what the one asked for needs."""
    if view not in VIEWS:
        raise InputError(f"no view {view!r}; choose from {', '.join(VIEWS)}")
    one_point = len(part.lines) == 1 and not (spans_levels(part) or spans_c(part))
    if view == "auto":
        view = "network" if one_point else _best_view(part, quantity_given)
    axis = part.sheet.grid.axis
    needs = {
        "map": (spans_plane(part), f"a range of both c and {axis}"),
        "network": (one_point, f"one point; choose its c or matrix, and its {axis}"),
        "entropy": (spans_levels(part) and part.lines, f"a line with a range of {axis}"),
        "tangents": (
            spans_levels(part) and len(part.lines) == 1,
            f"one line, with a range of {axis}",
        ),
        "curves": (part.lines and not one_point, f"a range of {axis} or of c"),
        "phases": (not one_point, f"a range of {axis} or of c"),
    }
    met, need = needs[view]
    if not met:
        raise InputError(f"the {view} view needs {need}")
    if quantity_given and view not in ("map", "curves"):
        raise InputError(f"the {view} view takes no quantity")
    return view


def _best_view(part: Part, quantity_given: bool) -> str:
    if spans_plane(part):
        return "map" if quantity_given else "phases"
    if quantity_given or not spans_levels(part):
        return "curves"
    if len(part.lines) > MOST_CURVES:
        return "phases"
    return "entropy" if part.sheet.grid.axis == "S" else "curves"
