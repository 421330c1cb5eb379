"""A rule once it is matched to the units, and the words for what was done."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lpcsweep.errors import InputError, listed, shown
from lpcsweep.inputs.tables.table import unless_numbering
from lpcsweep.inputs.tables.unread import Unread
from lpcsweep.model.problem import Array
from lpcsweep.model.wiring import is_feed_forward

_SHOWN_LABELS = 12


@dataclass(frozen=True, eq=False)
class Placed:
    name: str  # of the file
    key: str  # mask or signs
    values: Array  # row i, column j is about the weight from unit j to unit i
    header: tuple[str, ...]  # the labels of the units: those of the inputs, or else the file's
    matched: str  # how
    left_out: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    doubtful: bool = False  # so that Python, too, shows the account unasked
    unread: Unread = Unread()

    @property
    def labels(self) -> tuple[str, ...]:
        return unless_numbering(self.header)

    @cached_property
    def feed_forward(self) -> bool:
        return self.key == "mask" and is_feed_forward(self.values != 0)

    def account(self) -> str:
        present = self.values != 0
        noun = "connection" if self.key == "mask" else "sign"
        line = f"read {self.name}: {counted(int(present.sum()), noun)} among {len(present)} units"
        if present.any():
            line += f", such as {self._example()}"
        parts = [line, f"matched {self.matched}", *self.remarks]
        if self.left_out:
            parts.append(f"left out {' and '.join(self.left_out)}")
        if self.feed_forward:
            parts.append(
                "the mask is feed-forward, with no loop, so give --undirected if each connection "
                "goes both ways"
            )
        return "; ".join(parts) + self.unread.account()

    def _example(self) -> str:
        """One that has no like in the other direction shows best whether the direction is right."""
        present = self.values != 0
        one_way = present & ~present.T
        i, j = divmod(int((one_way if one_way.any() else present).argmax()), len(present))
        names = self.header or [f"unit {unit + 1}" for unit in range(len(present))]
        route = f"from {names[j]} to {names[i]}"
        if self.key == "mask":
            return route + " but not back" * bool(one_way.any())
        return f"w {'>= 0 (inhibits)' if self.values[i, j] > 0 else '<= 0 (excites)'} {route}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(labels: Sequence[str]) -> str:
    return listed(list(map(shown, labels)), _SHOWN_LABELS)


def mismatch(
    name: str, cause: str, whose: str, labels: Sequence[str], units: Sequence[str], way: str
) -> InputError:
    """A refusal that shows both lists of labels."""
    return InputError(
        f"{name} {cause}: its {whose} are {quoted(labels)}, and the inputs' labels are "
        f"{quoted(units)}; {way}"
    )
