"""`lpcsweep stability`: where the symmetric solution fails, or a verdict on a user's W."""

from pathlib import Path
from typing import Annotated

import typer

from lpcsweep.cli import options
from lpcsweep.errors import InputError


def command(
    config: Annotated[
        Path | None,
        typer.Argument(metavar="[CONFIG.yaml]", help="Tabulate T_rb for its every N and c."),
    ] = None,
    n: options.Size = None,
    c: options.Uniform = None,
    temperature: options.Temperature = None,
    weights: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Judge this W: CSV, TSV, text or .npy.")
    ] = None,
    correlation: options.Correlation = None,
    samples: options.Samples = None,
    nonnegative: options.Nonnegative = False,
    floor: options.Floor = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Also write T_rb as a plot (.png, .pdf, .svg) or .csv, or any report as .json.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find the symmetric solution's T_rb, or judge your own W.

    Below T_rb the network with equal weights is unstable. With -N and -c this shows it and its
    Hessian spectrum, at -T or else at T_rb. With --weights it says whether the dynamics converge
    and whether W is a local minimum; only that form takes
    --correlation, --samples, --nonnegative and --floor.

    Example:
      lpcsweep stability -N 5 -c 0.8 -T 1.2
      lpcsweep stability grid.yaml -o t_rb.png
      lpcsweep stability --weights W.csv -c 0.8 -T 0.2
    """
    point: dict[str, object] = {"-N": n, "-c": c, "-T": temperature, "--weights": weights}
    network: dict[str, object] = {
        "--correlation": correlation,
        "--samples": samples,
        "--nonnegative": nonnegative or None,
        "--floor": floor,
    }
    if config is not None:
        _refuse(point | network, "does not go with a config")
    elif weights is None:
        _refuse(network, "goes only with --weights")

    from lpcsweep.cli.stability import actions

    actions.check_format(output, of_weights=weights is not None)
    options.check_output(output, config, weights, correlation, samples)
    if config is not None:
        report = actions.of_config(config)
    elif weights is not None:
        from lpcsweep.cli.stability.weights import of_weights

        inputs = options.Inputs(n, c, correlation, samples)
        report = of_weights(weights, inputs, temperature, options.checked_floor(floor), nonnegative)
    elif n is not None and c is not None:
        report = actions.of_point(n, c, temperature)
    else:
        raise InputError("give both -N and -c, or a config, or --weights")
    actions.deliver(report, output, json)


def _refuse(given: dict[str, object], reason: str) -> None:
    for flag, value in given.items():
        if value is not None:
            raise InputError(f"{flag} {reason}")
