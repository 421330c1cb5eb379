"""`lpcsweep anneal`: the optimal network at one point."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from lpcsweep.cli import options
from lpcsweep.errors import InputError


def command(
    n: options.Size = None,
    c: options.Uniform = None,
    correlation: options.Correlation = None,
    samples: options.Samples = None,
    temperature: options.Temperature = None,
    entropy: Annotated[
        float | None, typer.Option(metavar="S", help="Find the least E at this S, in place of -T.")
    ] = None,
    nonnegative: options.Nonnegative = False,
    floor: options.Floor = None,
    seed: Annotated[int, typer.Option(metavar="K", help="Decides every random choice.")] = 1,
    restarts: Annotated[
        int | None, typer.Option(metavar="K", help="Restarts; by default the search decides.")
    ] = None,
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
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.h5", help="Also write a results file."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find the optimal network at one temperature or entropy.

    Example:
      lpcsweep anneal -N 5 -c 0.6 -T 0.2138
      lpcsweep anneal -N 5 -c 0.6 --entropy -4.35 --json
      lpcsweep anneal --correlation C.csv -T 0.7 --all -o minima.h5
      lpcsweep anneal -N 3 -c 0.5 -T 0.2 --recipe paper --schedule epoch_trials=1e4
    """
    if temperature is not None and entropy is not None:
        raise InputError("give -T or --entropy, not both")
    if schedule and recipe != "paper":
        raise InputError("--schedule applies only with --recipe paper")

    from lpcsweep.cli.anneal import actions
    from lpcsweep.model.wiring import Wiring
    from lpcsweep.settings import Settings

    inputs = options.Inputs(n, c, correlation, samples)
    C, units = inputs.read()
    constants = actions.parse_schedule(schedule or [])
    floor = options.checked_floor(floor)
    settings = Settings(seed, floor, Wiring(nonnegative), restarts, recipe, constants)
    problem = actions.checked_problem(C, temperature, entropy, settings)
    options.check_output(output, correlation, samples)
    actions.carry_out(actions.Request(problem, settings, inputs, units, every, output, json))
