"""The options that commands share. One that sets the problem is the config key of the same name."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lpcsweep.cli import slips
from lpcsweep.errors import InputError

if TYPE_CHECKING:
    from lpcsweep.model import energy

Keys = dict[str, Any]

FILES = ("correlation", "samples", "feature", "mask", "signs")
READING = ("select", "units", "transpose", "drop_missing", "drop_silent", "unit_diagonal", "header")
RULES = ("nonnegative", "excitatory", "mask", "signs", "transpose_rules", "undirected")


def _once(flag: str, metavar: str, help: str, kind: type = float) -> Any:
    """An option that is read as a list of texts, so that a repeat or a slip can be answered."""

    def read(texts: list[str] | None) -> list[Any] | None:
        return [slips.one_value(flag, texts, kind)] if texts else None

    return typer.Option(flag, metavar=metavar, help=help, callback=read)


Once = list[str] | None
Size = Annotated[Once, _once("-N", "N", "The number of units.", int)]
Blend = Annotated[
    Once,
    _once(
        "-c",
        "c",
        "The correlation of every pair of inputs; with your own C, a blend from independent "
        "inputs (0) to your data (1); with --feature, its share of the variance.",
    ),
]
Temperature = Annotated[Once, _once("-T", "T", "The temperature.")]
Entropy = Annotated[Once, _once("--entropy", "S", "Find the least E at this S, in place of -T.")]
Energy = Annotated[
    Once,
    _once("--energy", "NAME", "What activity costs: squared, by default, or absolute.", str),
]
Feature = Annotated[
    Once,
    _once(
        "--feature",
        "uniform|FILE",
        "Hide a sparse signal along this direction in white noise. Only the absolute energy "
        "sees it.",
        str,
    ),
]
Sparsity = Annotated[
    Once, _once("--sparsity", "P", "How often that signal is silent; by default 0.7.")
]
Correlation = Annotated[
    list[Path] | None,
    _once("--correlation", "FILE", "Any matrix C: text, .xlsx, .npy, .npz, .mat or HDF5.", Path),
]
Samples = Annotated[
    list[Path] | None, _once("--samples", "FILE", "Estimate C from a table, a sample a row.", Path)
]
Select = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The variable, dataset or sheet, or a place in a stack. Any file may also be named "
        "as FILE::NAME.",
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option(metavar="LIST", help="The units to keep, by label or position: V1,V2 or 4-24."),
]
Transpose = Annotated[bool, typer.Option("--transpose", help="The file has one unit to a row.")]
DropMissing = Annotated[
    bool, typer.Option("--drop-missing", help="Leave out the samples that lack a value.")
]
DropSilent = Annotated[
    bool, typer.Option("--drop-silent", help="Leave out the units that never vary.")
]
UnitDiagonal = Annotated[
    bool, typer.Option("--unit-diagonal", help="Take the diagonal of --correlation as 1.")
]
Header = Annotated[
    bool | None,
    typer.Option(
        "--header/--no-header",
        show_default=False,
        help="Whether the first row of numbers names the units, or is a sample.",
    ),
]
Nonnegative = Annotated[bool, typer.Option("--nonnegative", help="Allow no negative weight.")]
Excitatory = Annotated[
    list[str] | None,
    typer.Option(metavar="LIST", help="These units only excite, and all others only inhibit."),
]
Mask = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="The connections: a list under a header such as pre,post, or a table with 0 or a "
        "blank where the column's unit sends nothing to the row's.",
    ),
]
Signs = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Like --mask; 1 for w >= 0, -1 for w <= 0, 0 for either."),
]
TransposeRules = Annotated[
    bool,
    typer.Option(
        "--transpose-rules", help="In tables of --mask and --signs, the row's unit sends."
    ),
]
Undirected = Annotated[
    bool, typer.Option("--undirected", help="Each connection of --mask goes both ways.")
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1, max=4096, metavar="K", help="Worker processes; by default, the cores allowed."
    ),
]
Floor = Annotated[
    float | None,
    typer.Option(
        "--floor", metavar="X", help="The least real part of an eigenvalue of I+W; by default 1e-5."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead.")]

# Python's parameters for the keys that are capitals, or that are read through `_once`.
_SINGLE = {"n": "N", "c": "c", "temperature": "T", "entropy": "S"}
_SINGLE |= {key: key for key in ("correlation", "samples", "energy", "feature", "sparsity")}


def config_keys(parameters: Mapping[str, Any], *others: str) -> Keys:
    """The keys that a command's parameters set. `others` name its own parameters that are keys."""
    keys = {key: parameters[name][0] for name, key in _SINGLE.items() if parameters.get(name)}
    for key in (*READING, *RULES, "floor", *others):
        if parameters[key] is not None and (parameters[key] is not False or key == "header"):
            keys[key] = parameters[key]
    if "correlation" in keys and "samples" in keys:
        raise InputError("--correlation and --samples both set C; give only one")
    return keys


def flag(key: str) -> str:
    return f"-{key}" if len(key) == 1 else f"--{key.replace('_', '-')}"


def describe_inputs(keys: Keys, energy: "energy.Energy | None" = None) -> str:
    signal = energy and energy.signal
    path = keys.get("correlation", keys.get("samples"))
    parts = [f"{'samples' if signal else 'C'} from {path}"] if path else []
    if energy and signal and "feature" in keys:
        named = "a uniform feature" if keys["feature"] == "uniform" else "the feature in {feature}"
        parts += [named.format(**keys), f"sparsity {signal.silent:g}"]
    if (c := energy.share if energy and signal else keys.get("c")) is not None:
        parts.append(f"c = {c:.12g}")
    return ", ".join(parts + [f"{keys['energy']} energy"] if "energy" in keys else parts)


def check_output(output: Path | None, keys: Keys, *sources: Path | None) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    from lpcsweep.disk import check_writable, file_and_part

    if output is None:
        return
    check_writable(output)
    for named in filter(None, (*sources, *map(keys.get, FILES))):
        source, _ = file_and_part(Path(named))
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"cannot write {output}: it is also an input")
