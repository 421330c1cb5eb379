"""How the phases of a sheet look, and legends that stay smaller than their plot."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lpcsweep.model.problem import Array
from lpcsweep.plots.colours import phase_colours
from lpcsweep.plots.names import gloss, phase_label
from lpcsweep.plots.style import ALARM, BOUNDARY_STYLES, Style
from lpcsweep.results import UNRESOLVED, Sheet
from lpcsweep.results.regions import in_order, is_greek, region_numbers

LEGEND_ROWS = 25  # entries of one line that fit beside a full-size panel
ROWS_PER_INCH = 5.5  # beside a taller one
LEGEND_WIDTH = 36  # characters; longer names are wrapped
INK = 0.75  # a phase's fill, darkened by this factor, shows as a line upon that fill


class Palette:
    """The colour, short mark and legend entry of each phase of one sheet."""

    def __init__(self, sheet: Sheet) -> None:
        self.colours, self.numbers = phase_colours(sheet), region_numbers(sheet)
        self.descriptions = sheet.phases

    def fill(self, phase: str) -> Style:
        if phase == UNRESOLVED:
            return {"facecolor": "white", "edgecolor": ALARM, "hatch": "////"}
        return {"facecolor": self.colours[phase], "edgecolor": self.colours[phase]}

    def ink(self, phase: str) -> Array:
        return (
            np.array(to_rgb(ALARM))
            if phase == UNRESOLVED
            else INK * np.array(to_rgb(self.colours[phase]))
        )

    def key(self, phase: str) -> str:
        """Its Greek name, or the number that the legend and the printed table explain."""
        return str(self.numbers[phase]) if phase in self.numbers else phase_label(phase)

    def entry(self, phase: str, numbered: bool, alpha: float = 1) -> Artist:
        label = phase_label(phase)
        if is_greek(phase) and (words := gloss(phase, self.descriptions)):
            label = f"{label}: {words}"
        elif numbered and phase in self.numbers:
            label = f"{self.numbers[phase]}: {label}"
        return Patch(label=label, linewidth=0, alpha=alpha, **self.fill(phase))


def boundary_entries(names: Iterable[str], **changes: Any) -> list[Artist]:
    lines: dict[str, Style] = {name: line | changes for name, line in BOUNDARY_STYLES.items()}
    return [Line2D([], [], label=name, **line) for name, line in lines.items() if name in names]


def distinct(handles: Sequence[Artist]) -> list[Artist]:
    """One entry for each label, with the fills before the lines."""
    entries = {handle.get_label(): handle for handle in handles}
    return sorted(entries.values(), key=lambda handle: not isinstance(handle, Patch))


def phase_legend(
    ax: Axes,
    palette: Palette,
    sizes: Mapping[str, float],
    marks: Sequence[Artist],
    numbered: bool,
    alpha: float = 1,
) -> None:
    """The phases, or as many of the largest as fit, and what the marks mean."""
    entries = {phase: palette.entry(phase, numbered, alpha) for phase in in_order(sizes)}
    marks, room = (
        distinct(marks),
        max(LEGEND_ROWS, int(ROWS_PER_INCH * ax.bbox.height / ax.figure.dpi)),
    )
    for old in [artist for artist in ax.artists if artist.get_gid() == "marks"]:
        old.remove()
    if _rows([*entries.values(), *marks]) <= room:
        side_legend(ax, [*entries.values(), *marks])
        return
    if marks:
        below = ax.add_artist(legend_below(ax, marks))
        below.set(gid="marks", clip_on=False)
    title = None
    if _rows(entries.values()) > room:
        # Hatching, unlike a number, is explained nowhere else.
        largest = sorted(sizes, key=lambda phase: (phase != UNRESOLVED, -sizes[phase]))
        rows = np.cumsum([_rows([entries[phase]]) for phase in largest])
        entries = {p: entries[p] for p in in_order(largest[: np.count_nonzero(rows <= room - 2)])}
        title = f"The {len(entries)} largest of {len(sizes)} phases;\nthe printed table lists all"
    side_legend(ax, list(entries.values()), title)


def side_legend(ax: Axes, handles: Sequence[Artist], title: str | None = None) -> None:
    if handles := distinct(handles):
        ax.legend(
            handles,
            [_wrapped(handle) for handle in handles],
            title=title,
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            borderaxespad=0,
            handlelength=2.4,
            labelspacing=0.4,
        )


def legend_below(ax: Axes, handles: Sequence[Artist]) -> Artist:
    """Under the label of the horizontal axis."""
    return ax.legend(
        handles=distinct(handles),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=3,
    )


def _rows(handles: Iterable[Artist]) -> float:
    """A further line of an entry takes less height than a further entry."""
    return sum(1 + 0.75 * _wrapped(handle).count("\n") for handle in handles)


def _wrapped(handle: Artist) -> str:
    """Its label, broken at the commas, which is where the description of a phase divides."""
    first, *clauses = str(handle.get_label()).split(", ")
    lines = [first]
    for clause in clauses:
        if len(lines[-1]) + len(clause) < LEGEND_WIDTH:
            lines[-1] += f", {clause}"
        else:
            lines.append(clause)
    return ",\n".join(lines)
