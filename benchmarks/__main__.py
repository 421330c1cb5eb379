"""Every benchmark, in one run. `python -m benchmarks.NAME` runs one."""

from benchmarks import race, scaling, sizes, trials

for title, benchmark in (
    ("Metropolis trials", trials),
    ("Sweeps", scaling),
    ("Size", sizes),
    ("Seconds to the best known F", race),
):
    print(f"\n## {title}\n", flush=True)
    benchmark.main()
