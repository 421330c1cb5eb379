"""Seconds from a clone to the demo's picture, beside version 0.2.0. Run it on two idle cores.

It clones what is committed, so commit first. Both sides take their packages from pip's cache.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RELEASE = "c87f922"
ROOT = Path(__file__).parents[1]
TARGET = 0.55  # of the release's time


def first_run(commit: str) -> tuple[float, float]:
    """The seconds and the CPU seconds of `make demo` in a fresh clone."""
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        for arguments in ["clone", "-qn", ROOT, clone], ["-C", clone, "checkout", "-q", commit]:
            if subprocess.run(["git", *arguments], capture_output=True).returncode:
                raise SystemExit(f"this needs a git clone with commit {commit}")
        # Nothing of this checkout, of an outer make or of an earlier figure may help.
        ours = ("PYTHONPATH", "MAKEFLAGS", "MAKELEVEL", "EXTRAS")
        environment = {name: value for name, value in os.environ.items() if name not in ours}
        environment["MPLCONFIGDIR"] = folder
        before, began = _cpu_seconds(), time.perf_counter()
        command = ["make", "demo", f"PYTHON={sys.executable}"]
        run = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
        if run.returncode or not (clone / "out" / "demo.png").is_file():
            raise SystemExit(f"make demo failed at {commit}:\n{run.stdout}{run.stderr}")
        return time.perf_counter() - began, _cpu_seconds() - before


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    print("| version | seconds | CPU seconds |\n|---|---|---|")
    times = []
    for name, commit in ("0.2.0", RELEASE), ("this one", "HEAD"):
        seconds, cpu = first_run(commit)
        times.append(seconds)
        print(f"| {name} | {seconds:.0f} | {cpu:.0f} |", flush=True)
    share = times[1] / times[0]
    print(f"\nThat is {share:.2f} of the release's time; the target is {TARGET}.")
    if share > TARGET:
        raise SystemExit("the first run missed its target")


if __name__ == "__main__":
    main()
