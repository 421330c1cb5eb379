"""The shipped job scripts, on a real one-node Slurm that nothing outside the test can reach."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import pytest
import sweep_support
from sweep_support import LONG_LINE, POINTS, Sweep, datasets, require_mpi

from lpcsweep.cli.app import run
from lpcsweep.sweep.cores import allowed_cores

SCRIPTS = Path(__file__).parents[2] / "slurm"
TOOLS = ("slurmctld", "slurmd", "sbatch", "munged", "unshare", "nsenter", "ip")
# With 127.0.0.1 as its only address, the resolver takes the host to have no IPv4 at all.
NETWORK = "hostname localhost && ip link set lo up && ip address add 127.0.0.2/8 dev lo"
OUTER_JOB = {"SLURM_JOB_ID": "999", "SLURM_ARRAY_JOB_ID": "990", "SLURM_ARRAY_TASK_ID": "9"}
OUTER_JOB |= {"SLURM_CPUS_PER_TASK": "1", "SLURM_RESTART_COUNT": "20"}

wait_until = partial(sweep_support.wait_until, pause=0.1)  # most looks start a process


class Cluster:
    """Runs commands inside a network namespace that has only a loopback device."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith("SLURM")
        } | {"SLURM_CONF": f"{folder}/slurm.conf", "PATH": f"{folder}:{os.environ['PATH']}"}
        self.enter = []
        holder = self.daemon(
            "unshare", "--net", "--uts", "sh", "-c", f"{NETWORK} && touch up && exec sleep infinity"
        )
        wait_until(lambda: (folder / "up").exists() or holder.poll() is not None)
        if holder.poll() is not None:
            pytest.skip("a network namespace cannot be made here")
        self.enter = ["nsenter", f"--target={holder.pid}", "--net", "--uts"]

    def daemon(self, *command):
        log = self.stack.enter_context((self.folder / f"{command[0]}.log").open("w"))
        process = subprocess.Popen(
            [*self.enter, *command], cwd=self.folder, env=self.environment, stdout=log, stderr=log
        )
        self.stack.callback(process.wait)
        self.stack.callback(process.terminate)
        return process

    def __call__(self, *command, cwd=None):
        options = {"env": self.environment, "cwd": cwd, "capture_output": True, "text": True}
        return subprocess.run([*self.enter, *map(str, command)], **options)

    def jobs(self):
        return self("squeue", "--noheader", "--array", "--format=%i %T").stdout.splitlines()

    def record(self, job):
        words = self("scontrol", "--oneliner", "show", "job", job).stdout.split()
        return dict(word.split("=", 1) for word in words if "=" in word)

    def cancel_jobs(self):
        self("scancel", "--me")
        with suppress(AssertionError):
            wait_until(lambda: not self.jobs(), 20)


def configure(folder):
    settings = {
        "ClusterName": "lpcsweep",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmUser": "root",
        "AuthInfo": f"socket={folder}/socket",
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": folder,
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "SlurmdParameters": "config_overrides",
        "MailProg": shutil.which("true"),
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=3",
        "PartitionName": "all Nodes=localhost Default=YES",
    }
    (folder / "slurm.conf").write_text("".join(f"{k}={v}\n" for k, v in settings.items()))
    (folder / "key").write_bytes(os.urandom(128))
    (folder / "key").chmod(0o600)
    (folder / "lpcsweep").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m lpcsweep "$@"\n')
    (folder / "lpcsweep").chmod(0o755)


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        pytest.skip(f"Slurm tests need {', '.join(missing)}")
    if os.geteuid():
        pytest.skip("a private Slurm needs root")
    folder = tmp_path_factory.mktemp("slurm")
    configure(folder)
    with ExitStack() as stack:
        cluster = Cluster(folder, stack)
        files = [f"--{name}-file={folder}/{name}" for name in ("key", "pid", "seed")]
        cluster.daemon("munged", "--foreground", "--force", f"--socket={folder}/socket", *files)
        wait_until((folder / "socket").exists)
        cluster.daemon("slurmctld", "-D")
        cluster.daemon("slurmd", "-D")
        wait_until(lambda: cluster("sinfo", "--noheader", "--format=%t").stdout.strip() == "idle")
        stack.callback(cluster.cancel_jobs)
        yield cluster


@pytest.fixture
def submit(slurm, sweep, monkeypatch, capsys):
    """`sweep --submit` in this process, where the only sbatch is one that enters the cluster."""
    door = sweep.folder / "door"
    door.mkdir()
    inside = " ".join([*slurm.enter, shutil.which("sbatch")])
    # The jobs get the system's tools, and no lpcsweep on their PATH.
    path = ":".join([os.defpath, *(str(Path(shutil.which(tool)).parent) for tool in TOOLS)])
    (door / "sbatch").write_text(f'#!/bin/sh\nPATH="{path}" exec {inside} "$@"\n')
    (door / "sbatch").chmod(0o755)

    def submit(*options):
        with monkeypatch.context() as patch:
            patch.chdir(sweep.folder)
            patch.setenv("PATH", str(door))
            patch.setenv("SLURM_CONF", slurm.environment["SLURM_CONF"])
            status = run(["sweep", "grid.yaml", "-o", "grid.h5", "--json", "--submit", *options])
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out)

    yield submit
    slurm.cancel_jobs()


