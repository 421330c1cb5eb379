"""`lpcsweep sweep`: solve a grid and write the results file."""

import os
from pathlib import Path
from typing import Annotated

import typer

from lpcsweep.cli import options
from lpcsweep.disk import open_input
from lpcsweep.errors import InputError, shown

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# Suffixes that promise another format, and the option of `diagram` that writes it, if any.
_OTHER_FORMATS = {
    **dict.fromkeys((".png", ".pdf", ".svg"), "-o"),
    ".csv": "--csv",
    **dict.fromkeys((".yaml", ".yml", ".toml", ".json", ".txt", ".tsv", ".xls", ".xlsx"), ""),
    **dict.fromkeys((".npy", ".npz", ".mat", ".pkl", ".pickle", ".parquet", ".zip", ".gz"), ""),
    **dict.fromkeys((".jpg", ".jpeg", ".tif", ".tiff", ".gif", ".eps", ".html", ".py"), ""),
}


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The grid to sweep.")],
    sbatch: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- SBATCH OPTIONS]", help="With --submit: passed on to sbatch."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="OUT.h5", help="The results file to write."),
    ] = None,
    workers: options.Workers = None,
    shard: Annotated[
        str | None,
        typer.Option(
            metavar="I/K", help="Search share I of K, from 0. A last plain sweep finishes."
        ),
    ] = None,
    submit: Annotated[
        int | None,
        typer.Option(
            min=0, max=10**6, metavar="K", help="Queue K shards and a last job with Slurm."
        ),
    ] = None,
    job_script: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --submit: a job script of your own."),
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
      lpcsweep sweep grid.yaml -o grid.h5 --submit 16 -- --cpus-per-task=4 --time=2:00:00
      mpiexec -n 17 lpcsweep sweep grid.yaml -o grid.h5 --mpi
    """
    if mpi and workers:
        raise InputError("--workers does not go with --mpi, where mpiexec sets the number of ranks")
    if status and (dry_run or shard is not None):
        raise InputError("--status goes with neither --dry-run nor --shard")
    if submit is not None and (mpi or status or dry_run or shard is not None):
        raise InputError("--submit goes with none of --mpi, --status, --dry-run and --shard")
    if submit is None and job_script:
        raise InputError("--job-script goes with --submit")
    _check_config(config)
    if submit is None and sbatch:
        raise InputError(
            f"unexpected argument {shown(sbatch[0])}: the results file goes after -o, and options "
            "for sbatch go with --submit"
        )
    if output is not None:
        _check_output(output, config)
    elif not dry_run:
        raise InputError("name the results file with -o OUT.h5")

    from lpcsweep.cli.sweep.actions import Request, carry_out
    from lpcsweep.sweep.slurm import Submission

    submission = None if submit is None else Submission(submit, tuple(sbatch or ()), job_script)
    request = Request(config, output, workers, shard, submission, mpi, dry_run, status, force, json)
    if exit_status := carry_out(request):
        raise typer.Exit(exit_status)


def _check_config(config: Path) -> None:
    if not config.is_file():  # a pipe can be read only once
        return
    with open_input(config) as stream:
        if stream.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE:
            raise InputError(
                f"{config} is a results file, not a config: draw it with `lpcsweep diagram "
                f"{config}`, or sweep with `lpcsweep sweep CONFIG.yaml -o {config}`"
            )


def _check_output(output: Path, config: Path) -> None:
    if os.path.realpath(output) == os.path.realpath(config):
        raise InputError(f"-o {output} would overwrite the config")
    option = _OTHER_FORMATS.get(output.suffix.lower())
    if option is not None:
        better = output.with_suffix(".h5")
        then = f", then run `lpcsweep diagram {better} {option} {output}`" if option else ""
        raise InputError(
            f"-o {output}: a sweep writes HDF5, not {output.suffix}; use -o {better}{then}"
        )
