"""`lpcsweep sweep`: solve a grid and write the results file."""

from pathlib import Path
from typing import Annotated

import typer

from lpcsweep.errors import InputError


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The grid to sweep.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="OUT.h5", help="The results file to write."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1, max=4096, metavar="K", help="Worker processes; by default, the cores allowed."
        ),
    ] = None,
    shard: Annotated[
        str | None,
        typer.Option(
            metavar="I/K", help="Search share I of K, from 0. A last plain sweep finishes."
        ),
    ] = None,
    mpi: Annotated[bool, typer.Option("--mpi", help="Work on the ranks of mpiexec.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the grid and estimate time and size.")
    ] = False,
    status: Annotated[bool, typer.Option("--status", help="Show how far the sweep is.")] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a finished result, even of another config.")
    ] = False,
    json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Solve every point of a grid, locate the transitions and write an HDF5 file.

    Finished work is kept in OUT.h5.pieces, so running the same command again goes on from where
    it stopped.

    Example:
      lpcsweep sweep grid.yaml -o grid.h5
      lpcsweep sweep grid.yaml -o grid.h5 --shard 0/8
      mpiexec -n 17 lpcsweep sweep grid.yaml -o grid.h5 --mpi
    """
    if mpi and workers:
        raise InputError("--workers does not go with --mpi, where mpiexec sets the number of ranks")
    if status and (dry_run or shard is not None):
        raise InputError("--status goes with neither --dry-run nor --shard")
    if output is None and not dry_run:
        raise InputError("name the results file with -o OUT.h5")
    if output and output.resolve() == config.resolve():
        raise InputError(f"-o {output} would overwrite the config")

    from lpcsweep.cli.sweep.actions import Request, carry_out

    request = Request(config, output, workers, shard, mpi, dry_run, status, force, json)
    if exit_status := carry_out(request):
        raise typer.Exit(exit_status)
