"""Results as a notebook sees them: all sheets together, with their conversions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from lpcsweep.errors import InputError
from lpcsweep.results import convert
from lpcsweep.results.sheets import Sheet
from lpcsweep.settings import Config

_MOST_LISTED = 8  # sheets in a repr


class NotebookSheet(Sheet):
    @classmethod
    def of(cls, sheet: Sheet) -> "NotebookSheet":
        return sheet if isinstance(sheet, cls) else cls(**vars(sheet))

    def to_xarray(self) -> Any:
        """The values at the grid points, as an xarray Dataset."""
        return convert.to_xarray(self)

    def to_pandas(self, table: str = "points") -> Any:
        """One table as a pandas DataFrame; see `Results.to_pandas`."""
        return convert.to_pandas([self], table)


@dataclass(frozen=True, eq=False)
class Results:
    """A whole results file. `results[5]` is the sheet for N=5, and a loop gives every sheet."""

    config: Config
    sheets: tuple[Sheet, ...]
    provenance: dict[str, str] = field(default_factory=dict)
    complete: bool = True  # False for the view of a sweep that is still running

    def __post_init__(self) -> None:
        object.__setattr__(self, "sheets", tuple(map(NotebookSheet.of, self.sheets)))

    def __getitem__(self, n: int) -> NotebookSheet:
        for sheet in self.sheets:
            if sheet.grid.n == n:
                return NotebookSheet.of(sheet)
        raise KeyError(f"no results for N={n}")

    def __iter__(self) -> Iterator[NotebookSheet]:
        return map(NotebookSheet.of, self.sheets)

    def __len__(self) -> int:
        return len(self.sheets)

    def __contains__(self, item: object) -> bool:
        return any(item in (sheet, sheet.grid.n) for sheet in self.sheets)

    def __repr__(self) -> str:
        notes = [self.config.settings.wiring.describe(), "" if self.complete else "unfinished"]
        lines = [repr(sheet)[len("<Sheet ") : -1] for sheet in self.sheets]
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED - 2 : -1] = ["..."]
        return "\n  ".join([", ".join(filter(None, ["<Results", *notes])), *lines]) + ">"

    def to_xarray(self, N: int | None = None) -> Any:
        """The values at the grid points of one size, as an xarray Dataset."""
        if N is None and len(self) > 1:
            sizes = ", ".join(str(sheet.grid.n) for sheet in self)
            raise InputError(f"these results hold N = {sizes}; choose one with to_xarray(N)")
        return convert.to_xarray(self.sheets[0] if N is None else self[N])

    def to_pandas(self, table: str = "points") -> Any:
        """A pandas DataFrame of all sizes, without the weights.

        `table` is "points", "phases", "transitions", "boundaries", "special_points",
        "common_tangents", "minima" or "branches".
        """
        return convert.to_pandas(self.sheets, table)
