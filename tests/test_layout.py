"""Imports run one way, so that the folders show the stages."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lpcsweep"

# Each part may import from its own layer and from those before it.
LAYERS = [
    "errors version disk work _paths _records",
    "model",
    "limits settings",
    "_kernel _polish",
    "search",
    "energies",
    "results",
    "inputs",
    "phases",
    "sweep",
    "plots",
    "api __init__",
    "cli",
    "__main__",
]
STAGES = ["branches", "transitions", "boundaries", "blocks", "report"]  # of phases/
# Drawing solves nothing. Of the search it may know only what the phases are called.
NOT_FOR_PLOTS = {"_kernel", "_polish", "search", "phases", "sweep"}
NAMES = ["search", "names"]
CHOOSER = ("energies", "__init__")
# They hold nothing but names that a release showed, and the package itself never uses them.
RELEASED = {("model", "quantities"), ("model", "exact"), ("model", "ideal_gas")}

LAYER = {part: rank for rank, parts in enumerate(LAYERS) for part in parts.split()}


def imports(source, module):
    """The parts of each name imported from the package, even within a function or for types."""
    package = ".".join(["lpcsweep", *module[:-1]])
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{origin}.{alias.name}" for alias in node.names]
        else:
            continue
        for top, *parts in (name.split(".") for name in names):
            if top == "lpcsweep":
                yield parts if parts and parts[0] in LAYER else ["__init__", *parts]


def allowed(module, target):
    if tuple(target[:2]) in RELEASED:
        return False
    if target[0] == "energies" and target[1:] and (PACKAGE / "energies" / target[1]).is_dir():
        return tuple(module[:2]) in {CHOOSER, tuple(target[:2]), *RELEASED}
    if module[0] == "plots" and target[0] in NOT_FOR_PLOTS:
        return target[:2] == NAMES
    if module[0] == target[0] == "phases" and len(target) > 1:
        return stage(target) <= stage(module)
    return LAYER[target[0]] <= LAYER[module[0]]


def stage(module):
    """The pipeline runs the stages; any other file beside them is what they share."""
    order = [*STAGES, "pipeline"]
    return order.index(module[1]) if module[1] in order else -1


def violations(source, module):
    return [
        f"{'.'.join(module)} imports {'.'.join(target)}"
        for target in imports(source, module)
        if not allowed(module, target)
    ]


@cache
def modules():
    return {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def test_every_part_has_its_place():
    compiled = {path.stem for path in PACKAGE.glob("*.pyx")}
    assert {module[0] for module in modules()} | compiled == set(LAYER)
    folders = {module[1] for module in modules() if module[0] == "phases" and len(module) > 2}
    assert folders == set(STAGES)


def test_imports_run_one_way():
    found = (violations(path.read_text(), module) for module, path in modules().items())
    assert [line for lines in found for line in lines] == []


def test_there_is_no_circle_of_imports():
    files = {module[: -1 if module[-1] == "__init__" else None]: module for module in modules()}
    needs = {
        name: {
            next(
                tuple(target[:k]) for k in range(len(target), -1, -1) if tuple(target[:k]) in files
            )
            for target in imports(modules()[module].read_text(), module)
            if target[0][0] != "_"
        }
        for name, module in files.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) == len(files)


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("model.order", "from lpcsweep import settings"),
        ("plots.cuts", "from lpcsweep.model.quantities import energy"),
        ("phases.plane", "from lpcsweep.energies.squared import exact"),
        ("cli.app", "from lpcsweep.energies import squared"),
        ("energies.other.theory", "from lpcsweep.energies.squared.energy import Squared"),
        ("results.sheets", "def late():\n    import lpcsweep.inputs.text"),
        ("search.point", "from ..phases import plane"),
        ("sweep.driver", "from lpcsweep import solve"),
        ("plots.figure", "from lpcsweep.search.point import search_point"),
        ("plots.figure", "from lpcsweep.sweep import status"),
        ("phases.branches.carry", "from lpcsweep.phases.transitions import locate"),
        ("phases.plane", "from lpcsweep.phases.report.tables import anything"),
    ],
)
def test_an_import_the_wrong_way_is_noticed(module, source):
    assert len(violations(source, module.split("."))) == 1
