"""Queueing a sweep with Slurm: an array of shards, and a last job that finishes it."""

import logging
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lpcsweep.disk import open_input
from lpcsweep.errors import InputError, RunError
from lpcsweep.sweep.sbatch_options import Options

JOB_SCRIPT = Path(__file__).with_name("job.sbatch")

# These tell sbatch how to work. Any other SLURM_ variable describes a job that we are called from.
_SETTINGS = re.compile(
    r"SLURM_(CONF|CONF_SERVER|CLUSTERS|HINT|JWT|SACK_.*|DEBUG_FLAGS|EXIT_ERROR|UMASK|TIME_FORMAT)"
)
# Defaults for options that only one of the two jobs may have.
_DEFAULTS = ("SBATCH_ARRAY_INX", "SBATCH_WAIT")
_SWITCHED_ON = re.compile(r"|yes|\s*[-+]?0*[1-9][0-9]*", re.I)  # as sbatch reads such a variable

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Submission:
    shards: int  # with 0, the last job does everything
    options: tuple[str, ...] = ()  # the user's, for sbatch
    script: Path | None = None  # in place of ours


@dataclass(frozen=True)
class Jobs:
    shards: int | None
    last: int


def submit(
    submission: Submission, config: Path, output: Path, sweep_options: Sequence[str] = ()
) -> Jobs:
    options = Options.parse([*_defaults(), *submission.options])
    indices = options.indices(submission.shards)
    # Absolute, since --chdir may start the jobs elsewhere.
    job = [*_script(submission), *sweep_options, str(config.absolute()), str(output.absolute())]
    if indices is None:
        return Jobs(None, _sbatch([*options.for_last_job(None), *job])[0])
    array, cluster = _sbatch([*options.for_shards(indices), *job, str(submission.shards)])
    if options.wait:
        log.info("the shards are job %d; waiting for them and the last job", array)
    same_place = [f"--clusters={cluster}"] if cluster else []  # ids hold within one cluster
    try:
        return Jobs(array, _sbatch([*options.for_last_job(array), *same_place, *job])[0])
    except InputError as error:
        raise RunError(
            f"the shards are queued as job {array}, but not the last job ({error}); "
            "when they have ended, submit it with --submit 0"
        ) from error


def _defaults() -> list[str]:
    array = os.getenv("SBATCH_ARRAY_INX")
    wait = _SWITCHED_ON.fullmatch(os.getenv("SBATCH_WAIT", "no"))
    return [f"--array={array}"] * bool(array) + ["--wait"] * bool(wait)


def _script(submission: Submission) -> list[str]:
    if submission.script is None:
        return [str(JOB_SCRIPT), f"--python={sys.executable}"]
    with open_input(submission.script):
        return [str(submission.script.absolute())]


def _sbatch(arguments: Sequence[str]) -> tuple[int, str]:
    """The id of the new job, and its cluster where there are several."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in _DEFAULTS and (not name.startswith("SLURM_") or _SETTINGS.fullmatch(name))
    }
    try:
        run = subprocess.run(
            ["sbatch", "--parsable", *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except FileNotFoundError as error:
        raise InputError("--submit needs Slurm's sbatch, which is not on the PATH") from error
    said = "; ".join(filter(None, run.stderr.splitlines()))
    # A site's wrapper may print more than the id.
    queued = re.findall(r"^([0-9]+)(?:;(\S+))?$", run.stdout, re.MULTILINE)
    if not queued:
        raise InputError(said or f"sbatch queued no job, and left with status {run.returncode}")
    if said:
        log.warning("%s", said)
    job, cluster = queued[-1]
    if run.returncode:  # with --wait, it is the job's
        raise RunError(f"job {job} ended with status {run.returncode}; its log says why")
    return int(job), cluster
