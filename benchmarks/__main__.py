"""Every benchmark, in one run. `python -m benchmarks.NAME` runs one."""

from importlib import import_module

failed = False
# The comparison is first, and the others are loaded after it: the peak memory of a command counts
# that of the process that starts it.
for title, name in (
    ("Against the release", "release"),
    ("Hard points", "hard"),
    ("Metropolis trials", "trials"),
    ("Sweeps", "scaling"),
    ("Many cores, simulated", "replay"),
    ("Shards", "shards"),
    ("Size", "sizes"),
    ("Your own matrices", "own"),
    ("Lists of connections", "connections"),
    ("Diagrams from two grids", "audit"),
    ("The first run", "first_run"),
    ("Seconds to the best known F", "race"),
    ("The absolute energy", "absolute"),
):
    print(f"\n## {title}\n", flush=True)
    try:
        failed |= import_module(f"benchmarks.{name}").main() is False  # it has missed a target
    except SystemExit as stop:  # as in an sdist, which has no history to build the release from
        print(stop)
        failed = True
raise SystemExit(failed)
