"""The options that `anneal` and `stability` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lpcsweep.errors import InputError

if TYPE_CHECKING:
    from lpcsweep.model.problem import Array

Size = Annotated[int | None, typer.Option("-N", metavar="N", help="The number of units.")]
Uniform = Annotated[
    float | None, typer.Option("-c", metavar="c", help="The correlation of every pair of inputs.")
]
Correlation = Annotated[
    Path | None,
    typer.Option("--correlation", metavar="FILE", help="Any matrix C: CSV, TSV, text or .npy."),
]
Samples = Annotated[
    Path | None,
    typer.Option("--samples", metavar="FILE", help="Estimate C from a table, a sample a row."),
]
Temperature = Annotated[float | None, typer.Option("-T", metavar="T", help="The temperature.")]
Nonnegative = Annotated[bool, typer.Option("--nonnegative", help="Allow no negative weight.")]
Floor = Annotated[
    float | None,
    typer.Option(
        "--floor", metavar="X", help="The least real part of an eigenvalue of I+W; by default 1e-5."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead.")]


@dataclass(frozen=True)
class Inputs:
    """The ways to give C, of which a command line must use exactly one."""

    n: int | None
    c: float | None
    correlation: Path | None
    samples: Path | None

    def read(self) -> "tuple[Array, tuple[str, ...]]":
        """C, and the user's labels for its units."""
        from lpcsweep.inputs.matrices import read_correlation, read_samples

        ways = {"-c": self.c, "--correlation": self.correlation, "--samples": self.samples}
        given = [flag for flag, value in ways.items() if value is not None]
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} both set C; give only one")
        path = self.correlation or self.samples
        if path is None:
            return self._uniform(), ()
        C, labels = read_correlation(path) if self.correlation else read_samples(path)
        if self.n not in (None, len(C)):
            raise InputError(f"{path} has {len(C)} units, but N is {self.n}")
        return C, labels

    def describe(self) -> str:
        if self.c is not None:
            return f"c = {self.c:.12g}"
        return f"C from {self.correlation or self.samples}"

    def _uniform(self) -> "Array":
        from lpcsweep.model.problem import check_correlation, check_size, uniform_correlation

        if self.c is None:
            raise InputError("give the inputs' correlation with -c, --correlation or --samples")
        if self.n is None:
            raise InputError("-c needs the number of units, -N")
        check_size(self.n)
        check_correlation(self.n, self.c)
        return uniform_correlation(self.n, self.c)


def checked_floor(floor: float | None) -> float:
    from lpcsweep.model.problem import DEFAULT_FLOOR, check_floor

    if floor is None:
        return DEFAULT_FLOOR
    check_floor(floor)
    return floor


def check_output(output: Path | None, *sources: Path | None) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    from lpcsweep.disk import check_writable

    if output is None:
        return
    check_writable(output)
    for source in sources:
        if source is not None and output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"cannot write {output}: it is also an input")
