"""`lpcsweep anneal`: the optimal network at one point."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from lpcsweep.cli import options
from lpcsweep.errors import InputError


def command(
    n: options.Size = None,
    c: options.Blend = None,
    temperature: options.Temperature = None,
    entropy: options.Entropy = None,
    energy: options.Energy = None,
    feature: options.Feature = None,
    sparsity: options.Sparsity = None,
    correlation: options.Correlation = None,
    samples: options.Samples = None,
    select: options.Select = None,
    units: options.Units = None,
    transpose: options.Transpose = False,
    drop_missing: options.DropMissing = False,
    drop_silent: options.DropSilent = False,
    unit_diagonal: options.UnitDiagonal = False,
    header: options.Header = None,
    nonnegative: options.Nonnegative = False,
    excitatory: options.Excitatory = None,
    mask: options.Mask = None,
    signs: options.Signs = None,
    transpose_rules: options.TransposeRules = False,
    undirected: options.Undirected = False,
    floor: options.Floor = None,
    seed: Annotated[int, typer.Option(metavar="K", help="Decides every random choice.")] = 1,
    restarts: Annotated[
        int | None, typer.Option(metavar="K", help="Restarts; by default the search decides.")
    ] = None,
    effort: Annotated[
        float, typer.Option(metavar="X", help="Multiplies the budget of the search.")
    ] = 1.0,
    recipe: Annotated[
        Literal["default", "paper"],
        typer.Option(help="Short anneals and an exact polish, or the paper's long anneal alone."),
    ] = "default",
    schedule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="Set a constant of the paper's recipe; repeat for several. The names are "
            "kappa_start, kappa_end, kappa_factor, epoch_trials, greedy_trials, single_share, "
            "acceptance, step_start, step_min and step_reset.",
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every distinct minimum.")] = False,
    workers: options.Workers = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Also write W (.csv, .npy), the report (.json), a figure (.png, .pdf, .svg), "
            "or under any other name a results file.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find the optimal network at one temperature or entropy.

    Example:
      lpcsweep anneal -N 5 -c 0.6 -T 0.2138
      lpcsweep anneal -N 5 -c 0.6 --entropy -4.35 --json
      lpcsweep anneal --correlation C.csv -T 0.7 --all -o minima.h5
      lpcsweep anneal --samples day2.mat --units 1-8 --excitatory 1,2 -T 0.3 -o W.csv
      lpcsweep anneal --energy absolute --feature uniform -N 10 -c 0.999 -T 0.85
      lpcsweep anneal -N 3 -c 0.5 -T 0.2 --recipe paper --schedule epoch_trials=1e4
    """
    keys = options.config_keys(locals(), "seed", "restarts", "effort", "recipe")
    if schedule:
        keys["schedule"] = _constants(schedule)

    from lpcsweep.cli.anneal.actions import carry_out

    carry_out(keys, every, workers, output, json)


def _constants(assignments: list[str]) -> dict[str, float]:
    values = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if name in values:
            raise InputError(f"--schedule sets {name} twice")
        try:
            values[name] = float(text)
        except ValueError:
            raise InputError(f"--schedule needs {name}=NUMBER, not {assignment!r}") from None
    return values
