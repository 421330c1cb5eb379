"""Time and memory to read a list of connections among 1,000 units, against its length."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

UNITS = 1000
LENGTHS = (125_000, 250_000, 500_000, 1_000_000)
STYLES = {"plain": "{},{},{}\n", "quoted": '"{}","{}",{}\n'}

# Each list is read in a fresh process: once for the time, and once more, traced, for the memory.
READER = """
import json, sys, time, tracemalloc
from lpcsweep.inputs.rules import place_rule, read_rule

path, n = sys.argv[1], int(sys.argv[2])
units = tuple(f"cell{k}" for k in range(n))

def read():
    table = read_rule(path, path, "mask", n, units)
    rule = place_rule(table, "mask", n, units, alike=False, transpose_rules=False, undirected=False)
    rule.account()
    return int((rule.values != 0).sum())

began = time.process_time()
count = read()
seconds = time.process_time() - began
tracemalloc.start()
read()
print(json.dumps([count, seconds, tracemalloc.get_traced_memory()[1] / 1e6]))
"""


def main() -> None:
    print("| rows | names | file MB | CPU seconds | peak MB |\n" + "|---" * 5 + "|")
    order = np.random.default_rng(1).permutation(UNITS**2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "connections.csv"
        for style, row in STYLES.items():
            for length in LENGTHS:
                senders, receivers = np.divmod(order[:length], UNITS)
                pairs = zip(senders.tolist(), receivers.tolist(), strict=True)
                with path.open("w") as file:
                    file.write("pre,post,synapses\n")
                    file.writelines(
                        row.format(f"cell{j}", f"cell{i}", 1 + i % 40) for j, i in pairs
                    )
                command = [sys.executable, "-c", READER, str(path), str(UNITS)]
                count, seconds, megabytes = json.loads(subprocess.check_output(command))
                if count != np.count_nonzero(senders != receivers):
                    raise SystemExit(f"the list of {length:,} rows gave {count:,} connections")
                size = path.stat().st_size / 1e6
                print(
                    f"| {length:,} | {style} | {size:.0f} | {seconds:.1f} | {megabytes:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
