"""How phases, quantities and users' own labels appear in a figure."""

import re
import zlib
from collections.abc import Iterable

import numpy as np
from matplotlib.colors import hsv_to_rgb, rgb_to_hsv, to_hex, to_rgb

from lpcsweep.errors import InputError
from lpcsweep.results import UNRESOLVED, Sheet
from lpcsweep.results.selection import matrix_name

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
LOOKS_LIKE = {"symmetric": "alpha", "ideal gas": "beta1", "cyclic": "beta2", "asymmetric": "beta2"}
GLOSSES = {
    "alpha": "symmetric",
    "beta1": "ideal gas, cyclic",
    "beta2": "cyclic",
    "gamma1": "ideal gas, EI-balanced",
    "delta": "mostly inhibitory",
}
SPARE_COLOURS = [
    colour for name, colour in PHASE_COLOURS.items() if name not in LOOKS_LIKE.values()
]
# Steps towards white (+) or black (-); successive counts fall on opposite sides.
SHADES = (0.0, 0.45, -0.12, 0.25, -0.22, 0.65)
TURNS = (-0.2, -0.14, -0.08, 0.08, 0.14, 0.2)  # of the colour wheel, for the variants of a family
TINTS = ((0.2, 0.95), (0.35, 0.8), (0.5, 0.92), (0.25, 0.72), (0.38, 1.0))  # saturation and value
GREEK = re.compile(r"(alpha|beta|gamma|delta)(\d*)([a-z]?)")
GREEK_ORDER = ("alpha", "beta", "gamma", "delta")
LONGEST_LABEL = 40  # characters; a longer one would squeeze the panels to nothing

QUANTITY_LABELS = {
    "c": "correlation $c$",
    "T": "temperature $T$",
    "S": "entropy $S$",
    "E": "energy $E$",
    "F": "free energy $F$",
    "dF": r"$F - F_\mathrm{min}$",
    "dE": r"$E - E_\mathrm{min}$",
    "chi": r"$\chi = \mathrm{d}E/\mathrm{d}T$",
    "O_CD": r"$O_\mathrm{CD}$",
    "O_EI": r"$O_\mathrm{EI}$",
    "order": "order parameters",
    "W": "weights $w_{ij}$",
    "gap": "$F$ less the ideal-gas bound",
    "on_floor": "eigenvalues on the floor",
}


def plain(text: str) -> str:
    """A user's label, safe from matplotlib's markup."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(text) > LONGEST_LABEL:
        half = LONGEST_LABEL // 2
        text = f"{text[: half - 1]}…{text[-half:]}"
    # Legends skip a label that starts with an underscore.
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


def is_greek(phase: str) -> bool:
    return GREEK.fullmatch(phase) is not None


def gloss(phase: str) -> str:
    """A Greek name in a few words."""
    return GLOSSES.get(phase, "EI-balanced")


def phase_label(phase: str) -> str:
    """Greek with a subscript for the paper's names, and any other name as it is."""
    match = GREEK.fullmatch(phase)
    if match is None:
        return phase.replace("$", r"\$")
    letter, subscript = match[1], match[2] + match[3]
    return rf"$\{letter}_\mathrm{{{subscript}}}$" if subscript else rf"$\{letter}$"


def phase_colour(phase: str) -> str:
    """A colour that depends on the name alone: a hue for the family, a shade for the rest."""
    if phase == UNRESOLVED:
        return "#FFFFFF"
    if match := GREEK.fullmatch(phase):
        step = ord(match[3]) - ord("a") if match[3] else 0
        return _shade(_family_colour(match[1] + match[2]), step)
    family, *details = phase.split(", ")
    colour = _shade(_family_colour(family), _number_for(details[0]) if details else 0)
    return _turned(colour, phase) if details[1:] else colour


def in_order(phases: Iterable[str]) -> list[str]:
    """The paper's phases first, then the others with their numbers in order."""

    def key(phase: str) -> tuple[int, str, str]:
        match = GREEK.fullmatch(LOOKS_LIKE.get(phase.split(", ")[0], phase))
        rank = GREEK_ORDER.index(match[1]) if match else len(GREEK_ORDER) + (phase == UNRESOLVED)
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(4), phase)
        return rank, match[0] if match else "", padded

    return sorted(set(phases), key=key)


def quantity_label(name: str) -> str:
    return QUANTITY_LABELS.get(name, name.replace("_", " "))


def check_quantity(name: str, choices: Iterable[str]) -> None:
    choices = list(choices)
    if name not in choices:
        raise InputError(f"no quantity {name!r} in this view; choose from {', '.join(choices)}")


def line_label(sheet: Sheet, line: int) -> str:
    name = matrix_name(sheet, line)
    return f"$c$ = {sheet.grid.c[line]:.6g}" if name is None else plain(name)


def _number_for(words: str) -> int:
    """The count that the words start with, or else a number that is always the same for them."""
    count = re.match(r"\d+", words)
    return int(count[0]) if count else zlib.crc32(words.encode())


def _family_colour(family: str) -> str:
    known = PHASE_COLOURS.get(LOOKS_LIKE.get(family, family))
    return known or SPARE_COLOURS[_number_for(family) % len(SPARE_COLOURS)]


def _turned(colour: str, phase: str) -> str:
    """A neighbouring hue and a paleness, which the whole name picks."""
    rest, turn = divmod(zlib.crc32(phase.encode()), len(TURNS))
    hue = (rgb_to_hsv(to_rgb(colour))[0] + TURNS[turn]) % 1
    return to_hex(tuple(hsv_to_rgb((hue, *TINTS[rest % len(TINTS)]))))


def _shade(colour: str, step: int) -> str:
    share, rgb = SHADES[step % len(SHADES)], np.array(to_rgb(colour))
    return to_hex(tuple(rgb + share * (1 - rgb if share > 0 else rgb)))
