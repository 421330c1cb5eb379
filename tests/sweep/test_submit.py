"""What `sweep --submit` asks of sbatch, and what it refuses first. The sbatch here is a mock."""

import shutil
from pathlib import Path

import pytest
from command_support import Program

from lpcsweep.sweep.slurm import JOB_SCRIPT

SUBMIT = "sweep grid.yaml -o grid.h5 --submit"
MOCK = """#!/bin/sh
job=100
[ -e 100.args ] && job=101
echo "$@" > $job.args
export -p > $job.env
[ "$REFUSED" = $job ] && echo "sbatch: error: invalid partition" >&2 && exit 1
echo "$job$CLUSTER"
"""


@pytest.fixture
def program(sweep, capsys, monkeypatch):
    (sweep.folder / "sbatch").write_text(MOCK)
    (sweep.folder / "sbatch").chmod(0o755)
    monkeypatch.chdir(sweep.folder)
    monkeypatch.setenv("PATH", str(sweep.folder))
    return Program(capsys)


def asked(job):
    """The options that came before the job script."""
    line = Path(f"{job}.args").read_text()
    return line.partition(str(JOB_SCRIPT))[0].removeprefix("--parsable").strip()


def test_the_installed_job_script_is_the_one_in_the_checkout():
    assert JOB_SCRIPT.read_text() == (Path(__file__).parents[2] / "slurm/sweep.sbatch").read_text()


@pytest.mark.parametrize(
    ("given", "shards", "last"),
    [
        ("-t 5", "-t 5 --array=0-3", "-t 5 --dependency=afterany:100"),
        ("--array=0-3%2", "--array=0-3%2", "--dependency=afterany:100"),
        ("-a 1,3 -Q", "--array=1,3", "--dependency=afterany:100"),
        ("--arr %2", "--array=0-3%2", "--dependency=afterany:100"),
        ("-Ha0-4:3", "-H --array=0-4:3", "-H --dependency=afterany:100"),
        ("--wait", "--array=0-3", "--dependency=afterany:100 --wait"),
        ("-dafter:7", "--array=0-3 --dependency=after:7", "--dependency=after:7,afterany:100"),
        (
            "--depend=aftercorr:7",
            "--array=0-3 --dependency=aftercorr:7",
            "--dependency=afterok:7,afterany:100",
        ),
        (
            "--dependency after:7?after:8",
            "--array=0-3 --dependency=after:7?after:8",
            "--dependency=afterok:100",
        ),
        (
            "--wait-all-nodes=1",
            "--wait-all-nodes=1 --array=0-3",
            "--wait-all-nodes=1 --dependency=afterany:100",
        ),
    ],
)
def test_each_option_goes_to_the_job_that_it_is_meant_for(program, given, shards, last):
    assert program(f"{SUBMIT} 4 -- {given}").out == "shards: job 100\nlast job: 101\n"
    assert (asked(100), asked(101)) == (shards, last)


def test_the_jobs_get_absolute_paths_and_the_options_of_the_sweep(program, sweep):
    jobs = program.json(f"{SUBMIT} 4 --force --workers 3")
    assert jobs == {"state": "submitted", "shards_job": 100, "last_job": 101}
    common = f"--force --workers=3 {sweep.config} {sweep.output}"
    assert Path("100.args").read_text().endswith(f"{common} 4\n")
    assert Path("101.args").read_text().endswith(f"{common}\n")
    assert not list(sweep.folder.glob("grid.h5*"))


def test_the_jobs_inherit_slurms_settings_but_nothing_of_an_outer_job(program, monkeypatch):
    given = {"SLURM_CONF": "ours", "SBATCH_ACCOUNT": "lab", "SBATCH_ARRAY_INX": "1-2"}
    for name, value in (given | {"SLURM_ARRAY_TASK_ID": "9", "SLURM_MEM_PER_CPU": "1"}).items():
        monkeypatch.setenv(name, value)
    program(f"{SUBMIT} 4")
    passed = Path("101.env").read_text()
    assert "SLURM_CONF" in passed and "SBATCH_ACCOUNT" in passed
    assert "_ARRAY_" not in passed and "SLURM_MEM_PER_CPU" not in passed
    assert asked(100) == "--array=1-2"


@pytest.mark.parametrize(("value", "waits"), [("0", False), ("no", False), ("1", True), ("", True)])
def test_the_environment_is_read_as_sbatch_reads_it(program, monkeypatch, value, waits):
    monkeypatch.setenv("SBATCH_WAIT", value)
    monkeypatch.setenv("SLURM_HINT", "nomultithread")
    program(f"{SUBMIT} 4")
    assert ("--wait" in asked(100), "--wait" in asked(101)) == (False, waits)
    assert "SLURM_HINT" in Path("100.env").read_text()


def test_the_last_job_follows_the_shards_to_their_cluster(program, monkeypatch):
    monkeypatch.setenv("CLUSTER", ";west")
    program(f"{SUBMIT} 4 -- --clusters=east,west")
    assert asked(101).endswith("--dependency=afterany:100 --clusters=west")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{SUBMIT} 4 -- --array=1-4", "which are 0 to 3"),
        (f"{SUBMIT} 4 -- --array=all", "must be like"),
        (f"{SUBMIT} 0 -- --array=0-3", "needs shards"),
        (f"{SUBMIT} 4 -- --dependency", "needs a value"),
        (f"{SUBMIT} 4 -- --wrap=true", "would queue no sweep"),
        (f"{SUBMIT} 4 --job-script none.sh", "none.sh: no such file"),
        ("sweep grid.yaml -o nowhere/grid.h5 --submit 4", "directory does not exist"),
        ("sweep grid.yaml -o blocked.h5 --submit 4", "cannot make the folder blocked.h5.pieces"),
        ("sweep other.yaml -o done.h5 --submit 4", "another config"),
    ],
)
def test_what_would_fail_after_the_wait_is_refused_before_it(program, finished, line, cause):
    shutil.copy(finished.output, "done.h5")
    Path("other.yaml").write_text("N: 3\nc: 0.5\nT: 1\n")
    Path("blocked.h5.pieces").touch()
    assert cause in program.refusal(line)
    assert not Path("100.args").exists()


def test_a_refusal_by_sbatch_says_what_is_queued(program, monkeypatch):
    monkeypatch.setenv("REFUSED", "101")
    assert "shards are queued as job 100" in program(f"{SUBMIT} 4", status=1).err
    monkeypatch.setenv("REFUSED", "100")
    Path("100.args").unlink()
    assert "invalid partition" in program.refusal(f"{SUBMIT} 4")
    monkeypatch.setenv("PATH", "empty")
    assert "needs Slurm's sbatch" in program.refusal(f"{SUBMIT} 4")
