"""What a file holds beside the table that was read, and might have been meant."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from lpcsweep.errors import InputError, listed

_RECALCULATE = "recalculate the workbook in a spreadsheet and save it"


class Uncalculated(InputError):
    """A cell that is needed holds a formula without its result."""


@dataclass(frozen=True)
class Unread:
    parts: tuple[str, ...] = ()  # such as links to other files, each in words
    # The cells whose formula was never calculated, by row and column. They read as blank, or as 0.
    formulas: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.parts or self.formulas)

    def account(self) -> str:
        """A clause for the end of a line, or nothing."""
        things = [listed(self.parts, 4)] if self.parts else []
        if cells := list(self.formulas.values()):
            what = "formulas that were" if len(cells) > 1 else "formula that was"
            things.append(f"the {what} never calculated ({listed(cells, 4)})")
        return f"; passed over {' and '.join(things)}" if things else ""

    def check_formulas(self, name: str, is_used: Callable[[int, int], bool]) -> None:
        for place, cell in self.formulas.items():
            if is_used(*place):
                raise Uncalculated(
                    f"{name}, cell {cell}: this formula was never calculated; {_RECALCULATE}"
                )

    @contextmanager
    def as_suspect(self) -> Iterator[None]:
        """A refusal of the table tells what was passed over, as that may be its cause."""
        try:
            yield
        except InputError as error:
            if not self or isinstance(error, Uncalculated):
                raise
            raise InputError(f"{error}{self.account()}") from None
