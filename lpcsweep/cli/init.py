"""`lpcsweep init`: a starter config."""

from pathlib import Path
from typing import Annotated

import typer

from lpcsweep.cli.common import note
from lpcsweep.errors import InputError

STARTER = """\
# A grid for lpcsweep. With this file saved as grid.yaml:
#   lpcsweep sweep grid.yaml -o grid.h5
#   lpcsweep diagram grid.h5 -o grid.png

# Each axis takes a number, a range with both ends included, or a list of numbers and ranges.
N: 3                                             # units; a list gives a diagram for each
c: {start: 0.05, stop: 0.95, step: 0.05}         # input correlation, above -1/(N-1) and below 1
T: {start: 0.02, stop: 2, num: 30, spacing: log} # temperature

# In place of T, find the least energy at fixed entropies:
# S: {start: -5, stop: 0, step: 0.25}

# In place of N, use your own inputs. Files are named relative to this one.
# c is then optional, and blends from independent inputs (0) to your data (1).
# correlation: C.csv                             # a matrix, a file, or a list of either
# samples: recording.csv                         # one sample a row, one unit a column
# units: V1,V2,LGN                               # also: select, transpose, drop_missing, ...

# The absolute energy also sees what is not Gaussian in samples, or in a hidden feature.
# energy: absolute
# feature: uniform                               # or a list or a file; c is its share, below 1

# Rules for the weights.
# excitatory: [1]                                # Dale's law: all other units only inhibit
# mask: ring.csv                                 # a table with 0 for no connection, or a list
# signs: signs.csv                               # 1 for w >= 0, -1 for w <= 0, 0 for either

# Optional; these are the defaults.
seed: 1
effort: 1                                        # multiplies the budget of the search
nonnegative: false                               # true allows no negative (excitatory) weight
floor: 1e-5                                      # the least real part of an eigenvalue of I+W
refine: true                                     # locate the transitions by further solves
hysteresis: false                                # true also cools and warms along each line
"""


def command(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Where to write it; by default it is printed."),
    ] = None,
) -> None:
    """Write a commented starter config.

    Example:
      lpcsweep init grid.yaml
    """
    if path is None:
        print(STARTER, end="")
        return

    from lpcsweep.disk import check_writable, replacing

    check_writable(path)
    if path.exists():
        raise InputError(f"{path} already exists; name another file, or remove it first")
    with replacing(path) as temporary:
        temporary.write_text(STARTER)
    note(f"wrote {path}")
