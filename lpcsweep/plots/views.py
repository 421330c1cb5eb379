"""Which view suits a part of the results. Needs no matplotlib."""

from lpcsweep.errors import InputError
from lpcsweep.results.selection import Part

VIEWS = ("auto", "phases", "map", "curves", "entropy", "tangents", "network")
MOST_CURVES = 7  # lines that one panel can tell apart by colour
MOST_PANELS = 12  # sizes N in one figure; more would be too small to read


def choose_view(part: Part, view: str, quantity_given: bool) -> str:
    """The view to draw, or an InputError that says what the one asked for needs."""
    if view not in VIEWS:
        raise InputError(f"no view {view!r}; choose from {', '.join(VIEWS)}")
    one_point = len(part.lines) == 1 and not (part.spans_levels or part.spans_c)
    if view == "auto":
        view = "network" if one_point else _best_view(part, quantity_given)
    axis = part.sheet.grid.axis
    needs = {
        "map": (part.spans_plane, f"a range of both c and {axis}"),
        "network": (one_point, f"one point; choose its c or matrix, and its {axis}"),
        "entropy": (part.spans_levels and part.lines, f"a line with a range of {axis}"),
        "tangents": (
            part.spans_levels and len(part.lines) == 1,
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
    if part.spans_plane:
        return "map" if quantity_given else "phases"
    if quantity_given or not part.spans_levels:
        return "curves"
    if len(part.lines) > MOST_CURVES:
        return "phases"
    return "entropy" if part.sheet.grid.axis == "S" else "curves"