def logs(sweep):
    return "".join(path.read_text() for path in sweep.folder.glob("slurm-*.out"))


def test_an_array_and_its_last_job_match_one_worker(slurm, sweep, expected):
    script, throttle = SCRIPTS / "submit.sh", "--array=0-2%2"
    submitted = slurm(script, "grid.yaml", "grid.h5", 3, throttle, cwd=sweep.folder)
    assert submitted.returncode == 0, submitted.stderr
    wait_until(lambda: not slurm.jobs())
    assert all(f"shard {index}/3 is done" in logs(sweep) for index in range(3))
    assert f"{POINTS} of {POINTS} points" in logs(sweep)
    assert datasets(sweep.output) == expected


def test_the_last_job_waits_for_the_users_job_and_for_the_shards(slurm, sweep, submit):
    first = slurm("sbatch", "--parsable", "--hold", "--wrap=true", cwd=sweep.folder).stdout.strip()
    jobs = submit("4", "--", "-Q", "-d", f"afterok:{first}", "--array=%2", "--time=7")
    shards, last = slurm.record(jobs["shards_job"]), slurm.record(jobs["last_job"])
    assert shards["ArrayTaskId"] == "0-3%2" and "ArrayTaskId" not in last
    assert shards["Dependency"] == f"afterok:{first}(unfulfilled)"
    assert last["Dependency"] == (
        f"afterok:{first}(unfulfilled),afterany:{jobs['shards_job']}_*(unfulfilled)"
    )
    assert shards["TimeLimit"] == last["TimeLimit"] == "00:07:00"


def test_the_installed_program_submits_from_within_another_job(slurm, sweep, submit, monkeypatch):
    cores = min(3, allowed_cores())
    for name, value in OUTER_JOB.items():
        monkeypatch.setenv(name, value)
    sweep.config.write_text("N: 2\nc: 0.5\nT: 1\n")
    sweep.output.write_text("to be replaced")
    submit("0", "--force", "--", "--exclusive")
    wait_until(lambda: not slurm.jobs())
    assert f"sweeping with {cores} worker" in logs(sweep)
    assert "N2/E" in datasets(sweep.output)


@pytest.mark.parametrize(("option", "cpus"), [("--exclusive", "all"), ("--cpus-per-task=2", "2")])
def test_the_job_script_ignores_what_it_inherits_from_another_job(slurm, tmp_path, option, cpus):
    spy = tmp_path / "lpcsweep"
    spy.write_text('#!/bin/sh\necho "$* ${SLURM_CPUS_PER_TASK:-all} ${SLURM_RESTART_COUNT:-0}"\n')
    spy.chmod(0o755)
    outer = [f"{name}={value}" for name, value in OUTER_JOB.items()]
    path = f"PATH={tmp_path}:{os.environ['PATH']}"
    slurm("env", *outer, path, "sbatch", option, SCRIPTS / "sweep.sbatch", "a", "b", cwd=tmp_path)
    wait_until(lambda: not slurm.jobs())
    (log,) = tmp_path.glob("slurm-*.out")
    assert log.read_text() == f"sweep a -o b {cpus} 0\n"


def test_ranks_that_srun_leaves_alone_are_refused_once_with_the_remedy(slurm, sweep):
    require_mpi()
    started = slurm("srun", "--mpi=none", "--ntasks=2", *sweep.command("--mpi"))
    assert started.returncode == 2
    (line,) = (line for line in started.stderr.splitlines() if line.startswith("lpcsweep"))
    assert "srun started 2 ranks" in line and "--mpi=pmi2" in line
    assert list(sweep.folder.iterdir()) == [sweep.config]


def test_a_bad_config_is_refused_before_anything_is_queued(slurm, tmp_path):
    Sweep(tmp_path, "N: 1\nc: 0.5\nT: 1\n")
    assert slurm(SCRIPTS / "submit.sh", "grid.yaml", "grid.h5", 3, cwd=tmp_path).returncode == 2
    assert not slurm.jobs()


def test_a_shard_out_of_time_keeps_its_work_and_is_requeued(slurm, tmp_path):
    sweep = Sweep(tmp_path, LONG_LINE)
    script = SCRIPTS / "sweep.sbatch"
    job = slurm(
        "sbatch", "--parsable", "--array=7", script, "grid.yaml", "grid.h5", 8, cwd=tmp_path
    ).stdout.strip()
    wait_until(sweep.pieces)
    slurm("scancel", "--batch", "--signal=USR1", f"{job}_7")
    wait_until(lambda: slurm.jobs() == [f"{job}_7 PENDING"])
    assert "stopped by SIGUSR1" in logs(sweep)
    assert sweep.pieces()
    slurm.cancel_jobs()
