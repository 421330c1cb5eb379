"""Time and memory of `lpcsweep anneal` against N, with default settings."""

from benchmarks.scaling import run_command

# Each optimum lies on the floor, so no proof ends the search early.
POINTS = [(3, 0.8, 0.05), (5, 0.8, 0.05), (10, 0.8, 0.05), (12, 0.8, 0.08)]
POINTS += [(20, 0.8, 0.02), (32, 0.99, 0.04)]
POINTS += [(20, 0.8, 0.05), (32, 0.8, 0.1), (64, 0.8, 0.1)]  # these meet the ideal-gas bound
POINTS += [(64, 0.8, 0.001)]  # the worst case: a Jordan block of thirty pairs


def main() -> None:
    print("| N | c | T | phase | restarts | hits | seconds | peak MB |\n" + "|---" * 8 + "|")
    for n, c, T in POINTS:
        found, seconds, megabytes = run_command("anneal", "-N", n, "-c", c, "-T", T)
        print(
            f"| {n} | {c} | {T} | {found['phase']} | {found['restarts']} | {found['hits']} "
            f"| {seconds:.1f} | {megabytes:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
