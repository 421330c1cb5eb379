"""Running `lpcsweep sweep` as a user does, and watching its processes and files."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import pytest

# Small, yet with transitions to locate and boundaries to trace.
GRID = """\
N: [2, 4]
c: [0.7, 0.71, 0.72]
T: {start: 0.6, stop: 2, num: 8, spacing: log}
seed: 7
restarts: 8
"""
POINTS = 48
# One line that is still being searched long after any test has stopped it.
LONG_LINE = "N: 10\nc: 0.8\nT: {start: 0.05, stop: 0.2, num: 3000}\n"
# Each point is minutes in one compiled call.
ENDLESS = "N: 12\nc: 0.8\nT: [0.1, 0.2, 0.3]\nrecipe: paper\n"

MPIEXEC = Path(sys.executable).with_name("mpiexec")
PATIENCE = 120  # seconds, for a busy machine

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes in /proc")


class Sweep:
    """A config and its output, in a folder of their own."""

    def __init__(self, folder, text=GRID):
        self.folder = folder
        self.config = folder / "grid.yaml"
        self.output = folder / "grid.h5"
        self.config.write_text(text)

    def command(self, *options, ranks=0):
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
        program = [sys.executable, "-m", "lpcsweep", "sweep", self.config, "-o", self.output]
        return [*launcher, *program, *options, *(["--mpi"] if ranks else [])]

    def run(self, *options, status=0, ranks=0):
        with self.started(*options, ranks=ranks) as process:
            out, err = process.communicate(timeout=PATIENCE)
        assert process.returncode == status, err
        assert "Traceback" not in err
        return subprocess.CompletedProcess(process.args, status, out, err)

    @contextmanager
    def started(self, *options, ranks=0):
        with subprocess.Popen(
            self.command(*options, ranks=ranks),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def pieces(self, kind="*"):
        return sorted(self.folder.glob(f"grid.h5.pieces/{kind}-*.piece"))


def datasets(path):
    """The type, shape and bytes of every dataset in a file."""
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            values = item[...]
            content = values.tolist() if values.dtype.hasobject else values.tobytes()
            found[name] = (values.dtype.str, values.shape, content)

    with h5py.File(path) as file:
        file.visititems(collect)
    return found


def wait_until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def descendants(pid):
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            children += map(int, listing.read_text().split())
    return children + [below for child in children for below in descendants(child)]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def require_mpi():
    pytest.importorskip("mpi4py", reason="mpi4py is not installed")
    if not MPIEXEC.exists():
        pytest.skip("there is no mpiexec beside this Python; `pip install mpich` provides one")
