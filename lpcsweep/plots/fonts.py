"""Fonts for the letters of users' labels that the usual one lacks, such as Chinese or Japanese."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from lpcsweep.results.selection import Part

_BOX = "\N{WHITE SQUARE}"

log = logging.getLogger(__name__)


@contextmanager
def fonts_for(parts: list[Part], title: str | None) -> Iterator[tuple[list[Part], str | None]]:
    """Within the block, text has a font for each letter of these.

    Yields them with a box for each letter that no font has, after one warning.
    """
    grids = [part.sheet.grid for part in parts]
    headings = "".join([title or "", *(name for grid in grids for name in grid.names)])
    units = "".join(unit for grid in grids for unit in grid.units)
    usual = list(matplotlib.rcParams["font.family"])
    needed = {
        letter for letter in headings + units if letter.isprintable() and not letter.isascii()
    }
    for family in usual if needed else ():
        needed -= _held(font_manager.findfont(font_manager.FontProperties(family=[family])), needed)
    families, lacking = _covering(needed)
    if lacking:
        log.warning(
            "no installed font has some letters of your labels, so they are drawn as boxes; "
            "install one that has them, such as Noto Sans CJK"
        )
        boxes = dict.fromkeys(map(ord, lacking), _BOX)
        parts, title = [_boxed(part, boxes) for part in parts], title and title.translate(boxes)
    # A heading holds mathematics, and such a text takes all its letters from the first font.
    first = not (needed - lacking).isdisjoint(headings)
    with matplotlib.rc_context({"font.family": families + usual if first else usual + families}):
        yield parts, title


def _covering(letters: set[str]) -> tuple[list[str], set[str]]:
    """A few families that have these letters between them, and the letters that none has."""
    if not letters:
        return [], letters
    manager = font_manager.fontManager
    # Matplotlib's own list is kept from the day of its first use.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    held = {
        font.name: _held(font.fname, letters)
        for font in sorted(manager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
        if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
    }
    families = []
    while held and held[best := max(held, key=lambda name: len(held[name] & letters))] & letters:
        families.append(best)
        letters = letters - held[best]
    return families, letters


def _held(path: str, letters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    return {letter for letter in letters if font.scalable and font.get_char_index(ord(letter))}


def _boxed(part: Part, boxes: dict[int, str]) -> Part:
    grid = part.sheet.grid
    units = tuple(unit.translate(boxes) for unit in grid.units)
    names = tuple(name.translate(boxes) for name in grid.names)
    return replace(part, sheet=replace(part.sheet, grid=replace(grid, units=units, names=names)))
