"""How phases, quantities and users' own labels appear in a figure."""

import re
from collections.abc import Iterable, Mapping

from lpcsweep import energies
from lpcsweep.errors import InputError
from lpcsweep.model.energy import OWN_ORDER
from lpcsweep.model.signal import Feature
from lpcsweep.results import Sheet
from lpcsweep.results.regions import GREEK
from lpcsweep.results.selection import blend_name, matrix_name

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
    "bound": "lower bound on $F$",
    "dimension": "dimension of the family",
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


def gloss(phase: str, descriptions: Mapping[str, str]) -> str:
    """A description up to its colon, or else its first comma. "as gamma3" stands for that one's."""
    text = descriptions.get(phase, "")
    if like := re.match(r"as (\w+),", text):
        text = descriptions.get(like[1], text)
    return plain(text.split(":" if ":" in text else ",")[0])


def phase_label(phase: str) -> str:
    """Greek with a subscript for the paper's names, and any other name as it is."""
    match = GREEK.fullmatch(phase)
    if match is None:
        return phase.replace("$", r"\$")
    letter, subscript = match[1], match[2] + match[3]
    return rf"$\{letter}_\mathrm{{{subscript}}}$" if subscript else rf"$\{letter}$"


def quantity_label(name: str) -> str:
    return QUANTITY_LABELS.get(name, name.replace("_", " "))


def axis_label(sheet: Sheet, name: str) -> str:
    if name == "c" and isinstance(sheet.grid.signal, Feature):
        return "share $c$ of the sparse signal"
    if name == "c" and blend_name(sheet):
        return "blend $c$ (0: independent inputs, 1: the data)"
    return quantity_label(name)


def stored_quantities(sheet: Sheet) -> list[str]:
    return [k for k, values in sheet.points.items() if k != "phase" and values.dtype.kind in "biuf"]


def check_quantity(name: str, choices: Iterable[str]) -> None:
    choices = list(choices)
    if name in ("settled", "dimension") and name not in choices:
        raise InputError(f"these results do not record {name!r}; sweep again to get it")
    if name in OWN_ORDER and name not in choices:
        needs = "the absolute energy" + " and a feature" * (name == "selectivity")
        raise InputError(f"these results have no {name}, which needs {needs}")
    if name not in choices:
        raise InputError(f"no quantity {name!r} in this view; choose from {', '.join(choices)}")


def energy_words(sheet: Sheet) -> list[str]:
    """For a title, what departs from the paper's energy and its Gaussian inputs."""
    grid, words = sheet.grid, []
    if grid.family.kind.name != energies.DEFAULT:
        words.append(f"{grid.family.kind.name} energy")
    if isinstance(grid.signal, Feature):
        words.append(f"feature of sparsity {grid.signal.sparsity:g}")
    return words


def line_label(sheet: Sheet, line: int) -> str:
    name = matrix_name(sheet, line)
    return f"$c$ = {sheet.grid.c[line]:.6g}" if name is None else plain(name)
