"""A colour for each phase of a sheet: the paper's for its names, and clear contrast elsewhere."""

import colorsys
from collections.abc import Sequence

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from lpcsweep.model.problem import Array
from lpcsweep.results import UNRESOLVED, Sheet
from lpcsweep.results.regions import GREEK, LOOKS_LIKE, in_order, neighbours

# After Paul Tol's light scheme: distinct under the three kinds of colour blindness, and pale
# enough to carry black lines and text.
PHASE_COLOURS = {
    "alpha": "#E4E4E4",
    "beta1": "#99DDFF",
    "beta2": "#6699DD",
    "gamma1": "#EEDD88",
    "gamma2": "#44BB99",
    "gamma3": "#EE8866",
    "gamma4": "#FFAABB",
    "gamma5": "#BBCC33",
    "gamma6": "#B0A03A",
    "delta": "#AA66AA",
}
SHADES = (0.0, 0.55, -0.22, 0.28)  # towards white (+) or black (-), for the variants a, b, c, d
TINTS = ((0.86, 0.6), (0.74, 0.5), (0.62, 0.32))  # lightness and saturation
# For all other names, in order of preference.
SPARE_COLOURS = [c for name, c in PHASE_COLOURS.items() if name not in LOOKS_LIKE.values()] + [
    to_hex(colorsys.hls_to_rgb(hue / 12, *tint)) for tint in TINTS for hue in range(12)
]
# Normal sight, protanopia, deuteranopia and tritanopia, on linear RGB (Machado et al. 2009).
VISION = np.array(
    [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
)
CLEAR = np.array([30, 14, 14, 14])  # for each, a distance in CIELAB that shows at a glance
TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]])


def phase_colours(sheet: Sheet) -> dict[str, str]:
    """They depend on the whole sheet, so every view of it and every zoom has the same."""
    touching = neighbours(sheet)
    # Regions with many neighbours choose first, and metastable phases last.
    names = in_order([*sheet.phases, *touching])
    names.sort(key=lambda name: -len(touching[name]) if name in touching else 1)
    colours = {name: colour for name in names if (colour := own_colour(name))}
    spare = [colour for colour in SPARE_COLOURS if colour not in colours.values()]
    for name in names:
        like = own_colour(LOOKS_LIKE.get(name, ""))
        if like and like not in {colours.get(other) for other in touching}:
            colours[name] = like
    for name in names:
        if name not in colours:
            beside = [colours[other] for other in touching.get(name, ()) if other in colours]
            colours[name] = _clearest(spare, beside, list(colours.values()))
    return colours | {UNRESOLVED: "#FFFFFF"}


def own_colour(phase: str) -> str | None:
    """That of one of the paper's names, or a shade of it for a variant such as gamma3b."""
    if phase == UNRESOLVED:
        return "#FFFFFF"
    match = GREEK.fullmatch(phase)
    if match is None or not match[3] or match[1] + match[2] not in PHASE_COLOURS:
        return PHASE_COLOURS.get(phase)
    rgb = np.array(to_rgb(PHASE_COLOURS[match[1] + match[2]]))
    share = SHADES[(ord(match[3]) - ord("a")) % len(SHADES)]
    return to_hex(tuple(rgb + share * (1 - rgb if share > 0 else rgb)))


def _clearest(choices: list[str], beside: list[str], used: list[str]) -> str:
    """Clear of its neighbours above all; then as little used as can be, and unlike the rest."""
    uses = np.array([used.count(colour) for colour in choices])
    order = np.lexsort((-_contrast(choices, used), uses, -_contrast(choices, beside)))
    return choices[order[0]]


def _contrast(choices: list[str], others: list[str]) -> Array:
    """For each choice, from 0 to 1 where every reader tells it clearly from all the others."""
    distance = np.linalg.norm(_lab(choices)[:, None] - _lab(sorted(set(others))), axis=-1)
    return (distance / CLEAR).min(axis=(1, 2), initial=1)


def _lab(colours: Sequence[str]) -> Array:
    """Of shape (colour, vision, 3)."""
    rgb = np.reshape([to_rgb(colour) for colour in colours], (-1, 3))
    seen = np.einsum("vij,cj->cvi", VISION, ((rgb + 0.055) / 1.055) ** 2.4).clip(0, 1)
    x, y, z = np.moveaxis(np.cbrt(seen @ TO_XYZ.T), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)
