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
    c: options.Blend = None,
    temperature: options.Temperature = None,
    weights: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Judge this W, such as anneal -o writes.")
    ] = None,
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
    """Find T_rb, where the network changes on cooling, or judge your own W.

    Below T_rb the network with equal weights is unstable. With -N and -c this shows it and its
    Hessian spectrum, at -T or else at T_rb. With --correlation or --samples, T_rb is the highest T
    of an ideal gas. With --weights it says whether the dynamics converge and whether W is a local
    minimum; only that form takes rules for the weights.

    Example:
      lpcsweep stability -N 5 -c 0.8 -T 1.2
      lpcsweep stability grid.yaml -o t_rb.png
      lpcsweep stability --samples recording.csv
      lpcsweep stability --weights W.csv -c 0.8 -T 0.2
    """
    keys = options.config_keys(locals())
    own = "correlation" in keys or "samples" in keys
    if config is not None:
        _refuse([*keys, *["weights"] * bool(weights)], "does not go with a config")
    elif weights is None:
        unused = (*options.RULES, "feature", "sparsity", "T" if own else "floor")
        _refuse([key for key in keys if key in unused], "goes only with --weights here")
        if not own and not keys.keys() >= {"N", "c"}:
            raise InputError(
                "give both -N and -c, or --correlation, --samples, a config or --weights"
            )

    from lpcsweep.cli.stability import actions

    actions.check_format(output, of_weights=weights is not None)
    options.check_output(output, keys, config, weights)
    if config is not None:
        report = actions.of_config(config)
    elif weights is not None:
        from lpcsweep.cli.stability.weights import of_weights

        report = of_weights(weights, keys)
    else:
        report = actions.of_point(keys)
    actions.deliver(report, output, json)


def _refuse(keys: list[str], reason: str) -> None:
    if keys:
        raise InputError(f"{options.flag(keys[0])} {reason}")
