"""CPU time of whole commands, side by side with version 0.2.0.

python -m benchmarks.release [ROW ...] [--environment FOLDER] [--repeats K]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from benchmarks.sweeps import ROOT, text_of

COMMIT = "c87f922"
ENVIRONMENT = ROOT / "build" / f"release-{COMMIT}"
CORES = 2
LEAST_SECONDS = 25  # a short row is repeated until the release has had so long; the quickest count
SLACK = 1e-6  # by which F may lie above the release's and count as the same


@dataclass(frozen=True)
class Row:
    target: float  # times less CPU time than the release
    anneal: str = ""  # its options, or else ...
    config: str = ""  # ... what to sweep


ROWS = {
    "diagram-5": Row(1, config=text_of("diagram-5")),
    "plane-8": Row(1, config=text_of("plane-8")),
    "anneal-20": Row(1.5, "-N 20 -c 0.8 -T 0.02"),
}

# In a process of its own: a child's peak memory starts at its parent's, so this one stays small.
READ_F = """
import h5py, json, sys
with h5py.File(sys.argv[1]) as file:
    print(json.dumps([F for name in sorted(file) for F in file[name]["F"][...].ravel().tolist()]))
"""


@dataclass(frozen=True)
class Run:
    seconds: float  # of CPU time, in all its processes
    megabytes: float  # the peak resident size of the largest process
    F: list[float]  # at each point
    doubts: dict[str, int]


def install(environment: Path) -> Path:
    """The Python of an environment that holds the release. It is built only once."""
    python = environment.absolute() / "bin" / "python"
    if python.with_name("lpcsweep").exists():
        return python
    if environment != ENVIRONMENT:
        raise SystemExit(f"{environment} is no environment with lpcsweep in it")
    archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        raise SystemExit(f"this needs a git clone with commit {COMMIT}, or --environment")
    print(f"Building commit {COMMIT} in {environment}; this takes minutes.", file=sys.stderr)
    # The same libraries on both sides, so that only our code differs.
    pins = [f"{name}=={metadata.version(name)}" for name in ("numpy", "scipy", "h5py", "typer")]
    with tempfile.TemporaryDirectory() as source:
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        pip = [python, "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, source, *pins], check=True)
    return python


def measure(python: Sequence[str | Path], row: Row) -> Run:
    """One whole command, in an empty folder so that nothing is reused."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        arguments = ["anneal", *row.anneal.split()]
        if not row.anneal:
            (folder / "grid.yaml").write_text(row.config)
            arguments = ["sweep", "grid.yaml", "-o", "grid.h5", "--workers", str(CORES)]
        command = [*map(str, python), "-m", "lpcsweep", *arguments, "--json"]
        with (folder / "out").open("w") as out, (folder / "err").open("w") as err:
            with subprocess.Popen(command, cwd=folder, stdout=out, stderr=err) as process:
                # The usage of a process covers the workers that it has waited for.
                _, status, usage = os.wait4(process.pid, 0)
            seconds = usage.ru_utime + usage.ru_stime
        if status:
            raise SystemExit(f"{' '.join(command)} failed:\n{(folder / 'err').read_text()}")
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        facts = json.loads((folder / "out").read_text())
        if row.anneal:
            lacks = {f"un{key}": not facts[key] for key in ("converged", "settled")}
            return Run(seconds, megabytes, [facts["F"]], lacks)
        F = subprocess.check_output([sys.executable, "-c", READ_F, folder / "grid.h5"])
        doubts = ("failed_points", "unresolved_points", "unresolved_transitions")
        return Run(seconds, megabytes, json.loads(F), {key: facts[key] for key in doubts})


def shortfalls(old: Run, new: Run) -> list[str]:
    """How today's answers are worse than the release's. A failed point has NaN, and is counted."""
    rises = [now - then for then, now in zip(old.F, new.F, strict=True) if now > then + SLACK]
    found = [f"F higher at {len(rises)} points, by up to {max(rises):.1e}"] if rises else []
    return found + [
        f"{count:d} {key.replace('_', ' ')}, from {old.doubts[key]:d}"
        for key, count in new.doubts.items()
        if count > old.doubts[key]
    ]


def compare(name: str, release: Path, repeats: int) -> bool:
    """Print the row, and say whether it meets all its aims."""
    row = ROWS[name]
    # With -I, no PYTHONPATH can put today's code in place of the release's.
    pairs: list[tuple[Run, Run]] = []
    while len(pairs) < repeats or sum(old.seconds for old, _ in pairs) < LEAST_SECONDS:
        pairs.append((measure([release, "-I"], row), measure([sys.executable], row)))
    old, new = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
    ratio, worse = old.seconds / new.seconds, shortfalls(old, new)
    lower = sum(now < then - SLACK for then, now in zip(old.F, new.F, strict=True))
    answers = "; ".join(worse) or "as good" + (f"; F lower at {lower}" if lower else "")
    aims = {"speed": ratio >= row.target, "memory": new.megabytes <= old.megabytes}
    missed = [aim for aim, met in (aims | {"answers": not worse}).items() if not met]
    print(
        f"| {name} | {old.seconds:.2f} | {new.seconds:.2f} | {ratio:.2f} | {row.target:g} "
        f"| {old.megabytes:.0f} | {new.megabytes:.0f} | {answers} | {', '.join(missed) or '-'} |",
        flush=True,
    )
    return not missed


def main(arguments: Sequence[str] = ()) -> bool:
    """Whether every row meets its aims."""
    parser = argparse.ArgumentParser("python -m benchmarks.release", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; else all")
    parser.add_argument(
        "--environment", type=Path, default=ENVIRONMENT, help="one that has the release already"
    )
    parser.add_argument("--repeats", type=int, default=1, help="keep the quickest of so many runs")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    release = install(options.environment)
    # pip has compiled the release's modules, and today's may not be compiled yet.
    subprocess.run([sys.executable, "-m", "compileall", "-q", ROOT / "lpcsweep"], check=True)
    print(
        "| task | release, s | now, s | ratio | target | release, MB | now, MB | answers | missed |"
    )
    print("|---" * 9 + "|")
    with two_cores():
        met = [compare(name, release, options.repeats) for name in options.rows or ROWS]
    return all(met)


@contextmanager
def two_cores() -> Iterator[None]:
    """`anneal` takes all the cores that it is allowed. Only Linux lets us say which."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:CORES])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
