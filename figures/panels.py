"""What the scripts that compose figures share."""

import sys
from collections.abc import Callable
from string import ascii_lowercase
from typing import Any

from matplotlib.figure import Figure, SubFigure

import lpcsweep

PAGE = 7.2  # inches; the width of a two-column page


def page(height: float, width: float = PAGE) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def caption(number: int, text: str = "") -> str:
    """The title of a panel, counted from 0."""
    return f"({ascii_lowercase[number]}) {text}".strip()


def parts(whole: Figure | SubFigure, rows: int, columns: int, **ratios: Any) -> list[SubFigure]:
    """Subfigures, each of which lays out its own legend."""
    return list(whole.subfigures(rows, columns, squeeze=False, **ratios).flat)


def build(compose: Callable[..., Figure]) -> None:
    """Run a script as `python -m figures.NAME INPUT... FIGURE`."""
    *inputs, output = sys.argv[1:]
    with lpcsweep.plot_style():
        lpcsweep.save_figure(compose(*map(lpcsweep.load, inputs)), output)
