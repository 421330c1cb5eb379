"""Names for the regions of a phase diagram, placed where there is room."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from scipy import ndimage

from lpcsweep.plots.legends import Palette
from lpcsweep.plots.names import phase_label
from lpcsweep.results.regions import is_greek

Mask = NDArray[np.bool_]

CROWDED = 14  # with more phases in view, a diagram is drawn larger and its regions are numbered
MARGIN = 2  # points kept clear around a label
MARKER = 8  # points; the width of the mark on a special point
LEADER = 12  # points; the shortest leader line that reads as one
LONGEST_LEADER = 50  # points; beyond it the legend serves better


class Labeller:
    """Writes labels on one panel, whose size and limits must be final, and keeps them apart.

    It works on a raster of the panel with one pixel to a point.
    """

    def __init__(self, ax: Axes, palette: Palette) -> None:
        self.ax, self.palette = ax, palette
        self.size = np.ceil(np.array(ax.bbox.size) * 72 / ax.figure.dpi).astype(int)
        self.renderer = RendererAgg(self.size[0], self.size[1], 72)
        self.to_pixels = ax.transData - ax.transAxes + Affine2D().scale(*self.size)
        self.taken: Mask = np.zeros(self.size[::-1], dtype=bool)

    def avoid(self, points: list[tuple[float, float]]) -> None:
        """Keep labels off the markers at these data points."""
        for x, y in self.to_pixels.transform(np.reshape(points, (-1, 2))):
            self._take(np.array([y, x], dtype=int), (MARKER, MARKER))

    def label(self, regions: dict[str, Path], keys: dict[str, str]) -> bool:
        """Name every region that can be seen, and say whether a number had to stand in."""
        masks = {phase: self._raster(path) for phase, path in regions.items()}
        cramped = []
        for phase, mask in masks.items():
            wordings = _wordings(phase, keys[phase], len(regions) > CROWDED)
            for rank, piece in enumerate(_pieces(mask)):
                if not self._write_inside(piece, wordings) and rank == 0:
                    cramped.append((phase, piece))
        inland = np.any([ndimage.binary_erosion(mask) for mask in masks.values()], axis=0)
        for phase, piece in cramped:
            if not self._write_astride(piece, keys[phase], phase):
                self._write_beside(piece, keys[phase], inland)
        return any(label.get_text().isdigit() for label in self.ax.texts)

    def areas(self, regions: dict[str, Path]) -> dict[str, float]:
        return {phase: float(self._raster(path).sum()) for phase, path in regions.items()}

    def _raster(self, path: Path) -> Mask:
        context = self.renderer.new_gc()
        context.set_linewidth(0)
        context.set_snap(False)
        self.renderer.clear()
        self.renderer.draw_path(context, self.to_pixels.transform_path(path), Affine2D(), (0, 0, 0))
        cover = np.asarray(self.renderer.buffer_rgba())[::-1, :, 3]
        return cover > min(127, cover.max() // 2)  # a sliver covers no pixel by half

    def _extent(self, text: str, size: float) -> tuple[int, int]:
        """Rows and columns of the raster that a text needs."""
        font, lines = FontProperties(size=size), text.split("\n")
        width = max(
            self.renderer.get_text_width_height_descent(line, font, "$" in line)[0]
            for line in lines
        )
        margin = 2 * MARGIN
        return int(1.15 * size * len(lines) + margin), int(width + margin)

    def _room(self, mask: Mask, extent: tuple[int, int]) -> Mask:
        """Where a text of this extent can be centred."""
        return ndimage.minimum_filter(mask & ~self.taken, size=extent, mode="constant")

    def _take(self, spot: NDArray[np.intp], extent: tuple[int, int]) -> None:
        low = np.maximum(spot - np.array(extent) // 2, 0)
        self.taken[low[0] : low[0] + extent[0], low[1] : low[1] + extent[1]] = True

    def _fraction(self, spot: NDArray[np.intp]) -> tuple[float, float]:
        return (spot[1] + 0.5) / self.size[0], (spot[0] + 0.5) / self.size[1]

    def _write(self, text: str, spot: NDArray[np.intp], size: float, **look: Any) -> Annotation:
        place = self._fraction(spot)
        look.update(ha="center", va="center", size=size)
        label = self.ax.annotate(text, place, place, xycoords="axes fraction", **look)
        label.set_in_layout(False)
        self._take(spot, self._extent(text, size))
        return label

    def _write_inside(self, piece: Mask, wordings: list[tuple[str, float]]) -> bool:
        for text, size in wordings:
            room = self._room(piece, self._extent(text, size))
            if room.any():
                self._write(text, _heart(room), size=size, zorder=6)
                return True
        return False

    def _write_astride(self, piece: Mask, text: str, phase: str) -> bool:
        """Pin a number on a band that is a little too narrow to hold it."""
        extent = self._extent(text, 7)
        room = ndimage.binary_erosion(piece, iterations=2) & self._room(piece | True, extent)
        if not (text.isdigit() and room.any()):
            return False
        tag = {
            "boxstyle": "round,pad=0.15",
            "facecolor": self.palette.colours[phase],
            "linewidth": 0.4,
        }
        self._write(text, _heart(room), size=7, bbox=tag, zorder=6)
        return True

    def _write_beside(self, piece: Mask, text: str, inland: Mask) -> None:
        """Write in the nearest clear place, with a leader line."""
        free = piece & ~self.taken
        anchor, extent = _heart(free if free.any() else piece), self._extent(text, 9)
        spots = np.argwhere(self._room(inland, extent))
        distance = np.hypot(*(spots - anchor).T) - max(extent) / 2
        distance[distance < LEADER] = np.inf
        if not np.any(distance < LONGEST_LEADER):
            return
        spot = spots[np.argmin(distance)]
        leader = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
        gap = {"pad": 1, "facecolor": "none", "edgecolor": "none"}
        label = self._write(text, spot, 9, arrowprops=leader, bbox=gap, zorder=6)
        label.xy = self._fraction(anchor)
        for step in np.linspace(anchor, spot, 20).astype(int):
            self._take(step, (3, 3))


def _wordings(phase: str, key: str, crowded: bool) -> list[tuple[str, float]]:
    """Texts and type sizes, the best first."""
    if is_greek(phase):
        return [(key, 13), (key, 10), (key, 8)]
    if crowded and key.isdigit():
        return [(key, 9), (key, 7)]
    name = phase_label(phase)
    return [(name, 9), (name.replace(", ", ",\n"), 8), (key, 8)]


def _pieces(mask: Mask) -> list[Mask]:
    """The few largest connected parts, the largest first."""
    numbers, _ = ndimage.label(mask, structure=np.ones((3, 3)))
    areas = np.bincount(numbers.ravel())[1:]
    return [numbers == k + 1 for k in np.argsort(-areas)[:4]]


def _heart(mask: Mask) -> NDArray[np.intp]:
    """Of the pixels that lie nearly deepest inside, the most central."""
    (box,) = ndimage.find_objects(mask.astype(np.int8))
    depth = ndimage.distance_transform_edt(np.pad(mask[box], 1))[1:-1, 1:-1]
    deep = np.argwhere(depth >= 0.85 * depth.max())
    central = deep[np.argmin(np.hypot(*(deep - deep.mean(axis=0)).T))]
    return central + [box[0].start, box[1].start]
