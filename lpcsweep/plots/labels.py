"""Names for the regions of a phase diagram, placed where there is room."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from scipy import ndimage

from lpcsweep.plots.names import is_greek, phase_label

Mask = NDArray[np.bool_]

PIXELS = 2  # to a point, in the raster on which labels are placed
MARGIN = 1.5  # points kept clear around a label
LEADER = 12  # points; the shortest leader line that reads as one
LONGEST_LEADER = 70  # points; beyond it the legend serves better


def legend_keys(phases: list[str]) -> dict[str, str]:
    """A short mark for each phase: its Greek name, or a number that the legend explains."""
    wordy = [phase for phase in phases if not is_greek(phase)]
    return {p: phase_label(p) if is_greek(p) else str(wordy.index(p) + 1) for p in phases}


def is_visible(ax: Axes, path: Path) -> bool:
    """Whether any polygon of a compound path reaches into the panel."""
    starts = np.flatnonzero(np.asarray(path.codes) == Path.MOVETO)
    vertices = np.asarray(path.vertices)
    low, high = np.minimum.reduceat(vertices, starts), np.maximum.reduceat(vertices, starts)
    return bool(np.any(np.all((high > ax.viewLim.min) & (low < ax.viewLim.max), axis=1)))


class Labeller:
    """Writes labels on one panel, whose size and limits must be final, and keeps them apart."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.size = np.ceil(np.array(ax.bbox.size) * 72 / ax.figure.dpi * PIXELS).astype(int)
        self.renderer = RendererAgg(self.size[0], self.size[1], 72 * PIXELS)
        self.taken: Mask = np.zeros(self.size[::-1], dtype=bool)

    def label(self, regions: dict[str, Path], keys: dict[str, str]) -> set[str]:
        """Name every region that can be seen. Returns the phases marked by their key alone."""
        masks = {phase: self._raster(path) for phase, path in regions.items()}
        keyed, cramped = set(), []
        for phase, mask in masks.items():
            for rank, piece in enumerate(_pieces(mask)):
                text = self._write_inside(piece, _wordings(phase, keys[phase]))
                if text is None and rank == 0:
                    cramped.append((phase, piece))
                if text == keys[phase]:
                    keyed.add(phase)
        for phase, piece in cramped:
            if self._write_beside(piece, keys[phase], list(masks.values())):
                keyed.add(phase)
        return keyed

    def _raster(self, path: Path) -> Mask:
        to_pixels = self.ax.transData - self.ax.transAxes + Affine2D().scale(*self.size)
        context = self.renderer.new_gc()
        context.set_linewidth(0)
        context.set_snap(False)
        self.renderer.clear()
        self.renderer.draw_path(context, to_pixels.transform_path(path), Affine2D(), (0, 0, 0))
        cover = np.asarray(self.renderer.buffer_rgba())[::-1, :, 3]
        return cover > min(127, cover.max() // 2)  # a sliver covers no pixel by half

    def _extent(self, text: str, size: float) -> tuple[int, int]:
        """Rows and columns of the raster that a text needs."""
        font, lines = FontProperties(size=size), text.split("\n")
        width = max(
            self.renderer.get_text_width_height_descent(line, font, "$" in line)[0]
            for line in lines
        )
        margin = 2 * MARGIN * PIXELS
        return int(1.15 * size * len(lines) * PIXELS + margin), int(width + margin)

    def _room(self, mask: Mask, extent: tuple[int, int]) -> Mask:
        """Where a text of this extent can be centred."""
        return ndimage.minimum_filter(mask & ~self.taken, size=extent, mode="constant")

    def _take(self, spot: NDArray[np.intp], extent: tuple[int, int]) -> None:
        low = np.maximum(spot - np.array(extent) // 2, 0)
        self.taken[low[0] : low[0] + extent[0], low[1] : low[1] + extent[1]] = True

    def _fraction(self, spot: NDArray[np.intp]) -> tuple[float, float]:
        return (spot[1] + 0.5) / self.size[0], (spot[0] + 0.5) / self.size[1]

    def _write_inside(self, piece: Mask, wordings: list[tuple[str, float]]) -> str | None:
        for text, size in wordings:
            extent = self._extent(text, size)
            room = self._room(piece, extent)
            if room.any():
                spot = _heart(room)
                place = self._fraction(spot)
                self.ax.text(
                    *place, text, size=size, ha="center", va="center", transform=self.ax.transAxes
                ).set_in_layout(False)
                self._take(spot, extent)
                return text
        return None

    def _write_beside(self, piece: Mask, text: str, masks: list[Mask]) -> bool:
        """Write in the nearest clear place, with a leader line."""
        anchor, extent = _heart(piece), self._extent(text, 9)
        spots = np.argwhere(np.any([self._room(mask, extent) for mask in masks], axis=0))
        distance = (np.hypot(*(spots - anchor).T) - max(extent) / 2) / PIXELS
        distance[distance < LEADER] = np.inf
        if not np.any(distance < LONGEST_LEADER):
            return False
        spot = spots[np.argmin(distance)]
        leader = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
        self.ax.annotate(
            text,
            self._fraction(anchor),
            self._fraction(spot),
            xycoords="axes fraction",
            ha="center",
            va="center",
            arrowprops=leader,
            bbox={"pad": 1, "facecolor": "none", "edgecolor": "none"},
            zorder=6,
        ).set_in_layout(False)
        self._take(spot, extent)
        for step in np.linspace(anchor, spot, 20).astype(int):
            self._take(step, (2 * PIXELS, 2 * PIXELS))
        return True


def _wordings(phase: str, key: str) -> list[tuple[str, float]]:
    """Texts and type sizes, the best first."""
    if is_greek(phase):
        return [(key, 13), (key, 10), (key, 8)]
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
