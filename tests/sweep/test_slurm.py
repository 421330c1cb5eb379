"""The shipped job scripts, on a real one-node Slurm that nothing outside the test can reach."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from sweep_support import LONG_LINE, POINTS, Sweep, datasets, wait_until

SCRIPTS = Path(__file__).parents[2] / "slurm"
TOOLS = ("slurmctld", "slurmd", "sbatch", "munged", "unshare", "nsenter", "ip")
# With 127.0.0.1 as its only address, the resolver takes the host to have no IPv4 at all.
NETWORK = "hostname localhost && ip link set lo up && ip address add 127.0.0.2/8 dev lo"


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


def logs(sweep):
    return "".join(path.read_text() for path in sweep.folder.glob("slurm-*.out"))


def test_an_array_and_its_last_job_match_one_worker(slurm, sweep, expected):
    submitted = slurm(SCRIPTS / "submit.sh", "grid.yaml", "grid.h5", 3, cwd=sweep.folder)
    assert submitted.returncode == 0, submitted.stderr
    wait_until(lambda: not slurm.jobs())
    assert all(f"shard {index}/3 is done" in logs(sweep) for index in range(3))
    assert f"{POINTS} of {POINTS} points" in logs(sweep)
    assert datasets(sweep.output) == expected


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
